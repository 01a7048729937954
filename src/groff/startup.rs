//! Reads what `troffrc` and the files it loads say about characters, fonts and hyphenation.
//!
//! troff runs these files before any probe can watch. They need little of the language: strings,
//! macros with arguments, and tests of the device's name. A condition beyond that counts as false.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::install::{Installation, read_file};

/// The requests that are handed on.
const WATCHED: [&str; 15] = [
    "char", "fchar", "fschar", "schar", "rchar", "special", "fspecial", "tr", "trin", "hcode",
    "hla", "hpf", "hpfa", "hpfcode", "hw",
];

/// Bounds on files that load themselves or strings that double. groff's own stay below a tenth.
const MAX_DEPTH: usize = 64;
const MAX_STEPS: usize = 200_000;
const MAX_LINE: usize = 1 << 14;

/// A request met at startup, with strings and macro arguments filled in.
#[derive(Debug, PartialEq, Eq)]
pub struct Request {
    pub name: &'static str,
    pub arguments: Vec<u8>,
}

impl Request {
    /// The arguments as names.
    pub fn words(&self) -> impl Iterator<Item = String> {
        let words = self.arguments.split(u8::is_ascii_whitespace);
        words
            .filter(|word| !word.is_empty())
            .map(|word| String::from_utf8_lossy(word).into())
    }
}

/// The watched requests that troff meets, in order, when it runs a macro file for a device.
pub fn requests(installation: &Installation, device: &str, file: &str) -> Vec<Request> {
    let mut reader = Reader {
        installation,
        macros: FxHashMap::default(),
        registers: FxHashMap::default(),
        pending_else: Vec::new(),
        steps: 0,
        found: Vec::new(),
    };
    reader.macros.insert(b".T".into(), device.as_bytes().into());
    reader.source(file, 0);
    reader.found
}

struct Reader<'a> {
    installation: &'a Installation,
    /// Macros and strings, which share one name space.
    macros: FxHashMap<Vec<u8>, Rc<[u8]>>,
    registers: FxHashMap<Vec<u8>, Rc<[u8]>>,
    pending_else: Vec<bool>,
    steps: usize,
    found: Vec<Request>,
}

