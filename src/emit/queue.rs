//! The passages that may still get edits.

use std::collections::VecDeque;
use std::io;
use std::rc::Rc;

use super::edit::{Edit, EditKind};
use super::strings::WrittenOut;
use crate::paragraph::{Paragraph, Position};
use crate::troff::reader::Passage;
use crate::troff::strings::StringUse;

struct Entry {
    passage: Rc<Passage>,
    /// Those at each place are in the order in which they take effect.
    edits: Vec<Edit>,
    strings: Option<WrittenOut>,
    /// The author's passage, and the paragraph for whose sake it was replaced.
    replaced: Option<(Rc<Passage>, usize)>,
}

#[derive(Default)]
pub struct Queue {
    /// The number of the first.
    first: usize,
    passages: VecDeque<Entry>,
}

impl Queue {
    /// The number of the next passage.
    pub fn end(&self) -> usize {
        self.first + self.passages.len()
    }

    pub fn push(&mut self, passage: Passage) -> usize {
        self.passages.push_back(Entry {
            passage: passage.into(),
            edits: Vec::new(),
            strings: None,
            replaced: None,
        });
        self.end() - 1
    }

    pub fn get(&self, number: usize) -> &Rc<Passage> {
        &self.passages[number - self.first].passage
    }

    /// Replaces a passage by a form of it with some strings written out.
    pub fn write_out(&mut self, number: usize, passage: Passage, uses: Vec<StringUse>) {
        let entry = &mut self.passages[number - self.first];
        let original = std::mem::replace(&mut entry.passage, passage.into());
        entry.strings = Some(WrittenOut { original, uses });
    }

    /// Replaces a passage, unless the paragraph is left to groff after all.
    pub fn replace(&mut self, number: usize, passage: Passage, paragraph: usize) {
        let entry = &mut self.passages[number - self.first];
        let original = std::mem::replace(&mut entry.passage, passage.into());
        entry.replaced = Some((original, paragraph));
    }

    pub fn edit(&mut self, of: &Paragraph, edits: impl IntoIterator<Item = (Position, EditKind)>) {
        for (Position { passage, at }, kind) in edits {
            self.passages[passage - self.first].edits.push(Edit {
                at,
                kind,
                compatible: of.format().opening.compatible,
                paragraph: of.identity().number,
            });
        }
    }

    /// Takes back every edit of a paragraph.
    pub fn undo(&mut self, paragraph: usize) {
        for entry in &mut self.passages {
            entry.edits.retain(|edit| edit.paragraph != paragraph);
            if let Some((original, _)) = entry.replaced.take_if(|it| it.1 == paragraph) {
                (entry.passage, entry.strings) = (original, None);
            }
        }
    }

    /// Gives up the passages before `keep`, each with its edits in the order of their places.
    pub fn release(
        &mut self,
        keep: usize,
        mut write: impl FnMut(&Passage, &[Edit]) -> io::Result<()>,
    ) -> io::Result<()> {
        while self.first < keep
            && let Some(mut entry) = self.passages.pop_front()
        {
            self.first += 1;
            entry.edits.sort_by_key(|edit| edit.at);
            if let Some(strings) = entry.strings {
                entry.passage = strings.resolve(entry.passage, &mut entry.edits);
            }
            write(&entry.passage, &entry.edits)?;
        }
        Ok(())
    }
}
