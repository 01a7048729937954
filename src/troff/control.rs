//! The name and arguments of a control line.

use std::ops::Range;

use super::escape::{Kind, tokens};

/// A control line, split after its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Control<'a> {
    /// Empty on a line that holds only a comment or braces.
    pub name: &'a [u8],
    line: &'a [u8],
    after_name: usize,
}

impl<'a> Control<'a> {
    /// `None` for a text line. A leading `do` is passed over.
    pub fn parse(line: &'a [u8]) -> Option<Control<'a>> {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        let start = match line {
            [b'.' | b'\'', ..] => 1,
            [b'\\', b'.', ..] => 2,
            _ => return None,
        };
        Some(Control::past_do(line, start))
    }

    fn past_do(line: &'a [u8], start: usize) -> Control<'a> {
        let control = Control::named_at(line, start);
        match control.name {
            b"do" => Control::named_at(line, control.after_name),
            _ => control,
        }
    }

    fn named_at(line: &'a [u8], start: usize) -> Control<'a> {
        let start = line.len() - line[start..].trim_ascii_start().len();
        let in_name = |byte: &&u8| !byte.is_ascii_whitespace() && **byte != b'\\';
        let after_name = start + line[start..].iter().take_while(in_name).count();
        Control {
            name: &line[start..after_name],
            line,
            after_name,
        }
    }

    /// Where the name stands in the line.
    pub fn name_span(&self) -> Range<usize> {
        self.after_name - self.name.len()..self.after_name
    }

    /// All that follows the name, up to any comment.
    pub fn rest(&self) -> &'a [u8] {
        let rest = &self.line[self.after_name..];
        let comment = copied_escapes(rest).find(|(_, letter)| *letter == b'"');
        &rest[..comment.map_or(rest.len(), |(at, _)| at)]
    }

    pub fn has_arguments(&self) -> bool {
        !self.rest().trim_ascii().is_empty()
    }

    /// The request that a condition governs, found by its control character: only troff can tell
    /// where the condition ends.
    fn governed(&self) -> Option<Control<'a>> {
        if !matches!(self.name, b"if" | b"ie" | b"el" | b"while" | b"nop" | b"") {
            return None;
        }
        let may_begin = |pair: &[u8]| b" \t\n{}')".contains(&pair[0]) && b".'".contains(&pair[1]);
        let starts = self.rest().windows(2).enumerate();
        starts
            .filter(|(_, pair)| may_begin(pair))
            .map(|(at, _)| Control::past_do(self.line, self.after_name + at + 2))
            .find(|control| {
                control.name.first().is_some_and(u8::is_ascii_alphabetic)
                    && !control.name.contains(&b'\'')
            })
    }

    /// Whether the line does nothing at all.
    pub fn is_comment(&self) -> bool {
        let rest = &self.line[self.after_name..];
        self.name.is_empty() && (rest.is_empty() || rest.starts_with(b"\\\""))
    }

    /// Where each argument stands in the line, without its quotes, as a macro would get them.
    pub fn arguments(&self) -> Vec<Range<usize>> {
        let line = self.line;
        let mut found = Vec::new();
        let mut at = self.after_name;
        loop {
            at += line[at..].iter().take_while(|&&byte| byte == b' ').count();
            if at == line.len() || line[at..].starts_with(b"\\\"") {
                return found;
            }
            let quoted = line[at] == b'"';
            at += usize::from(quoted);
            let start = at;
            loop {
                at += match line[at..] {
                    [] | [b'\\', b'"', ..] => break,
                    [b'\\', _, ..] => 2,
                    [b'"', b'"', ..] if quoted => 2,
                    [b'"', ..] if quoted => break,
                    [b' ', ..] if !quoted => break,
                    _ => 1,
                };
            }
            found.push(start..at);
            at += usize::from(line.get(at) == Some(&b'"'));
        }
    }

    /// The text of one argument, counted from 0.
    pub fn argument(&self, index: usize) -> Option<&'a [u8]> {
        Some(&self.line[self.arguments().into_iter().nth(index)?])
    }
}