impl Reader<'_> {
    fn source(&mut self, name: &str, depth: usize) {
        let path = self.installation.startup_file(name);
        // troff will tell the user about a file that is missing.
        if let Some(text) = path.and_then(|path| read_file(&path).ok()) {
            self.run(&text, &[], depth + 1);
        }
    }

    fn run(&mut self, text: &[u8], arguments: &[&[u8]], depth: usize) {
        let mut lines = Lines(text);
        while let Some(line) = lines.next() {
            self.steps += 1;
            if depth > MAX_DEPTH || self.steps > MAX_STEPS {
                return;
            }
            if line.contains(&b'\\') {
                let line = self.interpolate(&line, arguments, 0);
                self.control_line(&line, &mut lines, depth);
            } else {
                self.control_line(&line, &mut lines, depth);
            }
        }
    }

    fn control_line(&mut self, mut line: &[u8], lines: &mut Lines, depth: usize) {
        while let [b'.' | b'\'', request @ ..] = line {
            let (mut name, mut rest) = split_word(request);
            if name == b"do" {
                (name, rest) = split_word(rest);
            }
            let (taken, body) = match name {
                b"if" | b"ie" => self.condition(rest),
                b"el" => (self.pending_else.pop().unwrap_or(false), rest),
                b"while" => (false, rest),
                _ => return self.request(name, rest, lines, depth),
            };
            if name == b"ie" {
                self.pending_else.push(!taken);
            }
            if !taken {
                return lines.skip_block(body);
            }
            let body = body.trim_ascii_start();
            line = body.strip_prefix(b"\\{").unwrap_or(body).trim_ascii_start();
        }
    }

    fn request(&mut self, name: &[u8], mut rest: &[u8], lines: &mut Lines, depth: usize) {
        while let Some(open) = rest.trim_ascii_end().strip_suffix(b"\\}") {
            rest = open;
        }
        let (first, others) = split_word(rest);
        match name {
            b"mso" => self.source(&String::from_utf8_lossy(first), depth),
            b"ds" | b"ds1" => {
                let value = others.strip_prefix(b"\"").unwrap_or(others);
                self.macros.insert(first.into(), value.into());
            }
            b"nr" => drop(
                self.registers
                    .insert(first.into(), split_word(others).0.into()),
            ),
            b"rr" => drop(self.registers.remove(first)),
            b"de" | b"de1" => {
                let body = lines.definition(split_word(others).0);
                self.macros.insert(first.into(), body.into());
            }
            b"am" | b"am1" => drop(lines.definition(split_word(others).0)),
            b"ig" => drop(lines.definition(first)),
            _ => {
                if let Some(name) = WATCHED.into_iter().find(|known| known.as_bytes() == name) {
                    self.found.push(Request {
                        name,
                        arguments: rest.into(),
                    });
                } else if let Some(body) = self.macros.get(name).cloned() {
                    self.run(&body, &macro_arguments(rest), depth + 1);
                }
            }
        }
    }

    /// Evaluates the condition at the start of `text`, and returns what follows it.
    fn condition<'t>(&self, text: &'t [u8]) -> (bool, &'t [u8]) {
        let negated = text.starts_with(b"!");
        let text = &text[usize::from(negated)..];
        let (holds, rest) = match text {
            [kind @ (b'd' | b'r'), rest @ ..] => {
                let (name, rest) = split_word(rest);
                let defined = if *kind == b'd' {
                    &self.macros
                } else {
                    &self.registers
                };
                (defined.contains_key(name), rest)
            }
            [kind @ (b'n' | b't'), rest @ ..] => {
                let terminals: [&[u8]; 4] = [b"ascii", b"latin1", b"utf8", b"cp1047"];
                let device = self.macros.get(b".T".as_slice());
                let nroff = device.is_some_and(|device| terminals.contains(&&**device));
                (nroff == (*kind == b'n'), rest)
            }
            [quote @ (b'\'' | b'"'), rest @ ..] => {
                let mut parts = rest.splitn(3, |byte| byte == quote);
                let mut part = || parts.next().unwrap_or_default();
                let (left, right) = (part(), part());
                // The startup files tell ASCII from EBCDIC by this comparison.
                (
                    left == right || (left == b"\\[char97]" && right == b"a"),
                    part(),
                )
            }
            _ => {
                let text = text.strip_prefix(b"c ").unwrap_or(text);
                let end = text.iter().position(u8::is_ascii_whitespace);
                let (number, rest) = text.split_at(end.unwrap_or(text.len()));
                let number = String::from_utf8_lossy(number).parse::<i32>();
                (number.is_ok_and(|number| number > 0), rest)
            }
        };
        (holds != negated, rest)
    }

    /// Fills in strings, registers and macro arguments.
    fn interpolate(&self, mut text: &[u8], arguments: &[&[u8]], depth: usize) -> Vec<u8> {
        let mut out = Vec::with_capacity(text.len());
        while out.len() < MAX_LINE && depth < MAX_DEPTH {
            text = match text {
                [] => break,
                [b'\\', kind @ (b'*' | b'n'), rest @ ..] => {
                    let (name, rest) = escape_name(rest);
                    let name = self.interpolate(name, arguments, depth + 1);
                    let value = match kind {
                        b'*' => self.macros.get(&name).map_or(&b""[..], |value| value),
                        _ => self.registers.get(&name).map_or(&b"0"[..], |value| value),
                    };
                    out.extend_from_slice(value);
                    rest
                }
                [b'\\', b'$', digit @ b'1'..=b'9', rest @ ..] => {
                    let argument = arguments.get(usize::from(digit - b'1'));
                    out.extend_from_slice(argument.copied().unwrap_or_default());
                    rest
                }
                [b'\\', escaped, rest @ ..] => {
                    out.extend([b'\\', *escaped]);
                    rest
                }
                [byte, rest @ ..] => {
                    out.push(*byte);
                    rest
                }
            };
        }
        out
    }
}

