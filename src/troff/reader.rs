//! Groups lines into passages: the smallest pieces between which a request may be put.

use std::ops::Range;

use super::control::{Control, brace_balance, has_open_equation, is_continued};
use super::escape::{self, Delimiters, tokens};
use super::source::{Lines, Origin};
use super::tool::{Block, Tool, Tools, calls};

/// The longest passage, in bytes.
pub const MAX_PASSAGE: usize = 32 << 20;

/// How many lines an inline equation may run over.
const MAX_EQUATION_LINES: usize = 50;

/// How many lines of text a link may have, and still be one passage.
const MAX_LINK_LINES: usize = 4;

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
    /// A link in a manual page, from the call that opens it to the one that closes it. The second
    /// may set the arguments of the first, and the text between.
    Link,
    /// A control line that leaves this many conditional blocks open.
    Branch(i64),
    /// A definition, an ignored block or a loop.
    Region,
    /// Input to tbl, up to a text block or to the table's end.
    Table {
        opens_block: bool,
    },
    /// Input to pic, grap, chem or grn.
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
    /// A passage that is not the author's, to stand before the line at `origin`.
    pub fn added(kind: Kind, text: impl Into<Vec<u8>>, origin: &Origin) -> Passage {
        let text = text.into();
        let next = Origin {
            file: origin.file.clone(),
            line: origin.line + memchr::memchr_iter(b'\n', &text).count(),
        };
        Passage {
            kind,
            text,
            origin: origin.clone(),
            next,
            citation: None,
            delimiters: None,
            in_table: false,
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = &[u8]> {
        self.text.split_inclusive(|&byte| byte == b'\n')
    }

    /// The preprocessor that the passage is written for.
    pub fn tool(&self) -> Option<Tool> {
        match self.kind {
            _ if self.citation.is_some() => Some(Tool::Refer),
            Kind::Table { .. } => Some(Tool::Tbl),
            Kind::Picture if memchr::memmem::find(&self.text, b"\nbegin chem").is_some() => {
                Some(Tool::Chem)
            }
            Kind::Picture | Kind::Equation | Kind::References => {
                Some(Block::opened_by(self.lines().next()?, true)?.tool)
            }
            _ => None,
        }
    }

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

    /// The arguments and text lines of a [`Kind::Link`] passage.
    pub fn link_text(&self) -> Vec<Range<usize>> {
        let (mut spans, mut start) = (Vec::new(), 0);
        for line in self.lines() {
            let text = || std::iter::once(0..line.trim_ascii_end().len()).collect();
            let own = Control::parse(line).map_or_else(text, |control| control.arguments());
            spans.extend(own.iter().map(|span| start + span.start..start + span.end));
            start += line.len();
        }
        spans
    }

    /// The pieces of the author's text in a [`Kind::Spliced`] passage.
    pub fn spliced_text(&self) -> Vec<Range<usize>> {
        const TEXT: &[u8] = b"\n.eo\n.as 10 \"";
        let starts = memchr::memmem::find_iter(&self.text, TEXT).map(|at| at + TEXT.len());
        let line = |start| Some(start..start + memchr::memchr(b'\n', &self.text[start..])?);
        starts.filter_map(line).collect()
    }
}

/// Cuts lines into passages. It sees them as the preprocessors do, whatever troff will make of them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reader {
    compatible: bool,
    /// The preprocessors that are known to run.
    running: Tools,
    /// Those whose output the input already is.
    already_run: Tools,
    in_table: bool,
    /// Only eqn can tell these, so the caller keeps them up to date.
    pub delimiters: Delimiters,
}

impl Reader {
    pub fn new(running: Tools, compatible: bool) -> Reader {
        Reader {
            compatible,
            running,
            ..Reader::default()
        }
    }

    pub fn has_already_run(&self, tool: Tool) -> bool {
        self.already_run.contains(tool)
    }

    pub fn next_passage(&mut self, lines: &mut impl Lines) -> Option<Passage> {
        let line = lines.next_line()?;
        self.watch(&line.text);
        let passage = Passage {
            kind: Kind::Call,
            next: line.origin.after(&line.text),
            text: line.text,
            origin: line.origin,
            citation: None,
            delimiters: self.delimiters,
            in_table: self.in_table,
        };
        let mut reading = Reading {
            reader: self,
            lines,
            passage,
        };
        let kind = reading.preprocessor_input();
        let kind = kind.unwrap_or_else(|| reading.troff_input());
        let mut passage = reading.passage;
        passage.kind = match passage.text.len() > MAX_PASSAGE {
            true => Kind::Oversize,
            false => kind,
        };
        Some(passage)
    }