/// Whether a request changes a macro, or a string, register, font or character that one may use.
pub fn is_defining(name: &[u8]) -> bool {
    let name = name.strip_suffix(b"1").unwrap_or(name);
    matches!(
        name,
        b"af" | b"aln" | b"als" | b"am" | b"as" | b"char" | b"chop" | b"de" | b"ds"
    ) || matches!(
        name,
        b"fp" | b"ftr" | b"mso" | b"nr" | b"rchar" | b"rm" | b"rn" | b"rnn"
    ) || matches!(name, b"rr" | b"so" | b"substring" | b"tr")
}

/// The request on a line, and those that it governs, as in `.if t .if r x .so file`.
pub fn requests(line: &[u8]) -> impl Iterator<Item = Control<'_>> {
    std::iter::successors(Control::parse(line), Control::governed)
}

/// Text of the user's that troff will read as it stands, and as one word.
pub fn inert(text: &str) -> String {
    let keep = |c: char| {
        if c.is_ascii_graphic() && !"\\\"".contains(c) {
            c
        } else {
            '_'
        }
    };
    text.chars().map(keep).collect()
}

/// The escapes of one letter that troff sees when it only copies or skips a line.
fn copied_escapes(line: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let found = at + memchr::memchr(b'\\', line.get(at..)?)?;
        let letter = *line.get(found + 1)?;
        at = match letter {
            b'"' | b'#' => found + memchr::memchr(b'\n', &line[found..]).unwrap_or(line.len()),
            _ => found + 2,
        };
        Some((found, letter))
    })
}

/// How many more conditional blocks the text opens than it closes.
pub fn brace_balance(text: &[u8]) -> i64 {
    let step = |(_, letter)| i64::from(letter == b'{') - i64::from(letter == b'}');
    copied_escapes(text).map(step).sum()
}

/// Whether troff joins the next line to the last of these.
pub fn is_continued(lines: &[u8]) -> bool {
    let line = lines.split_inclusive(|&byte| byte == b'\n').next_back();
    let line = line.unwrap_or_default();
    matches!(copied_escapes(line).last(), Some((_, b'\n' | b'#')))
}

/// Whether an inline equation begins in the line and does not end there.
pub fn has_open_equation(line: &[u8], (open, close): (u8, u8)) -> bool {
    line.contains(&open)
        && tokens(line, 0..line.len(), Some((open, close)))
            .last()
            .is_some_and(|last| last.kind == Kind::Equation)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_are_split_as_for_a_macro() {
        let line = br#"'do  BR "a ""b"" c" d\ e "" f \" g"#;
        let control = Control::parse(line).unwrap();
        let found: Vec<_> = control
            .arguments()
            .into_iter()
            .map(|at| &line[at])
            .collect();
        assert_eq!(control.name, b"BR");
        assert_eq!(found, [&br#"a ""b"" c"#[..], br"d\ e", b"", b"f"]);
    }

    #[test]
    fn requests_are_found_behind_conditions() {
        for (line, last) in [
            (r".if d x .nx", "nx"),
            (r#".ie '\*(.T'ps' \{.if \n(.g 'do so a \" .nx"#, "so"),
            (r".if t .tm use .nx", "tm"),
            (r".if t see a.nx", "if"),
            (r".B .nx", "B"),
        ] {
            let found = requests(line.as_bytes()).last().unwrap();
            assert_eq!(found.name, last.as_bytes(), "{line}");
        }
    }

    #[test]
    fn a_comment_hides_braces_and_continuations() {
        assert_eq!(brace_balance(b".if n \\{\\{\\} \\\" \\}\n"), 1);
        assert!(is_continued(b"a\\\n") && is_continued(b"a\\# b\n"));
        assert!(!is_continued(b"a\\\nb\n"));
        assert!(!is_continued(b"a\\\\\n") && !is_continued(b"a\\\" b\\\n"));
    }
}
