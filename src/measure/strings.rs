//! Writes out the strings in a passage that a line could break in. Their text is then measured and
//! edited like any other.

use std::ops::Range;

use memchr::memmem;
use rustc_hash::FxHashSet;

use crate::probe::{Probe, Probed};
use crate::troff::control::Control;
use crate::troff::escape::{Kind, tokens};
use crate::troff::reader::{Kind as PassageKind, Passage};
use crate::troff::strings::{StringUse, holds, string_escapes, write_out};

/// A word of fewer letters has no hyphenation point.
const LETTERS: usize = 5;

/// How deep strings may stand in one another.
const MAX_NESTING: usize = 4;

/// A longer string stays as it is.
const MAX_LENGTH: usize = 1 << 16;

/// What would act twice if the text were read for a comparison too, or would upset that
/// comparison or the block that depends on it.
const UNSAFE: [&[u8]; 10] = [
    b"\\n+", b"\\n-", b"\\$", b"\\*", b"\\\"", b"\\#", b"\\?", b"\\!", b"\\{", b"\\}",
];

/// The marks in that comparison and block, none of which may be eqn's delimiter.
const MARKS: &[u8] = b"?{}";

#[derive(Default)]
pub struct Strings {
    /// The names not worth a question, until the document defines them anew. Most strings are
    /// quotation marks, accents and the like.
    passed_over: FxHashSet<Box<[u8]>>,
    /// Those of them that have several lines, and so may hold requests.
    macros: FxHashSet<Box<[u8]>>,
    /// The conditions that the probe has found to hold.
    confirmed: FxHashSet<Vec<u8>>,
}

impl Strings {
    /// Takes note of a control line, which may define a string.
    pub fn watch(&mut self, passage: &Passage) {
        let defines = |line: &Control| matches!(line.name, b"ds" | b"ds1" | b"as" | b"as1");
        if let Some(name) = passage
            .control()
            .filter(defines)
            .and_then(|ds| ds.argument(0))
        {
            self.passed_over.remove(name);
            self.macros.remove(name);
        }
    }

    /// Whether it is known that no string in a passage is worth writing out, or holds requests.
    pub fn passes_over(&self, passage: &Passage) -> bool {
        let line = &passage.text[passage.body()];
        !line.contains(&b'*')
            || string_escapes(line)
                .all(|(_, name)| self.passed_over.contains(name) && !self.macros.contains(name))
    }

    /// The passage with its strings written out from offset `start` on, if any is worth it.
    pub fn write_out(
        &mut self,
        passage: &Passage,
        start: usize,
        probe: &mut Probe,
    ) -> Probed<Option<(Passage, Vec<StringUse>)>> {
        let line = &passage.text[passage.body()];
        if memmem::find(line, b"\\*").is_none() || !can_be_rewritten(passage, probe) {
            return Ok(None);
        }
        let arguments = passage.control().map(|call| call.arguments());
        let mut texts = Vec::new();
        for (escape, name) in string_escapes(line) {
            let holds_it = |argument: &Range<usize>| argument.contains(&escape.start);
            let is_text = (arguments.as_ref()).is_none_or(|all| all.iter().any(holds_it));
            if !is_text || self.passed_over.contains(name) {
                continue;
            }
            let Some(text) = self.text_of(name, &line[escape.clone()], probe)? else {
                self.passed_over.insert(name.into());
                continue;
            };
            // In an argument a quotation mark would now count, and at the start of a line a dot.
            let reads_alike = match arguments {
                Some(_) => !text.contains(&b'"'),
                None => escape.start > start || !b".' ".contains(&text[0]),
            };
            if reads_alike && !passage.finds_equation_in(&text) {
                texts.push((escape, text));
            }
        }
        let (text, uses) = write_out(&passage.text, &texts);
        let passage = passage.clone();
        Ok((!uses.is_empty()).then_some((Passage { text, ..passage }, uses)))
    }

    /// The text of a string, if a line could break in it and the real run can confirm it.
    fn text_of(
        &mut self,
        name: &[u8],
        escape: &[u8],
        probe: &mut Probe,
    ) -> Probed<Option<Vec<u8>>> {
        let text = full_text(name, 0, probe)?;
        if text.is_none() {
            self.macros.insert(name.into());
        }
        let Some(text) = text.filter(|text| may_break(text) && is_safe(text)) else {
            return Ok(None);
        };
        // A string that was made from a diversion holds things that no text stands for.
        let condition = holds(escape, &text);
        let is_true = self.confirmed.contains(&condition) || probe.is_true(&condition)?;
        if is_true {
            self.confirmed.insert(condition);
        }
        Ok(is_true.then_some(text))
    }
}

fn can_be_rewritten(passage: &Passage, probe: &Probe) -> bool {
    let is_call = |call: Control| !matches!(call.name, b"if" | b"ie" | b"el" | b"while");
    let has_brace = |brace| memmem::find(&passage.text, brace).is_some();
    probe.state().is_some_and(|state| !state.compatible)
        && matches!(passage.kind, PassageKind::Text | PassageKind::Call)
        && passage.control().is_none_or(is_call)
        && passage.citation.is_none()
        && !passage.finds_equation_in(&passage.text)
        && !passage.finds_equation_in(MARKS)
        && ![b"\\{", b"\\}"].iter().any(|brace| has_brace(&brace[..]))
}

/// The text of a string, with the strings in that written out in turn.
fn full_text(name: &[u8], depth: usize, probe: &mut Probe) -> Probed<Option<Vec<u8>>> {
    let fits = |text: &Vec<u8>| text.len() <= MAX_LENGTH;
    let Some(text) = probe.string(name)?.filter(fits) else {
        return Ok(None);
    };
    let mut inner = Vec::new();
    for (escape, name) in string_escapes(&text).filter(|_| depth < MAX_NESTING) {
        match full_text(name, depth + 1, probe)? {
            Some(text) => inner.push((escape, text)),
            None => return Ok(None),
        }
    }
    Ok(Some(write_out(&text, &inner).0).filter(fits))
}

fn may_break(text: &[u8]) -> bool {
    let mut letters = 0;
    tokens(text, 0..text.len(), None).any(|token| {
        letters = match token.kind {
            Kind::Byte(_) | Kind::Special(_) => letters + 1,
            _ => 0,
        };
        letters == LETTERS || matches!(token.kind, Kind::Space | Kind::BreakPoint)
    })
}

fn is_safe(text: &[u8]) -> bool {
    // An unfinished escape would take in what follows it.
    let followed = [text, b"x"].concat();
    let last = tokens(&followed, 0..followed.len(), None).last();
    last.is_some_and(|last| last.span.start == text.len())
        && !UNSAFE.iter().any(|it| memmem::find(text, it).is_some())
}
