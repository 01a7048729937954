//! Text that troff stores, and the points in it at which the scout reports.

use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::measure::split::split;
use crate::paragraph::Position;
use crate::probe::{Scout, Sightings};
use crate::troff::escape::{self, Token};
use crate::troff::reader::{Kind, Passage, Reader};
use crate::troff::source::{Line, Origin};
use crate::troff::tool::Tools;

/// How the text comes to be stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// It is the body of one of the document's own macros.
    Macro,
    /// A macro has had troff collect it, as mm's `.AS` does.
    Collected,
    /// It is the strings of one of refer's references.
    Fields,
}

/// A line or a string, as troff will read it when it is set.
pub struct Text {
    pub passage: Passage,
    /// The passage that it is written in, and the offset there of each of its bytes and of its end.
    pub source: usize,
    pub offsets: Rc<[usize]>,
}

/// What follows a point.
pub enum Next {
    Line(Text),
    Field(Text),
    /// What a macro sets between one field and the next.
    Punctuation,
    /// A control line, or whatever follows the stored text.
    Other,
    /// A text line that the scout cannot measure.
    Unknown(Text),
}

pub struct Point {
    pub number: usize,
    /// Where a slot for this point can be put, if anywhere.
    pub position: Option<Position>,
    pub starts_line: bool,
    /// A macro may examine the character at either end of a field. So in the scout a copy of that
    /// stands outside the field's markers.
    pub copy: Option<u8>,
    pub next: Next,
}

pub struct Definition {
    pub storage: Storage,
    /// The first passage before which troff is known to obey requests.
    pub anchor: usize,
    /// That of its first text.
    pub origin: Option<Origin>,
    pub points: Vec<Point>,
    pub words: usize,
    /// Something in it or about it rules slots out.
    pub is_spoiled: bool,
    /// It was made while troff collected its input, and so is set later if at all.
    pub is_put_off: bool,
    /// The last call that set it.
    pub last_use: Option<usize>,
    /// The name of a macro, for as long as only a line that holds the name can set its text.
    pub private_name: Option<Box<[u8]>>,
    /// The input to come has been searched for that name since it was last set.
    pub is_looked_for: bool,
}

impl Point {
    pub fn text(&self) -> Option<&Text> {
        match &self.next {
            Next::Line(text) | Next::Field(text) | Next::Unknown(text) => Some(text),
            Next::Punctuation | Next::Other => None,
        }
    }
}

impl Text {
    /// The tokens that get a marker at each end.
    pub fn tokens(&self) -> Vec<Token<'_>> {
        let mut tokens = split(&self.passage, self.passage.body(), None);
        let is_space = |last: &mut Token| last.kind == escape::Kind::Space;
        while tokens.pop_if(is_space).is_some() {}
        tokens
    }

    fn position(&self, at: usize) -> Position {
        Position {
            passage: self.source,
            at: self.offsets[at],
        }
    }

    /// The end of its last token.
    fn end(&self) -> usize {
        self.tokens().last().map_or(0, |last| last.span.end)
    }

    /// Its first and last byte, where those are glyphs by themselves.
    fn outer_characters(&self) -> [Option<u8>; 2] {
        let tokens = || escape::tokens(&self.passage.text, 0..self.end(), None);
        [tokens().next(), tokens().last()].map(|token| match token? {
            Token {
                kind: escape::Kind::Byte(byte),
                span,
            } if span.len() == 1 && byte != b']' => Some(byte),
            _ => None,
        })
    }

    /// Whether it only draws and moves, and so is one word, whatever spaces its escapes hold.
    fn is_drawing(&self) -> bool {
        use escape::Kind::{Inkless, Join, Setting};
        let text = &self.passage.text;
        escape::tokens(text, 0..self.end(), None).all(|token| {
            matches!(token.kind, Inkless | Join | Setting) || text[token.span].starts_with(b"\\D")
        })
    }

    /// A tab counts from the start of the line, and `\p` would end the scout's line.
    fn can_be_marked(&self) -> bool {
        use escape::Kind::{Positional, Spread};
        let is_awkward = |token: &Token| matches!(token.kind, Positional | Spread);
        !self.tokens().iter().any(is_awkward)
    }
}

