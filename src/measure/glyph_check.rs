//! Confirms that plain lines can be measured from the font files, without being sent to the probe.
//!
//! troff is asked for the width of one sample, which has each glyph of the lines once. If it agrees
//! with the font files, the document has redefined none of those glyphs.

use std::rc::Rc;

use crate::groff::font::face::{Face, Shaping};
use crate::groff::font::glyph::Glyph;
use crate::groff::font_state::FontState;
use crate::probe::{Probe, Probed, Reports, State};
use crate::troff::escape::tokens;
use crate::units::Units;

/// Letters that most fonts kern with punctuation.
const KERNED: &[u8] = b"sAyTV";

/// A sample with more special characters than this is begun anew. An alphabet fits.
const MAX_SPECIALS: usize = 120;

/// The sample grows from paragraph to paragraph, so that it can be measured before their text is
/// read, with the question that follows the paragraph macro.
pub struct GlyphCheck {
    /// Which bytes have been met as glyphs of their own.
    bytes: [bool; 256],
    specials: Vec<Box<[u8]>>,
    sample: Vec<u8>,
    /// What the sample was last made for, and its width by the font files.
    made: Option<(Rc<Face>, Shaping, Option<Units>)>,
    /// Its width by troff, and the count of changes in the probe at that time.
    answered: Option<(Units, u64)>,
}

impl Default for GlyphCheck {
    fn default() -> GlyphCheck {
        GlyphCheck {
            bytes: [false; 256],
            specials: Vec::new(),
            sample: Vec::new(),
            made: None,
            answered: None,
        }
    }
}

impl GlyphCheck {
    /// Asks for the probe's state, and has the sample measured in the same breath.
    pub fn ask_ahead(&mut self, probe: &mut Probe) -> Probed<Reports> {
        if self.is_empty() {
            return probe.ask();
        }
        probe.measure_with_answer(&self.sample);
        let reports = probe.ask()?;
        self.answered = reports.width.map(|width| (width, probe.changes()));
        Ok(reports)
    }

    /// Whether troff measures the glyphs of these lines as their font files do.
    pub fn agrees(
        &mut self,
        lines: &[&[u8]],
        state: &State,
        fonts: &mut FontState,
        probe: &mut Probe,
    ) -> Probed<bool> {
        let Ok(face) = fonts.face(&state.font, state.size) else {
            return Ok(false);
        };
        let is_fresh = self.is_empty();
        lines.iter().for_each(|line| self.add(line));
        let suits =
            |(made, shaping, _): &(_, _, _)| Rc::ptr_eq(made, &face) && *shaping == state.shaping;
        if !self.made.as_ref().is_some_and(suits) {
            let width = self.make_sample(fonts, &face, state.shaping);
            (self.made, self.answered) = (Some((face.clone(), state.shaping, width)), None);
        }
        let glyphs = self.made.as_ref().and_then(|made| made.2);
        let agrees = match glyphs.map(|width| width + face.space(state.space)) {
            Some(width) if self.answered == Some((width, probe.changes())) => true,
            Some(width) => self.ask_ahead(probe)?.width == Some(width),
            None => false,
        };
        if !agrees || self.specials.len() > MAX_SPECIALS {
            *self = GlyphCheck::default();
        }
        // The fault may lie with a glyph of some earlier line.
        Ok(agrees || !is_fresh && self.agrees(lines, state, fonts, probe)?)
    }

    /// Keeps the glyphs that have been met, since the text to come is likely to have them too.
    pub fn forget_widths(&mut self) {
        (self.made, self.answered) = (None, None);
    }

    fn is_empty(&self) -> bool {
        !self.bytes.contains(&true) && self.specials.is_empty()
    }

    fn add(&mut self, line: &[u8]) {
        // Most lines have nothing new. One with a special character never passes this test, since
        // its backslash is not a glyph, and so is never among the bytes.
        if line.iter().all(|&byte| self.bytes[usize::from(byte)]) {
            return;
        }
        for token in tokens(line, 0..line.len(), None) {
            match &line[token.span] {
                &[byte] if self.bytes[usize::from(byte)] => continue,
                &[byte] => self.bytes[usize::from(byte)] = true,
                special if self.specials.iter().any(|known| **known == *special) => continue,
                special => self.specials.push(special.into()),
            }
            self.made = None;
        }
    }

    /// Returns the width of the sample's glyphs. `None` if one is in no font, or means something
    /// else to troff.
    fn make_sample(
        &mut self,
        fonts: &mut FontState,
        face: &Face,
        shaping: Shaping,
    ) -> Option<Units> {
        let text = &mut self.sample;
        *text = (b'!'..=b'~')
            .filter(|&byte| self.bytes[usize::from(byte)])
            .collect();
        text.extend(self.specials.concat());
        // A mark that `.char` defines may keep its width, but it is no longer kerned.
        for (mark, at) in fonts.glyphs_of(text, 0..text.len()) {
            let kerns = |left, right| face.kern(left, right) != Units::ZERO;
            let before = (KERNED.iter()).find(|&&letter| kerns(Glyph::byte(letter), mark));
            let after = (KERNED.iter()).find(|&&letter| kerns(mark, Glyph::byte(letter)));
            let is_letter = (mark.as_byte()).is_some_and(|byte| byte.is_ascii_alphanumeric());
            if !is_letter && before.or(after).is_some() {
                let spelling = tokens(text, at..text.len(), None).next()?.span;
                text.extend(before);
                text.extend_from_within(spelling);
                text.extend(after);
            }
        }
        text.extend_from_slice(fonts.hyphen_spelling());
        let glyphs = fonts.glyphs_of(text, 0..text.len());
        let glyphs: Vec<Glyph> = glyphs.into_iter().map(|(glyph, _)| glyph).collect();
        text.push(b' ');
        let are_plain = glyphs.iter().all(|&glyph| fonts.meaning(glyph).is_none());
        let measured = face.measure(&glyphs, shaping).filter(|_| are_plain);
        measured.map(|measured| measured.width)
    }
}
