//! Turns the edits of stored text into slots where it is written, and into the strings that fill
//! them for one call.
//!
//! A slot is a string whose name counts the readings of the text. Outside the call that it is filled
//! for, the count stands at 0, and that string is empty.

use std::collections::BTreeMap;
use std::io::Write;

use super::edit::{Edit, EditKind};
use super::request;
use crate::measure::{Inside, Places, Site, StoredSlot};
use crate::paragraph::Position;
use crate::troff::reader::Passage;

/// What a slot does at one reading.
#[derive(Default)]
struct Filling {
    /// What ends the input line before the requests, if a line break is made there.
    cut: Option<&'static str>,
    requests: Vec<u8>,
}

/// The slots that are filled for one call.
#[derive(Default)]
pub struct Fillings(BTreeMap<StoredSlot, Filling>);

fn name(Position { passage, at }: Position) -> String {
    format!("kp-{passage}.{at}")
}

/// The escape that stands in the stored text.
pub fn escape(position: Position) -> Vec<u8> {
    format!("\\E*[{0}-\\En+[{0}]]", name(position)).into()
}

/// The lines that must come before a slot is first read.
pub fn declaration(position: Position) -> Vec<u8> {
    format!(".do nr {0} 0 0\n.do ds {0}-0\n", name(position)).into()
}

impl Fillings {
    /// Takes the edits of an excerpt, which are in order. Returns those that go around the call,
    /// whose length is `end`, and the slots that have the others.
    pub fn add(
        &mut self,
        excerpt: &Passage,
        places: &Places,
        edits: Vec<Edit>,
        end: usize,
    ) -> (Vec<Edit>, Vec<StoredSlot>) {
        let (mut around, mut slots, mut is_broken) = (Vec::new(), Vec::new(), false);
        for edit in edits {
            let site = match (&places.inside, places.start) {
                _ if edit.at == 0 => places.start,
                _ if edit.at == excerpt.text.len() || is_broken => places.end,
                (Inside::Text(offsets), Site::Slot(start)) => Site::Slot(StoredSlot {
                    position: Position {
                        at: offsets[edit.at],
                        ..start.position
                    },
                    starts_line: false,
                    ..start
                }),
                _ => places.start,
            };
            let filling = match site {
                Site::Slot(slot) => {
                    slots.push(slot);
                    self.0.entry(slot).or_default()
                }
                Site::BeforeCall | Site::AfterCall => {
                    let at = if site == Site::BeforeCall { 0 } else { end };
                    around.push(Edit { at, ..edit });
                    continue;
                }
            };
            match (&edit.kind, &places.inside) {
                (EditKind::Break(ending), Inside::Gap(head)) if edit.at > 0 => {
                    let least = ending.least - *head;
                    _ = writeln!(filling.requests, ".kp-later {least}");
                    is_broken = true;
                }
                // chem would drop an empty line.
                (EditKind::CutGap(_), Inside::Text(_)) => filling.cut = Some("\\\"\n"),
                (EditKind::CutWord, _) => filling.cut = Some("\\c\n"),
                _ => request::write(&edit, excerpt.origin.line, &mut filling.requests),
            }
        }
        (around, slots)
    }

    /// The lines that fill the slots, and those that empty them again.
    pub fn lines(&self) -> [Vec<u8>; 2] {
        let (mut before, mut after, mut last) = (Vec::new(), Vec::new(), None);
        for (slot, filling) in &self.0 {
            let name = name(slot.position);
            if last.replace(slot.position) != Some(slot.position) {
                _ = writeln!(before, ".nr {name} 0 1");
                (1..=slot.readings).for_each(|n| _ = writeln!(before, ".ds {name}-{n}"));
                _ = writeln!(after, ".nr {name} 0 0");
            }
            // In the middle of a line the slot ends that line, and begins another with a dummy.
            let (opening, closing) = match filling {
                _ if slot.starts_line => ("", ""),
                Filling { cut: Some(cut), .. } => (*cut, "\\&\n"),
                _ => ("\\c\n", "\\)\n"),
            };
            _ = writeln!(before, ".de {name}-{}", slot.reading);
            for &byte in [opening.as_bytes(), &filling.requests, closing.as_bytes()]
                .concat()
                .iter()
            {
                before.extend(std::iter::repeat_n(byte, 1 + usize::from(byte == b'\\')));
            }
            before.extend(b"..\n");
            if !slot.starts_line {
                _ = writeln!(before, ".chop {name}-{}", slot.reading);
            }
        }
        [before, after]
    }
}