/// What is to be put into a passage, in the order of the offsets.
type Insertions = Vec<(usize, Vec<u8>)>;

impl Definition {
    pub fn new(storage: Storage, anchor: usize) -> Definition {
        Definition {
            storage,
            anchor,
            origin: None,
            points: Vec::new(),
            words: 0,
            is_spoiled: false,
            is_put_off: false,
            last_use: None,
            private_name: None,
            is_looked_for: false,
        }
    }

    pub fn point(&self, number: usize) -> Option<&Point> {
        let index = (self.points).binary_search_by_key(&number, |point| point.number);
        index.ok().map(|index| &self.points[index])
    }

    /// The macro has been called by its name. Text that this did not set may have been stored
    /// again, under any name.
    pub fn note_call(&mut self, seen: &Sightings) {
        let seen: FxHashSet<usize> = seen.all.iter().map(|seen| seen.point).collect();
        let is_unseen = |point: &Point| point.text().is_some() && !seen.contains(&point.number);
        if self.points.iter().any(is_unseen) {
            self.private_name = None;
        }
        self.is_looked_for = false;
    }

    /// Takes in the lines of passage `source` that lie in `span`, and returns the passage as the
    /// scout is to have it.
    pub fn add_lines(
        &mut self,
        (source, passage): (usize, &Passage),
        span: Range<usize>,
        scout: &mut Scout,
    ) -> Vec<u8> {
        let mut origin = passage.origin.clone();
        origin.line += memchr::memchr_iter(b'\n', &passage.text[..span.start]).count();
        let (text, offsets) = as_stored(&passage.text, span);
        let mut lines = VecDeque::new();
        for text in text.split_inclusive(|&byte| byte == b'\n') {
            let next = origin.after(text);
            let (text, origin) = (text.into(), std::mem::replace(&mut origin, next));
            lines.push_back(Line { text, origin });
        }
        let mut reader = Reader::new(Tools::default(), false);
        reader.delimiters = passage.delimiters;
        let (mut insertions, mut at) = (Insertions::new(), 0);
        while let Some(line) = reader.next_passage(&mut lines) {
            let end = (at + line.text.len()).min(text.len());
            let text = Text {
                passage: line,
                source,
                offsets: offsets[std::mem::replace(&mut at, end)..=end].into(),
            };
            self.add_line(text, &mut insertions, scout);
        }
        splice(&passage.text, &insertions)
    }

    fn add_line(&mut self, text: Text, insertions: &mut Insertions, scout: &mut Scout) {
        let line = &text.passage;
        // The scout has no preprocessors, and a slot would hide a line from them.
        let is_for_tool = line.tool().is_some() || line.in_table || line.kind == Kind::Spliced;
        let has_equation = line.finds_equation_in(&line.text);
        self.is_spoiled |= is_for_tool;
        if line.kind == Kind::Comment {
            return;
        }
        let (number, position) = (scout.new_point(), Some(text.position(0)));
        insertions.push((text.offsets[0], scout.line_point(number)));
        // Leading spaces break the line, as a request might.
        let is_text = matches!(line.kind, Kind::Plain | Kind::Text) && line.text[0] != b' ';
        let next = if is_text {
            insertions.push((text.offsets[0], scout.line_start(number)));
            self.mark(&text, insertions, scout);
            match text.can_be_marked() && !has_equation {
                true => Next::Line(text),
                false => Next::Unknown(text),
            }
        } else {
            self.is_spoiled |= has_equation;
            Next::Other
        };
        self.points.push(Point {
            number,
            position,
            starts_line: true,
            copy: None,
            next,
        });
    }

