//! The words that a paragraph's items stand for, as a message shows them.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use crate::emit::Queue;
use crate::groff::font::glyph::names;
use crate::linebreak::item::Item;
use crate::paragraph::{Content, Position};
use crate::troff::escape::{Kind, tokens};
use crate::troff::reader::Passage;
use crate::troff::source::Origin;

/// What the author wrote for one item, and where.
#[derive(Clone, Debug)]
pub struct Written {
    pub text: String,
    pub origin: Origin,
    /// A line that is broken here ends in an added hyphen.
    pub adds_hyphen: bool,
}

/// One for each item.
#[derive(Debug, Default)]
pub struct Wording(pub Vec<Written>);

impl Wording {
    pub(super) fn of(content: &Content, queue: &Queue) -> Wording {
        let (sources, start) = (content.sources(), content.start().position);
        let written = content.items().iter().enumerate().map(|(index, item)| {
            let from = sources[index].position.max(start);
            let passage = queue.get(from.passage);
            let is_in_passage = |to: &Position| to.passage == from.passage && to.at >= from.at;
            let to = sources.get(index + 1).map(|next| next.position);
            let end = (to.filter(is_in_passage)).map_or(passage.text.len(), |to| to.at);
            Written {
                text: match item {
                    Item::Box(_) => shown(passage, from.at..end),
                    Item::Glue(_) => " ".into(),
                    _ => String::new(),
                },
                origin: passage.origin.clone(),
                adds_hyphen: content.adds_hyphen(index),
            }
        });
        Wording(written.collect())
    }

    /// The text of some items, as a line that is broken at the item after them would show it.
    pub fn line(&self, items: Range<usize>) -> String {
        let is_hyphenated = self.0.get(items.end).is_some_and(|end| end.adds_hyphen);
        let written = self.0.get(items).into_iter().flatten();
        let text: String = written.map(|item| item.text.as_str()).collect();
        text.trim().to_owned() + if is_hyphenated { "-" } else { "" }
    }

    /// Where an item stands. The paragraph's end stands with its last item.
    pub fn origin(&self, item: usize) -> Option<&Origin> {
        Some(&self.0.get(item).or(self.0.last())?.origin)
    }
}

/// A piece of input without its markup. What only troff can expand is shown as it was written.
fn shown(passage: &Passage, span: Range<usize>) -> String {
    let text = &passage.text;
    let line_end = memchr::memchr(b'\n', &text[span.clone()]);
    let span = span.start..line_end.map_or(span.end, |length| span.start + length);
    let is_argument = passage.control().is_some() && span.start > 0;
    let mut shown = String::new();
    for token in tokens(text, span, passage.delimiters) {
        let written = String::from_utf8_lossy(&text[token.span]);
        match token.kind {
            Kind::Byte(b'"') | Kind::Space if is_argument => {}
            Kind::Byte(byte) => shown.push(byte.into()),
            Kind::Space | Kind::Positional => shown.push(' '),
            Kind::Special(name) => {
                let name = String::from_utf8_lossy(name);
                let known = names::code_points(&name);
                let known = known.or_else(|| names::character(&name).map(String::from));
                shown += known.as_deref().unwrap_or(&written);
            }
            Kind::Opaque | Kind::Equation => shown += &written,
            _ => {}
        }
    }
    let printable = shown.trim().nfc();
    printable.filter(|letter| !letter.is_control()).collect()
}
