//! Leaves on across a break the spacing that the lines on both sides of it have.
//!
//! Each line's edits switch its spacing on and off again, since the break may spring a trap whose text
//! must have none. Here the break is told what is on instead, and its guard switches that off only if a
//! trap is near or a check fails.

use std::borrow::Cow;

use super::edit::{Carried, Edit, EditKind, InForce};
use super::extra_space::ExtraSpace;
use crate::groff::font::mounts::FontAddress;
use crate::troff::reader::Passage;
use crate::units::Units;

/// How many names and positions of fonts the guard macros take.
const MOST_FONTS: usize = 5;

/// The edits of the next passage to be written, without the switches that its breaks make needless.
pub fn across_breaks<'a>(
    passage: &Passage,
    edits: &'a [Edit],
    extra_space: &mut ExtraSpace,
) -> Cow<'a, [Edit]> {
    let (mut edits, mut next) = (Cow::Borrowed(edits), 0);
    let is_doubted = extra_space.read(passage);
    let is_break = |edit: &Edit| matches!(edit.kind, EditKind::Break(_));
    while let Some(found) = edits[next..].iter().position(is_break) {
        let mut index = next + found;
        let has_begun = edits[index].at > 0;
        if !extra_space.end_line(is_doubted && has_begun) {
            index = carry(edits.to_mut(), index);
        }
        next = index + 1;
    }
    extra_space.add_to_line(is_doubted);
    edits
}

/// Changes the edits around the break at `index`, and returns its new index.
fn carry(edits: &mut Vec<Edit>, mut index: usize) -> usize {
    let EditKind::Break(ending) = &edits[index].kind else {
        return index;
    };
    let (Some(InForce { track, spacing }), has_hyphen) = (ending.in_force, ending.hyphen.is_some())
    else {
        return index;
    };
    let place = (edits[index].at, edits[index].paragraph);
    let is_beside = |edit: &Edit| {
        let is_edges = matches!(edit.kind, EditKind::Edges { .. });
        (edit.at, edit.paragraph) == place && (edit.kind.is_switch() || is_edges)
    };
    let offs = edits[..index].iter().rev().take_while(|it| is_beside(it));
    let mut carried = Carried {
        track,
        ..Carried::default()
    };
    let mut off = index - offs.count();
    while off < index {
        let mut ons = edits[index + 1..].iter().take_while(|it| is_beside(it));
        let on = ons.position(|on| is_same_switch(&edits[off].kind, &on.kind));
        let Some(on) = on.map(|on| index + 1 + on) else {
            off += 1;
            continue;
        };
        let is_unchanged = match (&edits[off].kind, &edits[on].kind) {
            (&EditKind::Spacing(usual, _), &EditKind::Spacing(word, sentence)) => {
                carried.usual_space = Some(usual);
                spacing == Some((word, sentence))
            }
            (_, EditKind::Track(font, amount)) if !has_hyphen && has_room(&carried, font) => {
                carried.fonts.push(font.clone());
                *amount == track
            }
            _ => {
                off += 1;
                continue;
            }
        };
        if is_unchanged {
            edits.remove(on);
        }
        edits.remove(off);
        index -= 1;
    }
    if let EditKind::Break(ending) = &mut edits[index].kind {
        ending.carried = Some(carried);
    }
    index
}

/// Whether the second switches on what the first switches off.
fn is_same_switch(off: &EditKind, on: &EditKind) -> bool {
    match (off, on) {
        (EditKind::Spacing(..), EditKind::Spacing(..)) => true,
        (EditKind::Track(one, Units::ZERO), EditKind::Track(other, _)) => one == other,
        _ => false,
    }
}

/// Whether the guard can be given one more font. It cannot reach one whose name is translated.
fn has_room(carried: &Carried, font: &FontAddress) -> bool {
    let fonts = carried.fonts.iter().chain([font]);
    !font.is_translated && fonts.map(|it| 1 + it.positions.len()).sum::<usize>() <= MOST_FONTS
}
