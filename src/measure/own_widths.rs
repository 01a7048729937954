//! The texts of which the document has taken the width with `\w`. It may draw or indent by that
//! width, so they are not letterspaced where they are next set.

use std::ops::Range;

use memchr::memmem;

use crate::paragraph::Position;

/// A text is forgotten if it is not set within this many passages.
const PATIENCE: usize = 50;

/// The most texts that are taken from one passage.
const MAX_TEXTS: usize = 16;

#[derive(Default)]
pub struct OwnWidths {
    /// Each with the number of the passage that measured it.
    texts: Vec<(usize, Vec<u8>)>,
}

impl OwnWidths {
    /// Takes note of what a passage measures.
    pub fn watch(&mut self, passage: usize, text: &[u8]) {
        let argument = |at: usize| {
            let (&delimiter, rest) = text[at + 2..].split_first()?;
            let measured = rest[..memchr::memchr(delimiter, rest)?].trim_ascii();
            (!measured.is_empty()).then(|| (passage, measured.into()))
        };
        self.texts.retain(|(since, _)| passage < since + PATIENCE);
        let measured = memmem::find_iter(text, b"\\w").filter_map(argument);
        self.texts.extend(measured.take(MAX_TEXTS));
    }

    /// Where a later passage sets such texts, which are then forgotten.
    pub fn find(&mut self, passage: usize, text: &[u8]) -> Vec<Range<Position>> {
        let (mut found, at) = (Vec::new(), |at| Position { passage, at });
        self.texts.retain(|(since, measured)| {
            let start = memmem::find(text, measured).filter(|_| passage > *since);
            found.extend(start.map(|start| at(start)..at(start + measured.len())));
            start.is_none() && passage < since + PATIENCE
        });
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_found_once_and_soon() {
        let mut widths = OwnWidths::default();
        widths.watch(1, br".ta \w'Note: 'u +\w|late|u \w'' \w");
        let [start, end] = [2, 7].map(|at| Position { passage: 2, at });
        assert_eq!(widths.find(2, b"A Note: and"), [Range { start, end }]);
        assert_eq!(widths.find(3, b"A Note: and"), []);
        assert_eq!(widths.find(1 + PATIENCE, b"other"), []);
        assert_eq!(widths.find(2 + PATIENCE, b"late"), []);
    }
}
