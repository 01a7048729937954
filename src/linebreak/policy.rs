//! Every figure that the breakers go by, in device units.

use super::item::Glue;
use crate::units::{Permille, Units};

/// How the breaks of justified text are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    /// Knuth-Plass, with a smooth cost on what the reader sees.
    Smooth,
    /// Knuth-Plass, exactly as in TeX82.
    Tex,
    /// TeX's demerits on the slack that letters leave, in tiers of tolerance.
    Blend,
    /// Greedy, with look-ahead and letterspacing.
    Schaffter,
}

/// A model and all its parameters, for one size of type on one device.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Policy {
    pub model: Model,
    /// Lines to add to the best layout, or to take from it.
    pub looseness: i32,
    /// The greatest badness of a line before a last resort is tried.
    pub tolerance: i32,
    pub space_stretch: Permille,
    pub space_shrink: Permille,
    /// No gap is made narrower than this, since words would run together.
    pub min_gap: Units,
    /// A line of last resort whose gaps would each grow by more than this is left ragged.
    pub max_gap: Units,
    pub letters: Letters,
    pub smooth: Smooth,
    pub tex: Tex,
    pub blend: Blend,
    pub schaffter: Schaffter,
}

impl Policy {
    /// The glue for a gap that is made of word spaces of some width. The gaps of a line all lose as
    /// much, so a long one can spare no more than the rest.
    pub fn gap(&self, width: Units, space: Units) -> Glue {
        let space = if space > Units::ZERO { space } else { width };
        Glue {
            width,
            stretch: self.space_stretch.of(width.abs()),
            shrink: self
                .space_shrink
                .of(space.max(Units::ZERO))
                .min(self.spare(space)),
            ..Glue::default()
        }
    }

    /// The most that any model may take from a word space of this width.
    pub(super) fn spare(&self, space: Units) -> Units {
        (space - self.min_gap).max(Units::ZERO)
    }

    /// How much Schaffter's breaker may take from it.
    pub(super) fn schaffter_give(&self, space: Units) -> Units {
        let give = Permille(1000 - self.schaffter.min_space.0).of(space);
        give.min(self.spare(space))
    }
}

/// What may be done to the letters of a line, so that its gaps change less.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Letters {
    pub track: bool,
    /// The part of the slack, after any glyph scaling, that goes into letterspacing.
    pub share: Permille,
    pub max_track: Units,
    pub min_track: Units,
    /// In place of `max_track` for ideographs, which have no gaps to take the slack.
    pub max_ideograph_track: Units,
    pub scale: bool,
    /// The part of the slack that goes into the width of glyphs.
    pub scale_share: Permille,
    pub max_scale: Permille,
    pub hang: bool,
    /// Ligatures are given up on a line tracked by more than this, either way.
    pub ligature_limit: Units,
}

/// The demerits of the smooth model. Those for an amount grow with its square.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Smooth {
    /// For gaps that are a whole space off.
    pub gap: i64,
    /// For letterspacing of 1% of the em.
    pub track: i64,
    /// For glyphs 1% off their width.
    pub scale: i64,
    /// For a line whose slack is 1% of the measure, wherever that goes.
    pub grey: i64,
    /// For gaps that differ by a whole space from those of the line before.
    pub jump: i64,
    /// For a ragged line that is one em short.
    pub rag: i64,
    pub hyphen: i64,
    pub explicit_hyphen: i64,
    /// For a hyphen in ragged text, besides `hyphen`.
    pub ragged_hyphen: i64,
    /// For each letter by which a part of a hyphenated word falls short of four.
    pub edge_hyphen: i64,
    pub compound_hyphen: i64,
    pub double_hyphen: i64,
    /// For each hyphen of a run after the second.
    pub ladder: i64,
    /// For a hyphen on the last line but one.
    pub final_hyphen: i64,
    pub split_last_word: i64,
    pub separator: i64,
    /// For a last line of one word, or of no width.
    pub runt: i64,
    /// A last line narrower than this costs a part of `runt`.
    pub runt_width: Units,
    /// A last line that would end nearer the margin than this is filled.
    pub last_line_gap: Units,
    pub river: i64,
}

/// TeX's parameters of the same names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tex {
    pub pretolerance: i32,
    pub emergency_stretch: Units,
    pub line_penalty: i32,
    pub hyphen_penalty: i32,
    pub ex_hyphen_penalty: i32,
    /// For a break inside a URL, which TeX does not know.
    pub separator_penalty: i32,
    pub double_hyphen_demerits: i64,
    pub final_hyphen_demerits: i64,
    pub adj_demerits: i64,
    pub left_skip: Glue,
    pub right_skip: Glue,
    pub par_fill_skip: Glue,
    /// Keep an overfull line, as TeX does, where a very loose one would avoid it.
    pub allows_overfull: bool,
}

/// What blended justification adds to TeX's parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Blend {
    /// The greatest ratio of each pass, rising.
    pub tiers: std::sync::Arc<[Permille]>,
    /// When every tier fails, fill greedily. Otherwise accept any ratio.
    pub greedy: bool,
}

/// The parameters of Schaffter's breaker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Schaffter {
    /// The narrowest word space, as a part of the natural one.
    pub min_space: Permille,
    pub step: Units,
    /// How many steps letterspacing may take, out and in.
    pub steps_out: i64,
    pub steps_in: i64,
    /// A line this near the measure, in spaces, is closed by letterspacing and never by a hyphen.
    pub closeness: Permille,
    /// The first word that overflows is tried at the narrowest spaces.
    pub look_ahead: bool,
}
