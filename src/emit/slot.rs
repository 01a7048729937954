//! Writes the edits that lie inside a macro's arguments.
//!
//! Each place gets a *slot*: a reference to a string that holds its edits, and that waits through
//! copy mode. The string's name counts how often the reference has been read, so the slot is empty
//! when the macro only tests or measures the argument, or keeps it to set again. The macros are in
//! `macros/slot.tmac`.

use std::io::Write;

use super::edit::{Edit, EditKind};
use super::request;
use crate::paragraph::{Slot, SlotPlace};
use crate::troff::reader::Passage;

/// A passage with slots in it.
#[derive(Default)]
pub struct Slotted {
    /// The lines that fill the slots, and those that empty them again.
    pub before: Vec<u8>,
    pub after: Vec<u8>,
    pub text: Vec<u8>,
}

/// The edits are in the order of their places. `count` is the number of slots made so far.
pub fn write(passage: &Passage, edits: &[Edit], count: &mut usize) -> Slotted {
    let places = places(edits);
    let last_trapped = (places.iter()).rposition(|place| place.cuts() && place.slot.is_trapped);
    let (mut out, mut copied) = (Slotted::default(), 0);
    for (index, place) in places.iter().enumerate() {
        *count += 1;
        let (name, slot) = (format!("kp-{count}"), place.slot);
        let string = format!("{name}-{}", slot.reading);
        for other in (1..=slot.readings).filter(|&other| other != slot.reading) {
            _ = writeln!(out.before, ".ds {name}-{other}");
        }
        _ = writeln!(out.before, ".nr {name} 0 1");
        let body = place.body(passage.origin.line, last_trapped == Some(index));
        define(&string, &body, &mut out.before);
        _ = writeln!(out.after, ".ds {string}\n.nr {name} {} 0", slot.reading);

        out.text.extend(&passage.text[copied..place.at]);
        copied = place.at;
        let shield = if slot.is_diverted { "\\?" } else { "" };
        _ = write!(out.text, "{shield}\\E*[{name}-\\En+[{name}]]{shield}");
    }
    out.text.extend(&passage.text[copied..]);
    if places.iter().any(|place| place.slot.is_diverted) {
        forbid_breaks(&mut out.text);
    }
    if last_trapped.is_some() {
        out.before.extend(b".if \\n(k_ .kp-hold\n");
        out.after.extend(b".if d kp-it .kp-overdue\n");
    }
    out
}

/// Lengthens the line between the first and the last line of a call, whose text troff fills once in a
/// diversion and then again. The hyphens and the spread gaps of the first filling would stay.
fn forbid_breaks(call: &mut Vec<u8>) {
    let starts = Vec::from_iter(memchr::memchr_iter(b'\n', call).map(|end| end + 1));
    if let [second, .., last, _] = starts[..] {
        call.splice(last..last, *b".kp-ll\n");
        call.splice(second..second, *b".kp-ll 100000000u\n");
    }
}

/// Appends the definition of a slot's string.
fn define(name: &str, body: &[u8], out: &mut Vec<u8>) {
    let has_lines = body.contains(&b'\n');
    _ = match has_lines {
        true => writeln!(out, ".de {name}"),
        false => write!(out, ".ds {name} "),
    };
    if body.starts_with(b"\n") {
        // chem would drop an empty line.
        out.extend(b"\\\"");
    }
    for &byte in body {
        out.extend(std::iter::repeat_n(byte, 1 + usize::from(byte == b'\\')));
    }
    out.push(b'\n');
    if has_lines {
        _ = writeln!(out, "..\n.chop {name}\n.if \\n(k_=0 .ds {name}");
    }
}

/// One slot, with its edits.
struct Place<'a> {
    at: usize,
    slot: Slot,
    edits: &'a [Edit],
    /// It ends the input line without making a gap.
    is_joined: bool,
}

fn places(edits: &[Edit]) -> Vec<Place<'_>> {
    let mut places = Vec::new();
    for edits in edits.chunk_by(|one, other| one.at == other.at) {
        let (at, mut slot, mut is_joined, mut spaces) = (edits[0].at, Slot::of(1, 1), false, 0);
        for edit in edits {
            match edit.kind {
                EditKind::Slot(found) => slot = found,
                EditKind::CutWord => is_joined = true,
                EditKind::CutGap(count) => spaces = count,
                _ => {}
            }
        }
        let place = |at, edits, is_joined| Place {
            at,
            slot,
            edits,
            is_joined,
        };
        let ending = (edits.iter()).position(|edit| matches!(edit.kind, EditKind::Break(_)));
        match ending.filter(|_| slot.place == SlotPlace::AroundGap) {
            Some(ending) => {
                let (ends, begins) = edits.split_at(ending + 1);
                places.push(place(at - spaces, ends, true));
                places.extend((!begins.is_empty()).then(|| place(at, begins, true)));
            }
            None => places.push(place(at, edits, is_joined)),
        }
    }
    places
}

impl Place<'_> {
    /// Whether it ends the input line. A motion does not.
    fn cuts(&self) -> bool {
        let is_motion = |edit: &Edit| matches!(edit.kind, EditKind::Move(_) | EditKind::Slot(_));
        !self.edits.iter().all(is_motion)
    }

    /// What the string holds. The input trap is set again by one that `releases` it.
    fn body(&self, line: usize, releases: bool) -> Vec<u8> {
        let mut body = Vec::new();
        if self.cuts() {
            body.extend(if self.is_joined { &b"\\c\n"[..] } else { b"\n" });
            if self.slot.adjustment.is_some() {
                body.extend(b".if \\n(k_ .ad b\n");
            }
            for edit in self.edits {
                request::write(edit, line, &mut body);
            }
            if let Some(mode) = self.slot.adjustment {
                _ = writeln!(body, ".ad {mode}");
            }
            if releases {
                body.extend(b".kp-release\n");
            }
            // What follows must be neither a request nor a blank line. A dummy would keep a gap.
            body.extend(match self.slot.place {
                SlotPlace::BeforeGap => &b"\\R'k_ +0'"[..],
                _ => b"\\&",
            });
        }
        for edit in self.edits {
            if let EditKind::Move(distance) = edit.kind {
                request::motion(distance, &mut body);
            }
        }
        body
    }
}