    /// The last line taken in was the one that ends the definition, and no slot may stand before
    /// that. One at the end of the line before serves, if that is text.
    pub fn end_lines(&mut self) {
        let Some((last, earlier)) = self.points.split_last_mut() else {
            return;
        };
        last.starts_line = false;
        last.position = match earlier.last().map(|point| &point.next) {
            Some(Next::Line(text)) => {
                let is_joined = |last: &Token| last.kind == escape::Kind::Join;
                (!text.tokens().last().is_some_and(is_joined)).then(|| text.position(text.end()))
            }
            _ => None,
        };
    }

    /// Takes in a `.ds` request whose text lies in `span`, and returns it as the scout is to have it.
    pub fn add_field(
        &mut self,
        (source, passage): (usize, &Passage),
        span: Range<usize>,
        scout: &mut Scout,
    ) -> Vec<u8> {
        let (text, offsets) = as_stored(&passage.text, span);
        let text = Text {
            passage: Passage::added(Kind::Text, text, &passage.origin),
            source,
            offsets: offsets.into(),
        };
        self.is_spoiled |= passage.finds_equation_in(&passage.text) || !text.can_be_marked();
        let (start, end) = (text.position(0), text.position(text.end()));
        if start == end {
            return passage.text.clone();
        }
        let numbers = [scout.new_point(), scout.new_point()];
        let [first, last] = text.outer_characters();
        let opening = first.into_iter().chain(scout.string_start(numbers[0]));
        let mut insertions = vec![(start.at, opening.collect())];
        self.mark(&text, &mut insertions, scout);
        let ending = scout.string_end(numbers[1]).into_iter().chain(last);
        insertions.push((end.at, ending.collect()));
        let points = [
            (start, first, Next::Field(text)),
            (end, last, Next::Punctuation),
        ];
        for (number, (position, copy, next)) in numbers.into_iter().zip(points) {
            self.points.push(Point {
                number,
                position: Some(position),
                starts_line: false,
                copy,
                next,
            });
        }
        splice(&passage.text, &insertions)
    }

    fn mark(&mut self, text: &Text, insertions: &mut Insertions, scout: &Scout) {
        let starts = text.tokens().into_iter().map(|token| token.span.start);
        for (number, at) in starts.chain([text.end()]).enumerate() {
            insertions.push((text.offsets[at], scout.marker(number)));
        }
        let words = match text.is_drawing() {
            true => &b"one"[..],
            false => &text.passage.text,
        };
        self.count_words(words, &text.passage.origin);
    }

    pub fn count_words(&mut self, text: &[u8], origin: &Origin) {
        let words = text.split(u8::is_ascii_whitespace);
        // An address fills as much of a line as several words.
        self.words += words.map(|word| word.len().div_ceil(12)).sum::<usize>();
        self.origin.get_or_insert_with(|| origin.clone());
    }
}

/// `text[span]` with each doubled backslash made single, as copy mode does, and the offset in
/// `text` of each byte and of the end.
fn as_stored(text: &[u8], span: Range<usize>) -> (Vec<u8>, Vec<usize>) {
    let (mut stored, mut offsets, mut at) = (Vec::new(), Vec::new(), span.start);
    while at < span.end {
        stored.push(text[at]);
        offsets.push(at);
        at += 1 + usize::from(text[at..span.end].starts_with(b"\\\\"));
    }
    offsets.push(span.end);
    (stored, offsets)
}

/// `text` with something put in at each of some offsets, which are in order.
pub fn splice(text: &[u8], insertions: &[(usize, Vec<u8>)]) -> Vec<u8> {
    let (mut spliced, mut copied) = (Vec::new(), 0);
    for (at, insertion) in insertions {
        spliced.extend_from_slice(&text[std::mem::replace(&mut copied, *at)..*at]);
        spliced.extend_from_slice(insertion);
    }
    spliced.extend_from_slice(&text[copied..]);
    spliced
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_offset_falls_inside_a_doubled_backslash() {
        let (stored, offsets) = as_stored(br".\\$1\\\\\fI", 1..12);
        assert_eq!(stored, br"\$1\\\fI");
        assert_eq!(offsets, [1, 3, 4, 5, 7, 9, 10, 11, 12]);
    }
}
