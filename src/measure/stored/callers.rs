//! What could call one of the document's macros.
//!
//! Most are called only by a line of the document that begins with their name, and then no other
//! line is worth a run of the scout. Any doubt counts as a possible call.

use memchr::memmem;

use crate::troff::control::{Control, requests};
use crate::troff::reader::{Kind, Passage};

/// Once the control lines so far are longer than this, they are taken to call everything.
const MAX_KEPT: usize = 1 << 20;

/// What troff has read, and may keep for later.
#[derive(Default)]
pub struct Callers {
    /// The document's control lines and definitions, less the names that those define.
    lines: Vec<u8>,
    /// How much of that has been searched for hidden calls.
    searched: usize,
    has_hidden_call: bool,
    /// The text of the macro packages.
    packages: Option<Vec<u8>>,
}

impl Callers {
    pub fn keep(&mut self, passage: &Passage) {
        self.has_hidden_call |= self.lines.len() > MAX_KEPT;
        if !self.has_hidden_call && !matches!(passage.kind, Kind::Plain | Kind::Text) {
            self.lines.extend_from_slice(past_defined_name(passage));
        }
    }

    /// Whether any of it may call a macro. `packages` reads their text.
    pub fn may_call(&mut self, name: &[u8], packages: impl FnOnce() -> Vec<u8>) -> bool {
        let searched = std::mem::replace(&mut self.searched, self.lines.len());
        self.has_hidden_call |= has_hidden_call(&self.lines[searched..]);
        self.has_hidden_call
            || name.contains(&b'\\')
            || mentions(&self.lines, name)
            || mentions(self.packages.get_or_insert_with(packages), name)
    }
}

fn past_defined_name(passage: &Passage) -> &[u8] {
    let first = passage.lines().next().and_then(Control::parse);
    let definition = first.filter(|it| matches!(it.name, b"de" | b"de1" | b"am" | b"am1"));
    let name = definition.and_then(|it| it.arguments().into_iter().next());
    let name = name.filter(|name| !passage.text[name.clone()].contains(&b'\\'));
    &passage.text[name.map_or(0, |name| name.end)..]
}

/// Whether some lines may call a macro, or arrange for a later call.
pub fn may_call(lines: &[u8], name: &[u8]) -> bool {
    mentions(lines, name) || has_hidden_call(lines)
}

/// Whether a name begins a word outside the comment lines. In compatibility mode, or after `\*(`,
/// anything may follow it.
pub fn mentions(lines: &[u8], name: &[u8]) -> bool {
    memmem::find_iter(lines, name).any(|at| {
        let start = memchr::memrchr(b'\n', &lines[..at]).map_or(0, |end| end + 1);
        let before = &lines[start..at];
        !before.last().is_some_and(u8::is_ascii_alphanumeric) && !is_comment(before)
    })
}

fn is_comment(line: &[u8]) -> bool {
    matches!(line, [b'.' | b'\'', rest @ ..] if rest.trim_ascii_start().starts_with(b"\\\""))
}

/// Whether some lines may call a macro whose name they do not spell out.
pub fn has_hidden_call(lines: &[u8]) -> bool {
    let mut lines = lines.split(|&byte| byte == b'\n');
    lines.any(|line| {
        !is_comment(line)
            && (builds_string_name(line)
                || Control::parse(line).is_some() && builds_macro_name(line)
                || requests(line).any(|request| hides_name(&request)))
    })
}

/// Whether a request reads lines that kpfill does not, or takes a macro by a name that is built.
fn hides_name(request: &Control) -> bool {
    let is_built = |index| request.argument(index).is_some_and(has_interpolation);
    match request.name {
        b"so" | b"soquiet" | b"mso" | b"msoquiet" | b"nx" | b"dei" | b"dei1" | b"ami" | b"ami1"
        | b"ec" | b"cc" | b"c2" => request.has_arguments(),
        b"em" | b"blm" | b"lsm" | b"rn" | b"ig" => is_built(0),
        b"wh" | b"dt" | b"it" | b"itc" | b"als" | b"de" | b"de1" | b"am" | b"am1" => is_built(1),
        _ => false,
    }
}

/// As in `\*[part-\n[n]]`. A macro can be read as a string.
fn builds_string_name(line: &[u8]) -> bool {
    let stars = memchr::memchr_iter(b'*', line);
    let mut escapes =
        stars.filter(|&at| line[..at].ends_with(b"\\") || line[..at].ends_with(b"\\E"));
    escapes.any(|at| match &line[at + 1..] {
        [b'[', rest @ ..] => rest.iter().find(|byte| b"]\\".contains(byte)) == Some(&b'\\'),
        [b'(', rest @ ..] => rest.iter().take(2).any(|&byte| byte == b'\\'),
        rest => rest.starts_with(b"\\"),
    })
}

/// As in `.part-\n[n]`, at the start of a control line or after a condition.
fn builds_macro_name(line: &[u8]) -> bool {
    let may_begin = |&at: &usize| at == 0 || b" \t{}')\"\\".contains(&line[at - 1]);
    let mut starts = memchr::memchr2_iter(b'.', b'\'', line).filter(may_begin);
    starts.any(|at| {
        let mut words = line[at + 1..].split(u8::is_ascii_whitespace);
        let name = words.find(|word| !matches!(*word, b"" | b"do"));
        // A word with further quotes is a comparison, and a quote before a space ends one.
        let is_compared = |name: &[u8]| {
            at > 0 && line[at] == b'\'' && (name.contains(&b'\'') || line[at + 1] == b' ')
        };
        name.is_some_and(|name| has_interpolation(name) && !is_compared(name))
    })
}

fn has_interpolation(text: &[u8]) -> bool {
    (text.windows(2)).any(|pair| pair[0] == b'\\' && b"*$nEgV".contains(&pair[1]))
        || text.ends_with(b"\\") && !text.ends_with(b"{\\")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_found_wherever_troff_may_take_it() {
        for line in [".Say", "'  Say x", ".if n .Say", ".wh 0 Say", r"\*[Say]"] {
            assert!(mentions(line.as_bytes(), b"Say"), "{line}");
        }
        for line in [".\\\" .Say", ".HearSay", ".Sa y"] {
            assert!(!mentions(line.as_bytes(), b"Say"), "{line}");
        }
    }

    #[test]
    fn a_name_that_is_built_may_be_any() {
        let hidden = [
            r".\\$1",
            r"'  do part\\n[n] x",
            r".if '\\$1'a' .\\*[next]",
            r".if n \{'\\$1",
            r".Sa\",
            r"text \\*[part-\\$1]",
            r".wh -1i \\$1",
            r".if t .als new old\\$2",
            ".mso more.tmac",
        ];
        for line in hidden {
            assert!(has_hidden_call(line.as_bytes()), "{line}");
        }
        let open = [
            r". RS \\$1",
            r".if '\\$1'\\*[x]' \{\",
            r".\}",
            r".in \\n[indent\\n[level]]u",
            r".wh -\\n[margin]u foot",
            r"(See there).\**",
            ".\\\" .\\\\$1",
        ];
        for line in open {
            assert!(!has_hidden_call(line.as_bytes()), "{line}");
        }
    }
}
