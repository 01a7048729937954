//! A sample of the glyphs of plain lines. If troff gives it the width that the font files do, the
//! document has redefined none of them, and the lines need not be sent to the probe.

use std::rc::Rc;

use super::compositor::Compositor;
use super::word::Style;
use crate::groff::font::face::{Face, Shaping};
use crate::groff::font::glyph::Glyph;
use crate::probe::State;
use crate::troff::escape::tokens;
use crate::units::Units;

/// Letters that most fonts kern with punctuation.
const KERNED: &[u8] = b"sAyTV";

/// A specimen with more special characters than this is begun anew.
const MAX_SPECIALS: usize = 50;

/// It grows from paragraph to paragraph, so that it can be measured before their text is read.
#[derive(Default)]
pub struct Specimen {
    bytes: Bytes,
    specials: Vec<Box<[u8]>>,
    pub text: Vec<u8>,
    /// What the text was last made for, and the width of its glyphs.
    made: Option<(Rc<Face>, Shaping, Option<Units>)>,
}

/// Which bytes have been met.
struct Bytes([bool; 256]);

impl Default for Bytes {
    fn default() -> Bytes {
        Bytes([false; 256])
    }
}

impl Specimen {
    pub fn is_empty(&self) -> bool {
        !self.bytes.0.contains(&true) && self.specials.is_empty()
    }

    pub fn add(&mut self, line: &[u8]) {
        let Bytes(met) = &mut self.bytes;
        // A backslash is never met alone, so a line with one is always read in full.
        if line.iter().all(|&byte| met[usize::from(byte)]) {
            return;
        }
        let mut has_grown = false;
        for token in tokens(line, 0..line.len(), None) {
            match &line[token.span] {
                &[byte] => has_grown |= !std::mem::replace(&mut met[usize::from(byte)], true),
                special if self.specials.iter().any(|known| **known == *special) => {}
                special => {
                    self.specials.push(special.into());
                    has_grown = true;
                }
            }
        }
        self.made.take_if(|_| has_grown);
    }

    pub fn is_too_long(&self) -> bool {
        self.specials.len() > MAX_SPECIALS
    }

    /// Whether the text is the one to measure for this style.
    pub fn is_made_for(&self, style: &Style) -> bool {
        let suits = |(face, shaping, _): &(_, _, _)| {
            Rc::ptr_eq(face, &style.face) && *shaping == style.shaping
        };
        self.made.as_ref().is_some_and(suits)
    }

    /// Brings the text up to date, and returns its width. `None` if a glyph is in no font, or
    /// means something else to troff.
    pub fn width(
        &mut self,
        compositor: &mut Compositor,
        style: &Style,
        state: &State,
    ) -> Option<Units> {
        if !self.is_made_for(style) {
            let width = self.make(compositor, style);
            self.made = Some((style.face.clone(), style.shaping, width));
        }
        Some(self.made.as_ref()?.2? + style.face.space(state.space))
    }

    fn make(&mut self, compositor: &mut Compositor, style: &Style) -> Option<Units> {
        let text = &mut self.text;
        *text = (b'!'..=b'~')
            .filter(|&byte| self.bytes.0[usize::from(byte)])
            .collect();
        text.extend(self.specials.concat());
        // A mark that `.char` defines may keep its width, but it is no longer kerned.
        for (mark, at) in compositor.glyphs(text, 0..text.len()) {
            let kerns = |left, right| style.face.kern(left, right) != Units::ZERO;
            let before = KERNED
                .iter()
                .find(|&&letter| kerns(Glyph::byte(letter), mark));
            let after = KERNED
                .iter()
                .find(|&&letter| kerns(mark, Glyph::byte(letter)));
            if mark
                .as_byte()
                .is_none_or(|byte| !byte.is_ascii_alphanumeric())
                && before.or(after).is_some()
            {
                let spelling = tokens(text, at..text.len(), None).next()?.span;
                text.extend(before);
                text.extend_from_within(spelling);
                text.extend(after);
            }
        }
        text.extend_from_slice(&compositor.typecase.hyphen.1);
        let glyphs = compositor.glyphs(text, 0..text.len());
        let glyphs: Vec<Glyph> = glyphs.into_iter().map(|(glyph, _)| glyph).collect();
        text.push(b' ');
        let typecase = &compositor.typecase;
        let active = [typecase.hyphen_indicator, typecase.field_delimiter];
        let is_inert = active
            .iter()
            .flatten()
            .all(|active| !glyphs.contains(active));
        let measured = style
            .face
            .measure(&glyphs, style.shaping)
            .filter(|_| is_inert);
        measured.map(|measured| measured.width)
    }
}
