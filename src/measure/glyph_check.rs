//! Confirms that text can be measured from the font files, without being sent to the probe.
//!
//! troff is asked for the width of a sample, which has each glyph of the text once. If it agrees
//! with the font files, the document has redefined none of those glyphs. That stands until the probe
//! is sent a line that it suspects.

use std::rc::Rc;

use crate::groff::font::face::{Face, Shaping};
use crate::groff::font::glyph::Glyph;
use crate::groff::font_state::FontState;
use crate::probe::{Probe, Probed, Reports, State};
use crate::troff::escape::tokens;
use crate::units::{ScaledPoints, Units};

/// Letters that most fonts kern with many other glyphs.
const KERNED: &[u8] = b"sAyTVvwor";

/// A sample with more special characters than this is begun anew. An alphabet fits.
const MAX_SPECIALS: usize = 120;

const MAX_SAMPLES: usize = 40;

#[derive(Default)]
pub struct GlyphCheck {
    samples: Vec<Sample>,
    /// The one for the font that text was last begun in.
    usual: usize,
    /// The samples test the kerning of letters too.
    is_thorough: bool,
}

/// The glyphs met in one font. It grows from paragraph to paragraph, so that it can be measured
/// before their text is read, with the question that follows the paragraph macro.
struct Sample {
    face: Rc<Face>,
    shaping: Shaping,
    /// Which bytes have been met as glyphs of their own.
    bytes: [bool; 256],
    specials: Vec<Box<[u8]>>,
    /// Its text and the width of that by the font files, unless it has grown since.
    made: Option<(Vec<u8>, Units)>,
    /// The count of upheavals, and the page, when that text last agreed.
    agreed: Option<(u64, i64)>,
}

/// Whether some text has a special character that only troff can measure in a font.
pub fn has_stranger(
    text: &[u8],
    (font, size): (&str, ScaledPoints),
    fonts: &mut FontState,
) -> bool {
    text.contains(&b'\\')
        && fonts.face(font, size).is_ok_and(|face| {
            let glyphs = fonts.glyphs_of(text, 0..text.len());
            glyphs.into_iter().any(|(glyph, _)| !face.has(glyph))
        })
}

impl GlyphCheck {
    /// Asks for the probe's state, and has a sample that is due measured in the same breath.
    pub fn ask_ahead(&mut self, probe: &mut Probe) -> Probed<Reports> {
        let is_due = probe.suspects().is_sample_due();
        // A page's traps have run macros too.
        let is_old = |(_, page)| probe.state().is_some_and(|state| state.page != page);
        let usual = self.samples.get_mut(self.usual);
        let Some(sample) = usual.filter(|it| it.agreed.is_some_and(|at| is_due || is_old(at)))
        else {
            return probe.ask();
        };
        (sample.made.iter()).for_each(|(text, _)| probe.measure_with_answer(text));
        let reports = probe.ask()?;
        let suits = |state: &&State| {
            (&*state.font, state.size, state.shaping)
                == (&sample.face.name, sample.face.size, sample.shaping)
        };
        if let Some(state) = probe.state().filter(suits).cloned() {
            sample.judge((reports.width, true), &state, probe);
        }
        Ok(reports)
    }

    /// Whether troff measures the glyphs of some texts as their font files do. They are in `font`,
    /// to which the `escapes` lead from the probe's state.
    pub fn agrees(
        &mut self,
        texts: &[&[u8]],
        (state, font, escapes): (&State, &str, &[u8]),
        fonts: &mut FontState,
        probe: &mut Probe,
    ) -> Probed<bool> {
        let Ok(face) = fonts.face(font, state.size) else {
            return Ok(false);
        };
        if probe.suspects().has_redefined() && !std::mem::replace(&mut self.is_thorough, true) {
            self.forget_widths();
        }
        let (index, is_usual) = (self.sample_for(face, state.shaping), escapes.is_empty());
        self.usual = if is_usual { index } else { self.usual };
        let sample = &mut self.samples[index];
        if sample.specials.len() > MAX_SPECIALS {
            sample.clear();
        }
        let was_empty = !sample.bytes.contains(&true) && sample.specials.is_empty();
        texts.iter().for_each(|text| sample.add(text));
        let suspects = probe.suspects();
        let holds = |(upheavals, page)| {
            let is_due =
                suspects.is_sample_due() || suspects.trusts_nothing() && page != state.page;
            upheavals == suspects.upheavals() && !(is_usual && is_due)
        };
        if sample.agreed.is_some_and(holds) {
            return Ok(true);
        }
        if sample.made.is_none() {
            sample.made = sample.make(self.is_thorough, fonts);
            if is_usual {
                suspects.retry();
            }
        }
        let mut width = None;
        if let Some((text, _)) = &sample.made {
            probe.measure_with_answer(&[escapes, text].concat());
            width = probe.ask()?.width;
        }
        if sample.judge((width, is_usual), state, probe) {
            return Ok(true);
        }
        // The fault may lie with a glyph of some earlier text.
        Ok(!was_empty && self.agrees(texts, (state, font, escapes), fonts, probe)?)
    }

