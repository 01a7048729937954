//! What a postprocessor would look up about the glyphs in troff's output.

use std::rc::Rc;

use unicode_normalization::UnicodeNormalization;

use crate::groff::font::device::{Device, DeviceError};
use crate::groff::font::face::{Face, Fonts};
use crate::groff::font::glyph::Glyph;
use crate::groff::install::Installation;
use crate::groff::startup;
use crate::units::ScaledPoints;

/// The word space that a font asks for, in the twelfths of `.ss`.
const NATURAL_SPACE: i32 = 12;

/// Sizes are in scaled points. A glyph has its name in the output, or `#45` if chosen by number.
pub struct Metrics {
    device: Device,
    fonts: Fonts,
}

impl Metrics {
    pub fn load(installation: &Installation, device: &str) -> Result<Metrics, DeviceError> {
        let device = Device::load(installation, device)?;
        let startup = startup::requests(installation, &device.name, "troffrc");
        let fonts = Fonts::new(installation.clone(), device.clone(), &startup);
        Ok(Metrics { device, fonts })
    }

    pub fn em(&self, size: i64) -> i64 {
        self.device.em(ScaledPoints(size as i32)).0
    }

    pub fn space(&mut self, font: &str, size: i64) -> i64 {
        let space = self
            .face(font, size)
            .map(|face| face.space(NATURAL_SPACE).0);
        space.unwrap_or_else(|| self.em(size) / 4)
    }

    /// Both settings get the same estimate for a glyph that cannot be looked up.
    pub fn width(&mut self, font: &str, name: &[u8], size: i64) -> i64 {
        let glyph = self.glyph(name);
        match self.face(font, size).and_then(|face| face.width(glyph)) {
            Some(width) => width.0,
            None if self.device.is_terminal() => self.device.hor,
            None => self.em(size) / 2,
        }
    }

    /// The text that a glyph shows. groff forms a ligature only where no letterspacing or hyphen
    /// divides it, so ligatures are spelled out.
    pub fn spelling(&mut self, name: &[u8]) -> String {
        let glyph = self.glyph(name);
        let character = match (name, number(name)) {
            (b"fi" | b"fl" | b"ff", _) => return String::from_utf8_lossy(name).into(),
            (b"Fi", _) => Some('ﬃ'),
            (b"Fl", _) => Some('ﬄ'),
            (b"ru" | b"ul", _) => Some('_'),
            (b"\\-", _) => Some('−'),
            (_, Some(number)) => u32::try_from(number).ok().and_then(char::from_u32),
            _ => self.fonts.glyphs.unicode(glyph),
        };
        match character.filter(|character| !character.is_control()) {
            Some('\u{2010}') => "-".into(),
            Some(ligature @ 'ﬀ'..='ﬆ') => ligature.nfkc().collect(),
            Some(character) => character.into(),
            None => format!("⟦{}⟧", String::from_utf8_lossy(name)),
        }
    }

    fn face(&mut self, font: &str, size: i64) -> Option<Rc<Face>> {
        self.fonts.face(font, ScaledPoints(size as i32)).ok()
    }

    fn glyph(&mut self, name: &[u8]) -> Glyph {
        match (name, number(name)) {
            (&[byte], _) => Glyph::byte(byte),
            (_, Some(number)) => self.fonts.glyphs.numbered(number),
            _ => self.fonts.glyphs.named(name),
        }
    }
}

fn number(name: &[u8]) -> Option<i32> {
    str::from_utf8(name.strip_prefix(b"#")?).ok()?.parse().ok()
}
