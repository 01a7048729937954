//! Groups lines into passages: the smallest pieces between which a request may be put.

use std::ops::Range;

use super::control::{Control, brace_balance, has_open_equation, is_continued};
use super::escape::{self, Delimiters, tokens};
use super::source::{Origin, Source, following};

/// The longest passage, in bytes.
pub const MAX_PASSAGE: usize = 32 << 20;

/// How many lines an inline equation may run over.
const MAX_EQUATION_LINES: usize = 50;

/// What a passage is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A text line of glyphs and spaces alone, which begins with a glyph.
    Plain,
    /// Any other text line.
    Text,
    Comment,
    /// A request, a macro call or a blank line.
    Call,
    /// A control line that leaves this many conditional blocks open.
    Branch(i64),
    /// A definition, an ignored block or a loop.
    Region,
    /// Input to tbl, up to a text block or to the table's end.
    Table {
        opens_block: bool,
    },
    Picture,
    Equation,
    /// Commands to refer.
    References,
    /// What eqn makes of a text line that holds an equation.
    Spliced,
    /// The first [`MAX_PASSAGE`] bytes of something longer.
    Oversize,
}

/// One or more whole lines.
#[derive(Clone, Debug)]
pub struct Passage {
    pub kind: Kind,
    pub text: Vec<u8>,
    pub origin: Origin,
    /// Where the next line comes from, unless the file ends.
    pub next: Origin,
    /// Where the text ends and refer's citations begin, if it has any.
    pub citation: Option<usize>,
    pub delimiters: Delimiters,
    /// tbl reads this passage, and takes no `.lf` for its own.
    pub in_table: bool,
}

impl Passage {
    /// The text without its citations and its last newline.
    pub fn body(&self) -> Range<usize> {
        0..self.citation.unwrap_or(self.text.len()).saturating_sub(1)
    }

    pub fn control(&self) -> Option<Control<'_>> {
        Control::parse(&self.text[self.body()])
    }

    /// Whether eqn would find an inline equation in `text`, if that stood in this passage's place.
    pub fn finds_equation_in(&self, text: &[u8]) -> bool {
        self.delimiters
            .is_some_and(|(open, _)| text.contains(&open))
    }

    /// The pieces of the author's text in a [`Kind::Spliced`] passage.
    pub fn spliced_text(&self) -> Vec<Range<usize>> {
        const TEXT: &[u8] = b"\n.eo\n.as 10 \"";
        let starts = memchr::memmem::find_iter(&self.text, TEXT).map(|at| at + TEXT.len());
        let line = |start| Some(start..start + memchr::memchr(b'\n', &self.text[start..])?);
        starts.filter_map(line).collect()
    }
}

/// The preprocessors whose output the input already is.
#[derive(Clone, Copy, Debug, Default)]
struct AlreadyRun {
    tbl: bool,
    eqn: bool,
    pic: bool,
}

pub struct Reader {
    pub source: Source,
    compatible: bool,
    already_run: AlreadyRun,
    in_equation: bool,
    in_table: bool,
    delimiters: Delimiters,
    /// The delimiters that `delim on` brings back.
    last_delimiters: Delimiters,
}

impl Reader {
    pub fn new(source: Source, compatible: bool) -> Reader {
        Reader {
            compatible,
            source,
            already_run: AlreadyRun::default(),
            in_equation: false,
            in_table: false,
            delimiters: None,
            last_delimiters: None,
        }
    }

    pub fn next_passage(&mut self) -> Option<Passage> {
        let line = self.source.next_line()?;
        let mut passage = Passage {
            kind: Kind::Call,
            next: following(&line.origin, &line.text),
            text: line.text,
            origin: line.origin,
            citation: None,
            delimiters: self.delimiters,
            in_table: self.in_table,
        };
        self.watch(&passage.text);
        passage.kind = match self.preprocessor_input(&mut passage) {
            Some(kind) => kind,
            None => self.troff_input(&mut passage),
        };
        if passage.text.len() > MAX_PASSAGE {
            passage.kind = Kind::Oversize;
        }
        Some(passage)
    }

    /// If the passage is a `.so` that can be followed, goes on in its file.
    pub fn include(&mut self, passage: &Passage) -> bool {
        let request = passage.control().filter(|control| control.name == b"so");
        let name = request.and_then(|request| str::from_utf8(request.argument(0)?).ok());
        let name = name.filter(|name| passage.kind == Kind::Call && !name.contains('\\'));
        name.is_some_and(|name| self.source.include(name, &passage.origin))
    }