    /// Keeps the glyphs that have been met, since the text to come is likely to have them too.
    pub fn forget_widths(&mut self) {
        for sample in &mut self.samples {
            (sample.made, sample.agreed) = (None, None);
        }
    }

    fn sample_for(&mut self, face: Rc<Face>, shaping: Shaping) -> usize {
        let is_it = |known: &Sample| Rc::ptr_eq(&known.face, &face) && known.shaping == shaping;
        self.samples.iter().position(is_it).unwrap_or_else(|| {
            if self.samples.len() >= MAX_SAMPLES {
                self.samples.clear();
            }
            self.samples.push(Sample {
                face,
                shaping,
                // Each glyph that is added later costs a question.
                bytes: std::array::from_fn(|byte| {
                    (byte as u8).is_ascii_alphanumeric() || b" (),.:;".contains(&(byte as u8))
                }),
                specials: Vec::new(),
                made: None,
                agreed: None,
            });
            self.samples.len() - 1
        })
    }
}

impl Sample {
    /// Whether troff's width for it is that of the font files. If it `is_usual`, it speaks for the
    /// lines that are suspected. One that differs is emptied.
    fn judge(
        &mut self,
        (width, is_usual): (Option<Units>, bool),
        state: &State,
        probe: &mut Probe,
    ) -> bool {
        let space = self.face.space(state.space);
        let agrees = (self.made.as_ref()).is_some_and(|made| Some(made.1 + space) == width);
        let suspects = probe.suspects();
        match agrees {
            true if is_usual => suspects.acquit(),
            false if is_usual => suspects.convict(self.agreed.is_some()),
            _ => {}
        }
        match agrees {
            true => self.agreed = Some((suspects.upheavals(), state.page)),
            false => self.clear(),
        }
        agrees
    }

    fn clear(&mut self) {
        (self.bytes, self.made, self.agreed) = ([false; 256], None, None);
        self.specials.clear();
    }

    fn add(&mut self, text: &[u8]) {
        // Most texts have nothing new. One with a special character never passes this test, since
        // its backslash is not a glyph, and so is never among the bytes.
        if text.iter().all(|&byte| self.bytes[usize::from(byte)]) {
            return;
        }
        for token in tokens(text, 0..text.len(), None) {
            match &text[token.span] {
                &[byte] if self.bytes[usize::from(byte)] => continue,
                &[byte] => self.bytes[usize::from(byte)] = true,
                special if self.specials.iter().any(|known| **known == *special) => continue,
                special => self.specials.push(special.into()),
            }
            (self.made, self.agreed) = (None, None);
        }
    }

    /// Its text, and the width of the glyphs in that. `None` if one is in no font, or means
    /// something else to troff.
    fn make(&self, is_thorough: bool, fonts: &mut FontState) -> Option<(Vec<u8>, Units)> {
        let (face, met) = (&self.face, |&byte: &u8| self.bytes[usize::from(byte)]);
        let mut text: Vec<u8> = (b'!'..=b'~').filter(met).collect();
        text.extend(self.specials.concat());
        // A glyph that `.char` defines may keep its width, but it is no longer kerned.
        for (mark, at) in fonts.glyphs_of(&text, 0..text.len()) {
            if !is_thorough && (mark.as_byte()).is_some_and(|byte| byte.is_ascii_alphanumeric()) {
                continue;
            }
            let kerns = |left, right| face.kern(left, right) != Units::ZERO;
            let before = (KERNED.iter()).find(|&&letter| kerns(Glyph::byte(letter), mark));
            let after = (KERNED.iter()).find(|&&letter| kerns(mark, Glyph::byte(letter)));
            if before.or(after).is_some() {
                let spelling = tokens(&text, at..text.len(), None).next()?.span;
                text.extend(before);
                text.extend_from_within(spelling);
                text.extend(after);
            }
        }
        text.extend_from_slice(fonts.hyphen_spelling());
        let glyphs = fonts.glyphs_of(&text, 0..text.len());
        let glyphs: Vec<Glyph> = glyphs.into_iter().map(|(glyph, _)| glyph).collect();
        text.push(b' ');
        let are_plain = glyphs.iter().all(|&glyph| fonts.meaning(glyph).is_none());
        let measured = face.measure(&glyphs, self.shaping).filter(|_| are_plain)?;
        Some((text, measured.width))
    }
}
