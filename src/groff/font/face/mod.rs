//! Fonts at a size: measures words to the unit, as troff does.

mod setup;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_width::UnicodeWidthChar;

use self::setup::{Definition, Setup};
use crate::groff::font::device::Device;
use crate::groff::font::file::{Font, FontError};
use crate::groff::font::glyph::{Glyph, Glyphs, Meaning, Meanings};
use crate::groff::install::{FileError, Installation, Version, read_file};
use crate::groff::request::Request;
use crate::units::{ScaledPoints, Units};

/// Every font for Chinese or Japanese has it.
const IDEOGRAPH: char = '一';

/// The state of `.kern` and `.lg`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shaping {
    pub kern: bool,
    /// 0 for none, 2 for those of two letters only, otherwise all.
    pub ligatures: u8,
}

/// A run of glyphs as troff sets it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Measured {
    pub width: Units,
    /// How many glyphs remain once ligatures are formed.
    pub glyphs: i32,
}

/// The fonts of one device, each read once.
pub struct Fonts {
    pub glyphs: Glyphs,
    installation: Installation,
    device: Rc<Device>,
    setup: Rc<Setup>,
    fonts: FxHashMap<String, Rc<Font>>,
    faces: FxHashMap<String, FxHashMap<ScaledPoints, Rc<Face>>>,
}

impl Fonts {
    /// `startup` is what `troffrc` requests.
    pub fn new(installation: Installation, device: Device, startup: &[Request]) -> Fonts {
        let mut glyphs = Glyphs::default();
        glyphs.greek_is_text = installation.is_at_least(Version(1, 24));
        Fonts {
            setup: Rc::new(Setup::new(startup, &mut glyphs)),
            glyphs,
            installation,
            device: Rc::new(device),
            fonts: FxHashMap::default(),
            faces: FxHashMap::default(),
        }
    }

    pub fn device(&self) -> &Device {
        &self.device
    }

    /// `.fspecial` for a font, or else `.special`.
    pub fn set_special(&mut self, font: Option<String>, fallbacks: Vec<String>) {
        let setup = Rc::make_mut(&mut self.setup);
        match font {
            Some(font) => _ = setup.font_special.insert(font, fallbacks),
            None => setup.special = fallbacks,
        }
        self.faces.clear();
    }

    /// The font that troff's `.fn` register names, at a size.
    pub fn face(&mut self, name: &str, size: ScaledPoints) -> Result<Rc<Face>, FontError> {
        if let Some(face) = self.faces.get(name).and_then(|sizes| sizes.get(&size)) {
            return Ok(Rc::clone(face));
        }
        let (setup, device) = (Rc::clone(&self.setup), Rc::clone(&self.device));
        let font = self.font(name)?;
        let mut search = vec![
            Step::Font(Rc::clone(&font)),
            Step::Defined(Definition::Fallback),
        ];
        let font_special = setup.font_special.get(name).map_or(&[][..], Vec::as_slice);
        search.extend(self.readable(font_special)?.map(Step::Font));
        search.push(Step::DefinedForFont);
        search.extend(self.readable(&setup.special)?.map(Step::Font));
        search.push(Step::Defined(Definition::Special));
        let mounted = self.readable(&device.fonts)?;
        search.extend(mounted.filter(|font| font.special).map(Step::Font));

        let mut face = Face {
            name: name.into(),
            size,
            space: device.quantize(device.scale(font.space, size)),
            bytes: [None; 256],
            breaking: [
                Glyph::byte(b'-'),
                self.glyphs.named(b"hy"),
                self.glyphs.named(b"em"),
            ],
            meanings: self.glyphs.meanings(),
            has_ideographs: font.implied_width(Meaning::CodePoint(IDEOGRAPH)).is_some()
                || font
                    .listed_width(self.glyphs.of_character(IDEOGRAPH))
                    .is_some(),
            search,
            setup,
            device,
        };
        face.bytes = std::array::from_fn(|byte| face.look_up(Glyph(byte as u32)));
        let face = Rc::new(face);
        self.faces
            .entry(name.into())
            .or_default()
            .insert(size, Rc::clone(&face));
        Ok(face)
    }

    fn font(&mut self, name: &str) -> Result<Rc<Font>, FontError> {
        if let Some(font) = self.fonts.get(name) {
            return Ok(Rc::clone(font));
        }
        let device = &self.device.name;
        let missing = || FontError::Missing {
            device: device.clone(),
            name: name.into(),
        };
        let path = self
            .installation
            .font_file(device, name)
            .ok_or_else(missing)?;
        let font = Rc::new(Font::parse(
            &path,
            &read_file(&path)?,
            &self.device,
            &mut self.glyphs,
        )?);
        self.fonts.insert(name.into(), Rc::clone(&font));
        Ok(font)
    }