    fn preprocessor_input(&mut self, passage: &mut Passage) -> Option<Kind> {
        let first = &passage.text;
        let (kind, ends): (Kind, &[&[u8]]) = match first.first()? {
            b'T' if self.in_table && first.starts_with(b"T}") => return Some(self.table(passage)),
            b'.' if calls(first, b"TS") && !self.already_run.tbl => {
                return Some(self.table(passage));
            }
            b'.' if calls(first, b"EQ") && !self.already_run.eqn => (Kind::Equation, &[b"EN"]),
            b'.' if calls(first, b"PS") && !self.already_run.pic => {
                let names_file = first[3..].trim_ascii_start().starts_with(b"<");
                let ends: &[&[u8]] = &[b"PE", b"PF", b"PY"];
                (Kind::Picture, if names_file { &[] } else { ends })
            }
            b'.' if calls(first, b"R1") => (Kind::References, &[b"R2"]),
            b'.' if self.already_run.eqn && first.starts_with(b".nr 0C \\n(.C") => {
                return self.spliced(passage);
            }
            _ => return None,
        };
        if !ends.is_empty() {
            self.extend(passage, |line| ends.iter().any(|end| calls(line, end)));
        }
        Some(kind)
    }

    fn table(&mut self, passage: &mut Passage) -> Kind {
        let opens_block = |text: &[u8]| text.trim_ascii_end().ends_with(b"T{");
        if !opens_block(&passage.text) {
            self.extend(passage, |line| calls(line, b"TE") || opens_block(line));
        }
        self.in_table = opens_block(&passage.text);
        Kind::Table {
            opens_block: self.in_table,
        }
    }

    /// eqn builds the line in string 10, restores the mode, and then interpolates the string.
    fn spliced(&mut self, passage: &mut Passage) -> Option<Kind> {
        self.extend(passage, |line| line.starts_with(b".cp \\n(0C"));
        let numbered = self.source.peek(0)?.starts_with(b".lf ");
        if self.source.peek(usize::from(numbered))? != b"\\*(10\n" {
            return Some(Kind::Region);
        }
        self.extend(passage, |line| !line.starts_with(b".lf "));
        Some(Kind::Spliced)
    }

    fn troff_input(&mut self, passage: &mut Passage) -> Kind {
        if passage.text.starts_with(b"\\#") || passage.text == b"\\\n" {
            return Kind::Comment;
        }
        if passage.text.starts_with(b".[") {
            passage.citation = Some(0);
            self.extend(passage, |line| line.starts_with(b".]"));
        } else {
            self.join_continued(passage);
        }
        let kind = match Control::parse(&passage.text) {
            Some(control) if control.is_comment() => Kind::Comment,
            Some(control) => match region_end(control, self.compatible) {
                Some(end) => {
                    self.extend(passage, |line| ends_region(line, &end));
                    return Kind::Region;
                }
                None => self.control_line(passage),
            },
            None => text_kind(passage),
        };
        while self
            .source
            .peek(0)
            .is_some_and(|line| line.starts_with(b".["))
        {
            passage.citation.get_or_insert(passage.text.len());
            if !self.extend(passage, |line| line.starts_with(b".]")) {
                break;
            }
        }
        match kind {
            Kind::Plain if passage.citation.is_some() => Kind::Text,
            Kind::Comment if passage.citation.is_some() => Kind::Call,
            kind => kind,
        }
    }

    fn join_continued(&mut self, passage: &mut Passage) {
        // The line after `\{\` begins a block, and is read as any other unless it is indented.
        let mut is_whole = !is_continued(&passage.text);
        while !is_whole {
            let opens_block =
                passage.text.ends_with(b"\\{\\\n") && Control::parse(&passage.text).is_some();
            if opens_block
                && self
                    .source
                    .peek(0)
                    .is_some_and(|line| !line[0].is_ascii_whitespace())
            {
                break;
            }
            let has_more = self.extend(passage, |line| {
                is_whole = !is_continued(line);
                true
            });
            is_whole |= !has_more;
        }
        if let Some((open, close)) = self.delimiters
            && has_open_equation(&passage.text, (open, close))
        {
            for _ in 0..MAX_EQUATION_LINES {
                if !self.extend(passage, |_| true)
                    || !has_open_equation(&passage.text, (open, close))
                {
                    break;
                }
            }
        }
    }