    /// Each preprocessor begins its output by defining its macros, in case no package has.
    fn watch(&mut self, line: &[u8]) {
        let test = line.strip_prefix(b".do ").or(line.strip_prefix(b"."));
        let test = test.and_then(|test| test.strip_prefix(b"if !d"));
        match test.map(<[u8]>::trim_ascii) {
            Some(b"TS .ds TS") => self.already_run.insert(Tool::Tbl),
            Some(b"EQ .ds EQ") => self.already_run.insert(Tool::Eqn),
            Some(b"PS .ds PS") => self.already_run.insert(Tool::Pic),
            _ => {}
        }
    }
}

/// A passage whose first line has been read.
struct Reading<'a, L> {
    reader: &'a mut Reader,
    lines: &'a mut L,
    passage: Passage,
}

impl<L: Lines> Reading<'_, L> {
    fn preprocessor_input(&mut self) -> Option<Kind> {
        let (first, reader) = (&self.passage.text, *self.reader);
        if reader.in_table && first.starts_with(b"T}") {
            return Some(self.table());
        }
        if reader.has_already_run(Tool::Eqn) && first.starts_with(b".nr 0C \\n(.C") {
            return self.spliced();
        }
        let block = Block::opened_by(first, reader.compatible)?;
        let kind = match block.tool {
            tool if reader.has_already_run(tool) => return None,
            Tool::Soelim => return None,
            Tool::Refer if first.starts_with(b".[") => return None,
            Tool::Refer => Kind::References,
            Tool::Tbl => return Some(self.table()),
            Tool::Eqn => Kind::Equation,
            _ => Kind::Picture,
        };
        if !block.is_one_line() {
            // What nothing closes is a macro of the document's own, such as a letter's postscript.
            if !reader.running.contains(block.tool) && !self.is_closed(block) {
                return None;
            }
            self.extend(|line| block.is_closed_by(line, reader.compatible));
        }
        Some(kind)
    }

    fn is_closed(&mut self, block: Block) -> bool {
        let mut length = 0;
        for index in 0.. {
            let Some(line) = self.lines.peek(index) else {
                return false;
            };
            length += line.len();
            if length > MAX_PASSAGE || block.is_closed_by(line, self.reader.compatible) {
                break;
            }
        }
        true
    }

    fn table(&mut self) -> Kind {
        let opens_block = |text: &[u8]| text.trim_ascii_end().ends_with(b"T{");
        let compatible = self.reader.compatible;
        if !opens_block(&self.passage.text) {
            self.extend(|line| calls(line, "TE", compatible) || opens_block(line));
        }
        self.reader.in_table = opens_block(&self.passage.text);
        Kind::Table {
            opens_block: self.reader.in_table,
        }
    }

    /// eqn builds the line in string 10, restores the mode, and then interpolates the string.
    fn spliced(&mut self) -> Option<Kind> {
        self.extend(|line| line.starts_with(b".cp \\n(0C"));
        if self.past_numbering()? != b"\\*(10\n" {
            return Some(Kind::Region);
        }
        self.extend(|line| !line.starts_with(b".lf "));
        Some(Kind::Spliced)
    }

    /// The next line that is not a `.lf` request.
    fn past_numbering(&mut self) -> Option<&[u8]> {
        let mut index = 0;
        while self.lines.peek(index)?.starts_with(b".lf ") {
            index += 1;
        }
        self.lines.peek(index)
    }

    /// Whether refer will add a label to the last line read.
    fn is_cited(&mut self) -> bool {
        self.past_numbering()
            .is_some_and(|line| line.starts_with(b".["))
    }

    fn troff_input(&mut self) -> Kind {
        let text = &self.passage.text;
        let kind = if text.starts_with(b"\\#") || text == b"\\\n" {
            Kind::Comment
        } else if text.starts_with(b".[") {
            self.passage.citation = Some(0);
            self.extend(|line| line.starts_with(b".]"));
            Kind::Call
        } else {
            self.join_continued();
            match Control::parse(&self.passage.text) {
                Some(control) if control.is_comment() => Kind::Comment,
                Some(control) => match region_end(control, self.reader.compatible) {
                    Some(end) => {
                        self.extend(|line| ends_region(line, &end));
                        return Kind::Region;
                    }
                    None => self.control_line(),
                },
                None => text_kind(&self.passage),
            }
        };
        while self.is_cited() {
            self.passage.citation.get_or_insert(self.passage.text.len());
            if !self.extend(|line| line.starts_with(b".]")) {
                break;
            }
        }
        match (kind, self.passage.citation) {
            (Kind::Plain, Some(_)) => Kind::Text,
            (Kind::Comment, Some(_)) => Kind::Call,
            // The backslash escapes the first character of the label.
            (Kind::Text, Some(at)) if is_continued(&self.passage.text[..at]) => Kind::Call,
            _ => kind,
        }
    }

    fn join_continued(&mut self) {
        let mut is_whole = !is_continued(&self.passage.text);
        while !is_whole && !self.is_cited() {
            // The line after `\{\` begins a block, and is read as any other unless it is indented.
            let text = &self.passage.text;
            if text.ends_with(b"\\{\\\n")
                && Control::parse(text).is_some()
                && self
                    .lines
                    .peek(0)
                    .is_some_and(|line| !line[0].is_ascii_whitespace())
            {
                break;
            }
            let has_more = self.extend(|line| {
                is_whole = !is_continued(line);
                true
            });
            is_whole |= !has_more;
        }
        if let Some(delimiters) = self.reader.delimiters {
            for _ in 0..MAX_EQUATION_LINES {
                if !has_open_equation(&self.passage.text, delimiters) || !self.extend(|_| true) {
                    break;
                }
            }
        }
    }

    fn control_line(&mut self) -> Kind {
        let mut depth = brace_balance(&self.passage.text);
        if depth <= 0 {
            return self.link().unwrap_or(Kind::Call);
        }
        if memchr::memmem::find(&self.passage.text, b"while").is_none() {
            return Kind::Branch(depth);
        }
        self.extend(|line| {
            depth += brace_balance(line);
            depth <= 0 && !is_continued(line)
        });
        Kind::Region
    }

    /// Takes the rest of a link, if its text is no more than a few ordinary lines.
    fn link(&mut self) -> Option<Kind> {
        let end: &[u8] = match self.passage.text.get(..4)? {
            b".UR " => b"UE",
            b".MT " => b"ME",
            _ => return None,
        };
        let ends = |line: &[u8]| Control::parse(line).is_some_and(|control| control.name == end);
        for index in 0..=MAX_LINK_LINES {
            let line = self.lines.peek(index)?;
            if is_continued(line) || brace_balance(line) != 0 {
                return None;
            } else if ends(line) {
                return self.extend(ends).then_some(Kind::Link);
            }
            let is_special = |token: escape::Token| {
                use escape::Kind::{Comment, Join, Positional};
                matches!(token.kind, Comment | Join | Positional)
            };
            let is_text = !line[0].is_ascii_whitespace() && Control::parse(line).is_none();
            if !is_text || tokens(line, 0..line.len(), None).any(is_special) {
                return None;
            }
        }
        None
    }

    /// Adds lines up to and including the first that `is_last`. False if there is none.
    fn extend(&mut self, mut is_last: impl FnMut(&[u8]) -> bool) -> bool {
        while self.passage.text.len() <= MAX_PASSAGE
            && let Some(line) = self.lines.next_line()
        {
            self.reader.watch(&line.text);
            self.passage.text.extend_from_slice(&line.text);
            self.passage.next = self.passage.next.after(&line.text);
            if is_last(&line.text) {
                return true;
            }
        }
        false
    }
}

