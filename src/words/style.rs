//! How some glyphs are set.

use std::rc::Rc;

use crate::groff::font::face::{Face, Shaping};
use crate::paragraph::{CutMethod, FontId};
use crate::probe::{MarkerReport, State};
use crate::units::{ScaledPoints, Units};

/// The part of troff's state that decides how words are set and broken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextState {
    pub font: Rc<str>,
    pub size: ScaledPoints,
    pub shaping: Shaping,
    /// Word and sentence space, in twelfths of the font's space.
    pub space: i32,
    pub sentence_space: i32,
    /// The value of `.hy`.
    pub hyphenation: u32,
    pub language: Rc<str>,
}

impl From<&State> for TextState {
    fn from(state: &State) -> TextState {
        TextState {
            font: state.font.clone(),
            size: state.size,
            shaping: state.shaping,
            space: state.space,
            sentence_space: state.sentence_space,
            hyphenation: state.hyphenation,
            language: state.language.clone(),
        }
    }
}

impl TextState {
    /// The state at a marker later in the same passage.
    pub fn at(&self, marker: &MarkerReport) -> TextState {
        TextState {
            font: marker.font.clone(),
            size: marker.size,
            hyphenation: marker.hyphenation,
            language: self.language.clone(),
            ..*self
        }
    }
}

/// A [`TextState`] with its font loaded and the paragraph's settings applied.
#[derive(Clone, Debug)]
pub struct Style {
    pub face: Rc<Face>,
    pub shaping: Shaping,
    /// The font, if it is one to letterspace.
    pub tracked: Option<FontId>,
    /// The value of `.hy`.
    pub hyphenation: u32,
    /// The font is monospaced, and the paragraph's is not.
    pub is_code: bool,
    pub locks_track: bool,
    pub locks_scale: bool,
    pub cut: CutMethod,
    /// What the document has added to the width of the hyphen.
    pub hyphen_extra: Units,
}
