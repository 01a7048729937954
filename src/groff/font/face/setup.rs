//! What groff's startup files change about fonts: special fonts, other names, defined characters.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::groff::font::glyph::{Glyph, Glyphs};
use crate::groff::request::Request;

/// When troff uses a character's definition in place of a font's glyph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    /// `.char`, or a translation: before any font.
    Always,
    /// `.fchar`: after the current font.
    Fallback,
    /// `.schar`: after the fonts of `.special`.
    Special,
}

/// The state of troff's fonts when it begins to read the macro package.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub definitions: FxHashMap<Glyph, Definition>,
    /// `.fschar`, by font.
    pub font_definitions: FxHashMap<String, FxHashSet<Glyph>>,
    /// `.special`.
    pub special: Vec<String>,
    /// `.fspecial`, by font.
    pub font_special: FxHashMap<String, Vec<String>>,
}

impl Setup {
    pub fn new(requests: &[Request], glyphs: &mut Glyphs) -> Setup {
        let mut setup = Setup::default();
        for request in requests {
            setup.apply(request, glyphs);
        }
        setup
    }

    fn apply(&mut self, request: &Request, glyphs: &mut Glyphs) -> Option<()> {
        let mut arguments = request.arguments.as_slice();
        let mut words = request.words();
        let mut define = |kind| self.definitions.insert(glyphs.take(&mut arguments)?, kind);
        match request.name.as_str() {
            "char" => _ = define(Definition::Always),
            "fchar" => _ = define(Definition::Fallback),
            "schar" => _ = define(Definition::Special),
            "fschar" => {
                let font = words.next()?;
                let glyph = glyphs.take(&mut arguments.get(font.len()..)?.trim_ascii_start())?;
                self.font_definitions.entry(font).or_default().insert(glyph);
            }
            "rchar" => {
                for glyph in glyphs.take_all(arguments).into_iter().flatten() {
                    self.definitions.remove(&glyph);
                }
            }
            "tr" | "trin" => {
                let sources = glyphs.take_all(arguments).into_iter().step_by(2).flatten();
                self.definitions
                    .extend(sources.map(|glyph| (glyph, Definition::Always)));
            }
            "special" => self.special = words.collect(),
            "fspecial" => _ = self.font_special.insert(words.next()?, words.collect()),

            _ => {}
        }
        Some(())
    }
}