/// The name that ends the region which this line begins, if it begins one and names it outright.
pub fn region_end(control: Control, compatible: bool) -> Option<Vec<u8>> {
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

pub fn ends_region(line: &[u8], end: &[u8]) -> bool {
    let rest = line.strip_prefix(b".").map(<[u8]>::trim_ascii_start);
    let rest = rest.and_then(|rest| rest.strip_prefix(end));
    matches!(rest, Some([b' ' | b'\n', ..] | [b'\\', b'"' | b'#', ..]))
}

/// Whether a token may stand in a [`Kind::Plain`] line.
pub fn is_plain(token: &escape::Token) -> bool {
    match token.kind {
        escape::Kind::Byte(byte) => byte.is_ascii() && token.span.len() == 1,
        escape::Kind::Special(name) => !name.contains(&b' '),
        kind => kind == escape::Kind::Space,
    }
}

fn text_kind(passage: &Passage) -> Kind {
    use escape::Kind::{Comment, Space};
    let text = &passage.text[passage.body()];
    let opener = passage.delimiters.map_or(0, |(open, _)| open);
    // Without a branch, many bytes are tested at once.
    let is_simple =
        |all, &byte: &u8| all & matches!(byte, b' '..=b'~') & (byte != b'\\') & (byte != opener);
    let all = || tokens(text, 0..text.len(), passage.delimiters);
    if text.starts_with(b"\\!") || all().all(|token| matches!(token.kind, Space | Comment)) {
        Kind::Call
    } else if text[0] != b' '
        && (text.iter().fold(true, is_simple) || all().all(|it| is_plain(&it)))
    {
        Kind::Plain
    } else {
        Kind::Text
    }
}
