//! The passages that may still get edits.

use std::collections::{BTreeSet, VecDeque};
use std::io;
use std::rc::Rc;

use super::edit::{Edit, EditKind};
use super::stored::{self, Fillings};
use super::strings::WrittenOut;
use crate::measure::{Places, Site, StoredSlot, splice};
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
    /// Set for an excerpt of stored text, which is not written itself.
    places: Option<Places>,
    slots: Slots,
}

/// What the excerpts later in the queue mean for a passage.
#[derive(Default)]
struct Slots {
    /// The last excerpt whose edits must be final before it is written.
    waits_for: usize,
    /// The slots to be declared before it, and the offsets of those in it.
    declared: BTreeSet<Position>,
    inside: BTreeSet<usize>,
    /// The slots to be filled before it, and the call after which they are emptied.
    filled: Option<(Fillings, usize)>,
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
            places: None,
            slots: Slots::default(),
        });
        self.end() - 1
    }

    pub fn push_excerpt(&mut self, passage: Passage, places: Places) -> usize {
        let number = self.push(passage);
        let anchors = [places.start, places.end]
            .into_iter()
            .filter_map(|site| match site {
                Site::Slot(slot) => Some(slot.anchor),
                _ => None,
            });
        for earlier in anchors.chain([places.armed_at]) {
            self.entry(earlier).slots.waits_for = number;
        }
        self.entry(number).places = Some(places);
        number
    }

    fn entry(&mut self, number: usize) -> &mut Entry {
        &mut self.passages[number - self.first]
    }

    pub fn get(&self, number: usize) -> &Rc<Passage> {
        &self.passages[number - self.first].passage
    }

    /// Replaces a passage by a form of it with some strings written out.
    pub fn write_out(&mut self, number: usize, passage: Passage, uses: Vec<StringUse>) {
        let entry = self.entry(number);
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
            self.entry(passage).edits.push(Edit {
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

    /// Gives up the passages before `keep`, each with its number, and its edits in the order of
    /// their places.
    pub fn release(
        &mut self,
        keep: usize,
        mut write: impl FnMut(usize, &Passage, &[Edit]) -> io::Result<()>,
    ) -> io::Result<()> {
        while let Some(waits_for) = self.passages.front().map(|entry| entry.slots.waits_for)
            && self.first.max(waits_for) < keep
        {
            (self.first..=waits_for).for_each(|number| self.place_edits(number));
            let Some(mut entry) = self.passages.pop_front() else {
                break;
            };
            self.first += 1;
            if entry.places.is_some() {
                continue;
            }
            self.write_slots(&mut entry);
            entry.edits.sort_by_key(|edit| edit.at);
            if let Some(strings) = entry.strings {
                entry.passage = strings.resolve(entry.passage, &mut entry.edits);
            }
            write(self.first - 1, &entry.passage, &entry.edits)?;
        }
        Ok(())
    }

    /// If this is an excerpt, moves its edits to the call that sets it and to slots in its text.
    fn place_edits(&mut self, number: usize) {
        let entry = self.entry(number);
        let Some(places) = entry.places.clone().filter(|_| !entry.edits.is_empty()) else {
            return;
        };
        let (excerpt, mut edits) = (entry.passage.clone(), std::mem::take(&mut entry.edits));
        edits.sort_by_key(|edit| edit.at);
        let end = self.get(places.call).text.len();
        let filled = &mut self.entry(places.armed_at).slots.filled;
        let (fillings, _) = filled.get_or_insert((Fillings::default(), places.call));
        let (around, slots) = fillings.add(&excerpt, &places, edits, end);
        self.entry(places.call).edits.extend(around);
        for StoredSlot {
            position, anchor, ..
        } in slots
        {
            self.entry(anchor).slots.declared.insert(position);
            self.entry(position.passage)
                .slots
                .inside
                .insert(position.at);
        }
    }

    /// Changes a passage that has just left the queue for the slots in it and around it.
    fn write_slots(&mut self, entry: &mut Entry) {
        let (number, slots) = (self.first - 1, std::mem::take(&mut entry.slots));
        let mut lines: Vec<u8> = slots
            .declared
            .into_iter()
            .flat_map(stored::declaration)
            .collect();
        if let Some((fillings, call)) = slots.filled {
            let [before, after] = fillings.lines();
            lines.extend(before);
            let call = if call == number {
                &mut *entry
            } else {
                self.entry(call)
            };
            // An empty passage stands for the end of the document, which comes after any request.
            let end = call.passage.text.len();
            call.edits
                .extend((end > 0).then(|| Edit::lines(end, after)));
        }
        if !lines.is_empty() {
            entry.edits.insert(0, Edit::lines(0, lines));
        }
        if !slots.inside.is_empty() {
            let escape = |at| {
                (
                    at,
                    stored::escape(Position {
                        passage: number,
                        at,
                    }),
                )
            };
            let escapes: Vec<_> = slots.inside.into_iter().map(escape).collect();
            let old = Rc::make_mut(&mut entry.passage);
            let (length, text) = (old.text.len(), splice(&old.text, &escapes));
            for edit in entry.edits.iter_mut().filter(|edit| edit.at == length) {
                edit.at = text.len();
            }
            old.text = text;
        }
    }
}
