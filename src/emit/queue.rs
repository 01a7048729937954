//! The passages that may still get edits.

use std::collections::VecDeque;
use std::io;
use std::rc::Rc;

use super::edit::{Edit, EditKind};
use crate::paragraph::{Paragraph, Position};
use crate::troff::reader::Passage;

#[derive(Default)]
pub struct Queue {
    /// The number of the first.
    first: usize,
    /// The edits at each place are in the order in which they take effect.
    passages: VecDeque<(Rc<Passage>, Vec<Edit>)>,
}

impl Queue {
    /// The number of the next passage.
    pub fn end(&self) -> usize {
        self.first + self.passages.len()
    }

    pub fn push(&mut self, passage: Passage) -> usize {
        self.passages.push_back((passage.into(), Vec::new()));
        self.end() - 1
    }

    pub fn get(&self, number: usize) -> &Rc<Passage> {
        &self.passages[number - self.first].0
    }

    pub fn edit(&mut self, of: &Paragraph, edits: impl IntoIterator<Item = (Position, EditKind)>) {
        for (Position { passage, at }, kind) in edits {
            self.passages[passage - self.first].1.push(Edit {
                at,
                kind,
                compatible: of.format().opening.compatible,
                paragraph: of.identity().number,
            });
        }
    }

    /// Takes back every edit of a paragraph.
    pub fn undo(&mut self, paragraph: usize) {
        for (_, edits) in &mut self.passages {
            edits.retain(|edit| edit.paragraph != paragraph);
        }
    }

    /// Gives up the passages before `keep`, each with its edits in the order of their places.
    pub fn release(
        &mut self,
        keep: usize,
        mut write: impl FnMut(&Passage, &[Edit]) -> io::Result<()>,
    ) -> io::Result<()> {
        while self.first < keep
            && let Some((passage, mut edits)) = self.passages.pop_front()
        {
            self.first += 1;
            edits.sort_by_key(|edit| edit.at);
            write(&passage, &edits)?;
        }
        Ok(())
    }
}
