//! Hyphenation codes: which glyphs are letters, and which letters count as the same.

use crate::groff::font::glyph::Glyph;

#[derive(Debug)]
pub struct Codes {
    /// Indexed by glyph; 0 is not a letter.
    codes: Vec<u8>,
    /// From `.trin`, and indexed likewise.
    translations: Vec<Option<Glyph>>,
}

impl Default for Codes {
    fn default() -> Codes {
        let code = |byte: u8| {
            if byte.is_ascii_alphabetic() {
                byte.to_ascii_lowercase()
            } else {
                0
            }
        };
        Codes {
            codes: (0..=u8::MAX).map(code).collect(),
            translations: Vec::new(),
        }
    }
}

impl Codes {
    /// The glyph's own code, whatever it is translated to.
    pub fn get(&self, glyph: Glyph) -> u8 {
        self.codes.get(glyph.index()).copied().unwrap_or(0)
    }

    /// Sets the code of a glyph, and of the glyph that it is translated to.
    pub fn set(&mut self, glyph: Glyph, code: u8) {
        for glyph in [glyph, self.translated(glyph)] {
            *glyph.place_in(&mut self.codes) = code;
        }
    }

    pub fn translate(&mut self, from: Glyph, to: Glyph) {
        *from.place_in(&mut self.translations) = Some(to);
        match self.get(from) {
            0 => {}
            code => self.set(from, code),
        }
    }

    pub fn translated(&self, glyph: Glyph) -> Glyph {
        self.translations
            .get(glyph.index())
            .and_then(|&to| to)
            .unwrap_or(glyph)
    }
}
