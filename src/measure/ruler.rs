//! Foresees from the font files what glyphs and spaces add to troff's line.

use crate::groff::font::glyph::Glyph;
use crate::groff::font_state::FontState;
use crate::probe::{MarkerReport, State};
use crate::troff::escape::{Kind, Token};
use crate::units::Units;

/// Takes the tokens of some text in order.
pub struct Ruler<'a> {
    text: &'a [u8],
    /// The state in which the text begins.
    state: &'a State,
    ends_sentence: bool,
}

impl<'a> Ruler<'a> {
    pub fn new(text: &'a [u8], state: &'a State) -> Ruler<'a> {
        Ruler {
            text,
            state,
            ends_sentence: false,
        }
    }

    /// Whether the text so far ends a sentence.
    pub fn ends_sentence(&self) -> bool {
        self.ends_sentence
    }

    /// The width of a row of glyphs or spaces in the font and size of a marker. `None` for any
    /// other token, and for glyphs that are in no font.
    pub fn width(
        &mut self,
        token: &Token,
        style: &MarkerReport,
        fonts: &mut FontState,
    ) -> Option<Units> {
        match token.kind {
            Kind::Setting => None,
            Kind::Space => {
                let ends_sentence = std::mem::take(&mut self.ends_sentence);
                let face = fonts.face(&style.font, style.size).ok()?;
                let spacing = (self.state.space, self.state.sentence_space);
                Some(face.spaces(token.span.len(), spacing, ends_sentence))
            }
            Kind::Byte(_) | Kind::Special(_) => {
                let glyphs = self.glyphs(token, fonts);
                self.ends_sentence = fonts.ends_sentence(&glyphs).unwrap_or(self.ends_sentence);
                let face = fonts.face(&style.font, style.size).ok()?;
                Some(face.measure(&glyphs, self.state.shaping)?.width)
            }
            _ => {
                self.ends_sentence = false;
                None
            }
        }
    }

    /// What `\,` would add before a token, and `\/` after it.
    pub fn corrections(
        &self,
        token: &Token,
        style: &MarkerReport,
        fonts: &mut FontState,
    ) -> [Units; 2] {
        let glyphs = self.glyphs(token, fonts);
        let face = fonts.face(&style.font, style.size).ok();
        match (face, glyphs.first().zip(glyphs.last())) {
            (Some(face), Some((&first, &last))) => {
                [face.corrections(first)[0], face.corrections(last)[1]]
            }
            _ => [Units::ZERO; 2],
        }
    }

    fn glyphs(&self, token: &Token, fonts: &mut FontState) -> Vec<Glyph> {
        let glyphs = fonts.glyphs_of(self.text, token.span.clone());
        glyphs.iter().map(|&(glyph, _)| glyph).collect()
    }
}
