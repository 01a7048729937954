//! What the breakers are given: a paragraph as boxes, glue, penalties and discretionaries.

use crate::units::Units;

/// A penalty of this size forbids a break; its negative forces one.
pub const INFINITE_PENALTY: i32 = 10_000;

/// Typeset matter of a fixed natural width.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Material {
    pub width: Units,
    /// Glyphs that letterspacing widens, each by the line's track.
    pub glyphs: i32,
    /// What the width grows by when the ligatures are given up.
    pub ligature_gain: i32,
    /// What `glyphs` grows by when the ligatures are given up.
    pub ligature_glyphs: i16,
    /// How far the first glyph may hang into the left margin when it starts a line, in units.
    pub hang_left: i32,
    /// How far the last glyph may hang into the right margin when it ends a line, in units.
    pub hang_right: i32,
    /// A line that holds this may not be letterspaced.
    pub locks_track: bool,
    /// A line that holds this may not have its glyphs widened or narrowed.
    pub locks_scale: bool,
}

/// TeX's orders of infinity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    #[default]
    Finite,
    Fil,
    Fill,
    Filll,
}

/// Space that can stretch and shrink.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Glue {
    pub width: Units,
    pub stretch: Units,
    pub shrink: Units,
    pub stretch_order: Order,
    pub shrink_order: Order,
    /// It keeps its width on a line that has other glue, as a space in code does.
    pub is_held: bool,
}

/// Why a word may be broken at some point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Join {
    /// Found by hyphenation patterns, so absent from TeX's first pass.
    Pattern {
        /// Letters before and after the break.
        before: u8,
        after: u8,
        /// The word has a hyphen of its own, which is the better place to break.
        in_compound: bool,
    },
    /// A hyphen that the author allowed at this point.
    Marked,
    /// After a hyphen or dash that is part of the text.
    Explicit,
    /// The same after a slash between two words, where groff has no break.
    Slash,
    /// A point that takes no hyphen and costs nothing.
    Free,
    /// The same between ideographs, which are set further apart to fill a line.
    Ideograph,
    /// After a separator of a URL or path: no hyphen, and only to save a gaping line.
    Separator,
    /// A hyphen that groff would add where it may mislead, as in code. The breakers pass it by.
    Reserve,
}

/// A possible break inside a word. troff adds nothing to the line after one, so unlike TeX's it
/// has no text for that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Discretionary {
    /// The width of what ends the line if the break is taken. It is not letterspaced.
    pub hyphen: Units,
    /// How far that may hang into the right margin, in units.
    pub hang: i32,
    /// Stands here if it is not. Its width may be negative: a kern or ligature across the point.
    pub replace: Material,
    pub join: Join,
}

/// One element of a paragraph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Box(Material),
    /// A word gap. A line may end here if a box or a discretionary comes just before.
    Glue(Glue),
    /// A fixed space, which goes if a line is broken just before it.
    Kern(Units),
    Penalty(i32),
    Discretionary(Discretionary),
}
