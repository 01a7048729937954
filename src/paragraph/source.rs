//! Where each item of a paragraph stands in the input, and what may be done to the input there.

use crate::linebreak::item::INFINITE_PENALTY;
use crate::units::{ScaledPoints, Units};

/// A place in the input: a passage, by its number, and a byte of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub passage: usize,
    pub at: usize,
}

/// A font, by its place in the paragraph's list of those that it letterspaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FontId(pub(super) u32);

/// What may be put into the input just before some text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Insertable {
    #[default]
    Anything,
    /// Whole lines, but no motion: the text is in a macro call, or counts from the start of its line.
    Lines,
    /// Only requests, since an input trap is counting text lines.
    Requests,
}

/// How the input is cut where an output line ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CutMethod {
    /// By a newline in a text line.
    #[default]
    Newline,
    /// By a newline between a closing and an opening delimiter of eqn's.
    Equation,
    Slot(Slot),
}

/// A string in a macro's argument, which ends the input line when the macro sets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    /// The macro sets it at this reading, of so many. The others are tests and measurements.
    pub reading: u8,
    pub readings: u8,
    /// The macro has set an input trap, which must not count the lines that the slot adds.
    pub is_trapped: bool,
    /// The macro has stopped justifying, and this is its `.ad` mode.
    pub adjustment: Option<u8>,
    /// The text is diverted, and set when the diversion is read back.
    pub is_diverted: bool,
    pub place: SlotPlace,
    /// The width of what the macro has yet to set between the slot and the break.
    pub punctuation: i32,
}

/// Where a slot stands, for a break at a gap that the macro makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlotPlace {
    /// Where the next line begins, as for every other break.
    AtBreak,
    /// Before a gap that is the macro's own newline.
    BeforeGap,
    /// One on each side of the gap. The first has groff break at it.
    AroundGap,
}

impl Slot {
    pub fn of(reading: u8, readings: u8) -> Slot {
        Slot {
            reading,
            readings,
            is_trapped: false,
            adjustment: None,
            is_diverted: false,
            place: SlotPlace::AtBreak,
            punctuation: 0,
        }
    }
}

/// How far a measurement may be from what troff will set.
#[derive(Clone, Copy, Debug, Default)]
pub struct WidthError {
    /// Always for a box, and for any other item when a line is broken at it.
    pub width: Units,
    /// In the count of glyphs, each of which takes the line's letterspacing.
    pub glyphs: i32,
}

/// What the breakers need not know about an item.
#[derive(Clone, Copy, Debug, Default)]
pub struct ItemSource {
    /// Where the next line begins if this item is broken at.
    pub position: Position,
    pub insertable: Insertable,
    pub cut: CutMethod,
    /// The spaces of a gap, which end at `position`.
    pub spaces: u32,
    pub error: WidthError,
    /// The part of a gap, or of a box that is a `\ `, that `.ss` scales.
    pub space: Units,
    /// The gap is made where kpfill's `.ss` is not in force.
    pub ignores_spacing: bool,
    /// The font, if it is one to letterspace.
    pub font: Option<FontId>,
    /// groff might find a break here that kpfill cannot make.
    pub hides_breaks: bool,
    /// The author's `\p` makes this break.
    pub forced: bool,
    /// This penalty is one of kpfill's rules, which groff does not know.
    pub by_rule: bool,
}

impl ItemSource {
    pub fn at(position: Position) -> ItemSource {
        ItemSource {
            position,
            ..ItemSource::default()
        }
    }
}

/// A gap between words.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub width: Units,
    pub penalty: Option<i32>,
    pub source: ItemSource,
}

impl Gap {
    /// A gap that so many spaces of the input make, or a newline if there are none. `space` is the
    /// word space in force.
    pub fn new(width: Units, space: Units, spaces: usize) -> Gap {
        let source = ItemSource {
            space: space.min(width).max(Units::ZERO),
            spaces: u32::try_from(spaces).unwrap_or_default(),
            ..ItemSource::default()
        };
        Gap {
            width,
            penalty: None,
            source,
        }
    }

    /// A gap at which groff could break a line and kpfill cannot.
    pub fn out_of_reach(mut self) -> Gap {
        self.penalty = Some(INFINITE_PENALTY);
        self.source.hides_breaks = true;
        self
    }
}

/// Which of a line's changes of spacing may be in force during a passage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PassageKind {
    /// Text whose fonts are known: all of them.
    Text,
    /// Text that may change or restore the type size: all but the scaling of glyphs.
    SizedText,
    /// Text of which only the width is known: only the word space.
    Opaque,
    /// It sets nothing in this paragraph, but may set a footnote: none.
    Aside,
}

/// Passages in a row that are of one kind and begin in one state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PassageRun {
    pub kind: PassageKind,
    pub size: ScaledPoints,
    pub ligatures: u8,
    /// Word and sentence space; `None` if a passage changes them or depends on them.
    pub spacing: Option<(i32, i32)>,
    /// A macro in them uses `.ss` or `.tkf` itself, and so may undo the line's.
    pub resets: bool,
}