    fn control_line(&mut self, passage: &mut Passage) -> Kind {
        let mut depth = brace_balance(&passage.text);
        if depth <= 0 {
            return Kind::Call;
        }
        if memchr::memmem::find(&passage.text, b"while").is_none() {
            return Kind::Branch(depth);
        }
        self.extend(passage, |line| {
            depth += brace_balance(line);
            depth <= 0 && !is_continued(line)
        });
        Kind::Region
    }

    /// Adds lines up to and including the first that `is_last`. False if there is none.
    fn extend(&mut self, passage: &mut Passage, mut is_last: impl FnMut(&[u8]) -> bool) -> bool {
        while passage.text.len() <= MAX_PASSAGE
            && self.source.peek(0).is_some()
            && let Some(line) = self.source.next_line()
        {
            self.watch(&line.text);
            passage.text.extend_from_slice(&line.text);
            passage.next = following(&line.origin, &line.text);
            if is_last(&line.text) {
                return true;
            }
        }
        false
    }

    /// Sees every line as the preprocessors do, whatever troff will make of it.
    fn watch(&mut self, line: &[u8]) {
        if self.in_equation {
            self.in_equation = !calls(line, b"EN");
            let mut words = line
                .split(u8::is_ascii_whitespace)
                .filter(|word| !word.is_empty());
            self.delimiters = match words.find(|word| word == b"delim").and(words.next()) {
                Some(b"off") => None,
                Some(b"on") => self.last_delimiters,
                Some(&[open, close, ..]) => Some((open, close)),
                _ => self.delimiters,
            };
            self.last_delimiters = self.delimiters.or(self.last_delimiters);
        } else if line.starts_with(b".") {
            self.in_equation = calls(line, b"EQ") && !self.already_run.eqn;
            // Each preprocessor begins its output by defining its macros, in case no package has.
            let test = line.strip_prefix(b".do ").unwrap_or(&line[1..]);
            match test.strip_prefix(b"if !d").map(<[u8]>::trim_ascii) {
                Some(b"TS .ds TS") => self.already_run.tbl = true,
                Some(b"EQ .ds EQ") => self.already_run.eqn = true,
                Some(b"PS .ds PS") => self.already_run.pic = true,
                _ => {}
            }
        }
    }
}

/// Whether a preprocessor would take the line for its macro `name`.
fn calls(line: &[u8], name: &[u8]) -> bool {
    let rest = line
        .strip_prefix(b".")
        .and_then(|rest| rest.strip_prefix(name));
    rest.is_some_and(|rest| rest.first().is_none_or(u8::is_ascii_whitespace))
}

/// The name that ends the region which this line begins, if it begins one and names it outright.
fn region_end(control: Control, compatible: bool) -> Option<Vec<u8>> {
    let end = match control.name {
        // In compatibility mode the first argument needs no space before it.
        [b'd', b'e', b'A'..=b'Z', ..] | [b'a', b'm', b'A'..=b'Z', ..] if compatible => {
            control.argument(0)
        }
        b"de" | b"de1" | b"am" | b"am1" => control.argument(0).map(|_| control.argument(1))?,
        b"ig" => control.argument(0),
        _ => return None,
    };
    Some(end.unwrap_or(b".").to_vec()).filter(|end| !end.contains(&b'\\'))
}

fn ends_region(line: &[u8], end: &[u8]) -> bool {
    let rest = line.strip_prefix(b".").map(<[u8]>::trim_ascii_start);
    let rest = rest.and_then(|rest| rest.strip_prefix(end));
    matches!(rest, Some([b' ' | b'\n', ..] | [b'\\', b'"' | b'#', ..]))
}

fn text_kind(passage: &Passage) -> Kind {
    use escape::Kind::{Byte, Comment, Space, Special};
    let text = &passage.text[passage.body()];
    let opener = passage.delimiters.map_or(0, |(open, _)| open);
    // Without a branch, many bytes are tested at once.
    let is_simple =
        |all, &byte: &u8| all & matches!(byte, b' '..=b'~') & (byte != b'\\') & (byte != opener);
    let all = || tokens(text, 0..text.len(), passage.delimiters);
    let is_glyph = |token: escape::Token| match token.kind {
        Byte(byte) => byte.is_ascii() && token.span.len() == 1,
        Special(name) => !name.contains(&b' '),
        kind => kind == Space,
    };
    if text.starts_with(b"\\!") || all().all(|token| matches!(token.kind, Space | Comment)) {
        Kind::Call
    } else if text[0] != b' ' && (text.iter().fold(true, is_simple) || all().all(is_glyph)) {
        Kind::Plain
    } else {
        Kind::Text
    }
}