    /// Like troff, goes on without a special font that cannot be read. One that is only too large
    /// is an error, because troff would use it.
    fn readable(
        &mut self,
        names: &[String],
    ) -> Result<impl Iterator<Item = Rc<Font>> + use<>, FontError> {
        let mut fonts = Vec::new();
        for name in names.iter().filter(|name| *name != "0") {
            match self.font(name) {
                Err(error @ FontError::File(FileError::TooLarge { .. })) => return Err(error),
                font => fonts.extend(font),
            }
        }
        Ok(fonts.into_iter())
    }
}

/// One place where troff looks for a glyph.
#[derive(Debug)]
enum Step {
    Font(Rc<Font>),
    Defined(Definition),
    DefinedForFont,
}

/// Where a glyph was found.
#[derive(Clone, Copy, Debug)]
struct Found {
    /// An index into the face's search.
    step: usize,
    width: Units,
}

/// A font at a size, with the special fonts behind it.
///
/// A character that groff's startup files define or translate (`\[ul]` on PostScript, any byte
/// above 127) counts as absent: it is troff input, which only troff can measure.
#[derive(Debug)]
pub struct Face {
    pub name: String,
    pub size: ScaledPoints,
    space: Units,
    bytes: [Option<Found>; 256],
    /// A line may break after these, so troff kerns nothing to their right.
    breaking: [Glyph; 3],
    has_ideographs: bool,
    search: Vec<Step>,
    meanings: Meanings,
    setup: Rc<Setup>,
    device: Rc<Device>,
}

impl Face {
    /// The width of a space under `.ss twelfths`.
    pub fn space(&self, twelfths: i32) -> Units {
        let hor = self.device.hor;
        self.space / hor * i64::from(twelfths) / 12 * hor
    }

    /// The width of so many spaces after a word, under this word and sentence space. With none it
    /// is that of the end of the input line.
    pub fn spaces(&self, count: usize, spacing: (i32, i32), ends_sentence: bool) -> Units {
        let (space, sentence) = (self.space(spacing.0), self.space(spacing.1));
        match count {
            1 => space,
            // With no sentence space, troff takes every further space for the second.
            _ if ends_sentence && sentence == Units::ZERO => space,
            _ if ends_sentence => space * (count.max(2) - 1) as i64 + sentence,
            _ => space * count.max(1) as i64,
        }
    }

    /// What `\,` adds before a glyph, and `\/` after it.
    pub fn corrections(&self, glyph: Glyph) -> [Units; 2] {
        let amounts = match self.find(glyph).map(|found| &self.search[found.step]) {
            Some(Step::Font(font)) => font.corrections(glyph),
            _ => [0; 2],
        };
        amounts.map(|amount| self.device.quantize(self.device.scale(amount, self.size)))
    }

    /// Whether narrow and wide letters have one width, other than to suit Chinese or Japanese text.
    pub fn is_monospaced(&self) -> bool {
        if self.has_ideographs && !self.device.is_terminal() {
            return false;
        }
        let [narrow, wide, capital] = b"imW".map(|letter| self.width(Glyph::byte(letter)));
        narrow.is_some() && narrow == wide && wide == capital
    }

    /// Whether this font or a special font has the glyph.
    pub fn has(&self, glyph: Glyph) -> bool {
        self.find(glyph).is_some()
    }

    pub fn width(&self, glyph: Glyph) -> Option<Units> {
        self.find(glyph).map(|found| found.width)
    }

    /// The width of the letter under a glyph's accents. A definition that stands in for such a
    /// glyph is nearly always as wide.
    pub fn base_width(&self, glyph: Glyph) -> Option<Units> {
        let base = self.character(glyph)?.nfd().next()?;
        self.width(Glyph::byte(
            u8::try_from(base).ok().filter(u8::is_ascii_alphabetic)?,
        ))
    }

    /// A guess at the width of a glyph that is in no font.
    fn likely_width(&self, glyph: Glyph) -> Units {
        self.base_width(glyph).unwrap_or_else(|| {
            let cells = self.character(glyph).and_then(UnicodeWidthChar::width);
            let cell = self.device.quantize(self.device.em(self.size).0 / 2);
            cell.max(Units(self.device.hor)) * cells.unwrap_or(1) as i64
        })
    }

    /// The character that a glyph shows, less any accents that its name spells apart.
    pub fn character(&self, glyph: Glyph) -> Option<char> {
        char::from_u32(self.meanings.get(glyph).code()?)
    }

    /// What troff adds between two glyphs when kerning is on.
    pub fn kern(&self, left: Glyph, right: Glyph) -> Units {
        let font = self
            .find(left)
            .zip(self.find(right))
            .and_then(|(first, second)| self.shared_font(left, first, second));
        font.and_then(|font| self.kern_in(font, left, right))
            .unwrap_or_default()
    }

