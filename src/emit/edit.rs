//! What is added to the input, or changed in it, at one place.

use std::rc::Rc;

use crate::groff::font::mounts::FontAddress;
use crate::paragraph::{Slot, SlotPlace};
use crate::units::{ScaledPoints, Units};

/// The end of a planned line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Break {
    /// The least width that the line can have if all went as planned.
    pub least: Units,
    /// The most, where groff would not itself have broken a longer line.
    pub most: Option<Units>,
    pub next_measure: Units,
    pub spread: bool,
    pub place: SlotPlace,
    pub hyphen: Option<Rc<[u8]>>,
    /// What the line ends with. `None` if that must be switched off before the break.
    pub(super) in_force: Option<InForce>,
    /// What is left on across the break. With `None` the guard allows for a trap at any distance.
    pub(super) carried: Option<Carried>,
}

/// The spacing that kpfill has switched on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct InForce {
    pub track: Units,
    /// Word and sentence space.
    pub spacing: Option<(i32, i32)>,
}

/// What a guard needs to switch the spacing off for a trap, and on again.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Carried {
    /// The document's own word space, if that is narrowed.
    pub usual_space: Option<i32>,
    pub track: Units,
    pub fonts: Vec<FontAddress>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EditKind {
    /// Ends the input line in place of this many spaces.
    CutGap(usize),
    /// The edits here are in a macro's argument.
    Slot(Slot),
    /// Ends the input line inside a word.
    CutWord,
    /// Ends the input line in an equation, in place of this many blanks. Unless the output line ends
    /// there too, the equation needs this space.
    CutEquation(usize, Units),
    /// Ends the input line after its leading spaces, which have begun the output line.
    Indent,
    /// Begins the first page, as the text here would.
    BeginPage,
    /// Begins a paragraph, which was planned for this state.
    Open {
        measure: Units,
        justified: bool,
        size: ScaledPoints,
        font: Rc<str>,
    },
    /// Saves and restores the guard of the paragraph that another interrupts, at some depth.
    Save(usize),
    Restore(usize),
    Break(Break),
    /// Moves the edges of the line that begins here, both to the right.
    Edges {
        left: Units,
        right: Units,
    },
    Move(Units),
    /// The same on a line of its own, before a macro call.
    MoveBefore(Units),
    /// Letterspaces a font, or with zero stops doing so.
    Track(FontAddress, Units),
    Ligatures(u8),
    /// Word and sentence space, in twelfths.
    Spacing(i32, i32),
    Scale {
        size: ScaledPoints,
        height: ScaledPoints,
    },
    Unscale(ScaledPoints),
    /// Control lines, as they stand.
    Lines(Rc<[u8]>),
}

impl EditKind {
    /// Whether it switches some change of spacing on or off.
    pub fn is_switch(&self) -> bool {
        use EditKind::*;
        matches!(
            self,
            Track(..) | Ligatures(_) | Spacing(..) | Scale { .. } | Unscale(_)
        )
    }
}

#[derive(Clone, Debug)]
pub struct Edit {
    /// An offset in its passage.
    pub at: usize,
    pub kind: EditKind,
    /// troff is in compatibility mode here.
    pub compatible: bool,
    pub(super) paragraph: usize,
}

impl Edit {
    /// Control lines that belong to no paragraph.
    pub(super) fn lines(at: usize, lines: Vec<u8>) -> Edit {
        Edit {
            at,
            kind: EditKind::Lines(lines.into()),
            compatible: false,
            paragraph: 0,
        }
    }
}