/// Input lines, with continued lines joined and comments removed.
struct Lines<'t>(&'t [u8]);

impl<'t> Iterator for Lines<'t> {
    type Item = Cow<'t, [u8]>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.0.is_empty() {
            return None;
        }
        let (first, mut continued) = self.physical();
        let mut line = Cow::Borrowed(first);
        while continued {
            let more;
            (more, continued) = self.physical();
            line.to_mut().extend_from_slice(more);
        }
        Some(line)
    }
}

impl<'t> Lines<'t> {
    /// One line of the file without its comment, and whether the next line continues it.
    fn physical(&mut self) -> (&'t [u8], bool) {
        let end = memchr::memchr(b'\n', self.0).unwrap_or(self.0.len());
        let line = &self.0[..end];
        self.0 = self.0.get(end + 1..).unwrap_or_default();
        let mut from = 0;
        while let Some(offset) = memchr::memchr(b'\\', &line[from..]) {
            let at = from + offset;
            match line.get(at + 1) {
                None | Some(b'#') => return (&line[..at], true),
                Some(b'"') => return (&line[..at], false),
                Some(_) => from = at + 2,
            }
        }
        (line, false)
    }

    /// Passes over the lines of a block that `body` opens.
    fn skip_block(&mut self, body: &[u8]) {
        let balance = |line: &[u8]| {
            let count = |brace: &[u8]| line.windows(2).filter(|pair| *pair == brace).count() as i64;
            count(b"\\{") - count(b"\\}")
        };
        let mut open = balance(body);
        while open > 0
            && let Some(line) = self.next()
        {
            open += balance(&line);
        }
    }

    /// Reads a macro's body in copy mode, up to the call of `end` or to `..`.
    fn definition(&mut self, end: &[u8]) -> Vec<u8> {
        let end = if end.is_empty() { b"." } else { end };
        let mut body = Vec::new();
        for line in self {
            if line
                .strip_prefix(b".")
                .is_some_and(|call| split_word(call).0 == end)
            {
                break;
            }
            let mut bytes = line.iter().copied().peekable();
            while let Some(byte) = bytes.next() {
                bytes.next_if(|&next| byte == b'\\' && next == b'\\');
                body.push(byte);
            }
            body.push(b'\n');
        }
        body
    }
}

/// Splits off a name, which ends at a space or an escape.
fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    let text = text.trim_ascii_start();
    let end = text
        .iter()
        .position(|&byte| byte.is_ascii_whitespace() || byte == b'\\');
    let (word, rest) = text.split_at(end.unwrap_or(text.len()));
    (word, rest.trim_ascii_start())
}

/// Splits off an escape's name in any of the forms `x`, `(xx` and `[name]`.
fn escape_name(text: &[u8]) -> (&[u8], &[u8]) {
    match text {
        [b'(', rest @ ..] => rest.split_at(rest.len().min(2)),
        [b'[', rest @ ..] => {
            let mut open = 1;
            let end = rest.iter().position(|&byte| {
                open += i32::from(byte == b'[') - i32::from(byte == b']');
                open == 0
            });
            end.map_or((rest, &[]), |end| (&rest[..end], &rest[end + 1..]))
        }
        _ => text.split_at(text.len().min(1)),
    }
}

fn macro_arguments(mut text: &[u8]) -> Vec<&[u8]> {
    let mut arguments = Vec::new();
    while !text.is_empty() {
        let (inside, stop) = text
            .strip_prefix(b"\"")
            .map_or((text, b' '), |rest| (rest, b'"'));
        let end = memchr::memchr(stop, inside).unwrap_or(inside.len());
        arguments.push(&inside[..end]);
        text = inside.get(end + 1..).unwrap_or_default().trim_ascii_start();
    }
    arguments
}