    /// Sets a run of glyphs. `None` if one of them is in no font.
    pub fn measure(&self, glyphs: &[Glyph], shaping: Shaping) -> Option<Measured> {
        let mut measured = Measured::default();
        let mut last: Option<(Glyph, Found)> = None;
        // The glyph that the last one is kerned against, and by how much.
        let mut pair: Option<(Glyph, Units)> = None;
        for &glyph in glyphs {
            let found = self.find(glyph)?;
            let mut new_pair = None;
            if let Some((left, at)) = last
                && let Some(font) = self.shared_font(left, at, found)
            {
                if let Some((joined, width)) = self.ligature(font, left, glyph, shaping) {
                    measured.width += width - at.width;
                    last = Some((joined, Found { width, ..at }));
                    // troff kerns against a ligature only if it had kerned against the first
                    // letter, and keeps that amount if the ligature has none of its own.
                    if let Some((before, old)) = pair
                        && let Some(new) = self.kern_in(font, before, joined)
                    {
                        measured.width += new - old;
                        pair = Some((before, new));
                    }
                    continue;
                }
                if shaping.kern
                    && let Some(amount) = self.kern_in(font, left, glyph)
                {
                    measured.width += amount;
                    new_pair = Some((left, amount));
                }
            }
            measured.width += found.width;
            measured.glyphs = measured.glyphs.saturating_add(1);
            (last, pair) = (Some((glyph, found)), new_pair);
        }
        Some(measured)
    }

    /// The same, with a guess for each glyph that is in no font.
    pub fn estimate(&self, glyphs: &[Glyph], shaping: Shaping) -> Measured {
        self.measure(glyphs, shaping).unwrap_or_else(|| {
            let strangers = glyphs.iter().filter(|&&glyph| !self.has(glyph));
            let guessed = strangers.map(|&glyph| (self.likely_width(glyph), 1));
            let runs = glyphs.split(|&glyph| !self.has(glyph));
            let known = runs.filter_map(|run| self.measure(run, shaping));
            let parts = known.map(|run| (run.width, run.glyphs)).chain(guessed);
            parts.fold(Measured::default(), |sum, (width, glyphs)| Measured {
                width: sum.width + width,
                glyphs: sum.glyphs.saturating_add(glyphs),
            })
        })
    }

    /// The font in which two neighbours can be kerned or joined.
    fn shared_font(&self, left: Glyph, first: Found, second: Found) -> Option<&Font> {
        match self.search.get(first.step)? {
            Step::Font(font) if first.step == second.step && !self.breaking.contains(&left) => {
                Some(font)
            }
            _ => None,
        }
    }

    fn kern_in(&self, font: &Font, left: Glyph, right: Glyph) -> Option<Units> {
        let amount = Some(font.kern(left, right)).filter(|&amount| amount != 0)?;
        let scaled = self.device.scale(amount, self.size);
        (scaled != 0).then(|| self.device.quantize(scaled))
    }

    fn ligature(
        &self,
        font: &Font,
        left: Glyph,
        right: Glyph,
        shaping: Shaping,
    ) -> Option<(Glyph, Units)> {
        let allowed = match (shaping.ligatures, left.as_byte()) {
            (0, _) => false,
            (_, Some(letter)) => letter == b'f',
            (mode, None) => mode != 2,
        };
        if !allowed {
            return None;
        }
        let ligature = font
            .ligatures
            .iter()
            .find(|entry| (entry.first, entry.second) == (left, right))?;
        Some((
            ligature.joined,
            self.scale_width(font.listed_width(ligature.joined)?),
        ))
    }

    fn find(&self, glyph: Glyph) -> Option<Found> {
        self.bytes
            .get(glyph.index())
            .copied()
            .unwrap_or_else(|| self.look_up(glyph))
    }

    fn look_up(&self, glyph: Glyph) -> Option<Found> {
        let definition = self.setup.definitions.get(&glyph).copied();
        if definition == Some(Definition::Always) {
            return None;
        }
        let meaning = self.meanings.get(glyph);
        for (step, place) in self.search.iter().enumerate() {
            let defined = match place {
                Step::Font(font) => {
                    if let Some(width) = font
                        .listed_width(glyph)
                        .or_else(|| font.implied_width(meaning))
                    {
                        return Some(Found {
                            step,
                            width: self.scale_width(width),
                        });
                    }
                    false
                }
                Step::Defined(kind) => definition == Some(*kind),
                Step::DefinedForFont => {
                    let defined = self.setup.font_definitions.get(&self.name);
                    defined.is_some_and(|glyphs| glyphs.contains(&glyph))
                }
            };
            // A number means something in the current font only.
            if defined || matches!(meaning, Meaning::Number(_)) {
                break;
            }
        }
        None
    }

    fn scale_width(&self, width: i32) -> Units {
        let device = &self.device;
        device.quantize(if device.unscaled_widths {
            width.into()
        } else {
            device.scale(width, self.size)
        })
    }
}

#[cfg(test)]
mod tests;
