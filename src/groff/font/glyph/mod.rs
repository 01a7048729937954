//! Glyphs, under the names that troff knows them by.

pub mod names;

use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::troff::escape::{Kind, Token, tokens};

/// An input byte, a special character or a numbered glyph. Bytes are the numbers 0 to 255.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Glyph(pub u32);

impl Glyph {
    /// Its entry in a table indexed by glyph, which grows to have one.
    pub fn place_in<T: Default>(self, table: &mut Vec<T>) -> &mut T {
        table.resize_with(table.len().max(self.index() + 1), T::default);
        &mut table[self.index()]
    }

    /// An ordinary input character.
    pub const fn byte(byte: u8) -> Glyph {
        Glyph(byte as u32)
    }

    pub fn as_byte(self) -> Option<u8> {
        u8::try_from(self.0).ok()
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a glyph's name says about it, for fonts that have glyphs they do not list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Unknown,
    /// Named as one code point, like `u4E00`.
    CodePoint(char),
    /// An ASCII character, one of groff's own names, or the base of a composite.
    Character(char),
    Number(i32),
}

impl Meaning {
    /// The code that a Unicode device is sent.
    pub fn code(self) -> Option<u32> {
        match self {
            Meaning::Unknown => None,
            Meaning::CodePoint(character) | Meaning::Character(character) => Some(character.into()),
            Meaning::Number(number) => u32::try_from(number).ok(),
        }
    }
}

/// The meaning of each glyph. Faces share it, because they measure glyphs named after they load.
#[derive(Clone, Debug, Default)]
pub struct Meanings(Arc<RwLock<Vec<Meaning>>>);

impl Meanings {
    pub fn get(&self, glyph: Glyph) -> Meaning {
        let all = self.0.read().unwrap_or_else(PoisonError::into_inner);
        all.get(glyph.index()).copied().unwrap_or(Meaning::Unknown)
    }

    fn push(&self, meaning: Meaning) {
        self.0
            .write()
            .unwrap_or_else(PoisonError::into_inner)
            .push(meaning);
    }
}

/// Gives each distinct glyph its number.
#[derive(Debug)]
pub struct Glyphs {
    names: Vec<Box<str>>,
    by_name: FxHashMap<Box<[u8]>, Glyph>,
    by_number: FxHashMap<i32, Glyph>,
    /// Spellings like `u00E9` or `e aa`, once they have been normalised.
    by_spelling: FxHashMap<Box<[u8]>, Glyph>,
    meanings: Meanings,
    /// From groff 1.24, `u03B1` is a letter of Greek text and no longer the symbol `*a`.
    pub greek_is_text: bool,
}

impl Default for Glyphs {
    fn default() -> Glyphs {
        let mut glyphs = Glyphs {
            names: Vec::new(),
            by_name: FxHashMap::default(),
            by_number: FxHashMap::default(),
            by_spelling: FxHashMap::default(),
            meanings: Meanings::default(),
            greek_is_text: false,
        };
        for character in (0..=u8::MAX).map(char::from) {
            let meaning = if character.is_ascii() {
                Meaning::Character(character)
            } else {
                Meaning::Unknown
            };
            glyphs.add(character.into(), meaning);
        }
        glyphs
    }
}

impl Glyphs {
    /// The glyph of `\[name]` or `\(name`. All spellings that troff treats alike give one glyph.
    pub fn named(&mut self, name: &[u8]) -> Glyph {
        if let &[byte] = name {
            return self.in_font(&[b'\\', byte]);
        }
        if !name.starts_with(b"u") && !name.contains(&b' ') {
            return self.in_font(name);
        }
        if let Some(&glyph) = self.by_spelling.get(name) {
            return glyph;
        }
        let glyph = match str::from_utf8(name).ok().and_then(names::sequence) {
            Some(sequence) => {
                self.in_font(names::of_sequence(&sequence, self.greek_is_text).as_bytes())
            }
            None => self.in_font(name),
        };
        self.by_spelling.insert(name.into(), glyph);
        glyph
    }

    /// The glyph of `\N'number'`.
    pub fn numbered(&mut self, number: i32) -> Glyph {
        if let Some(&glyph) = self.by_number.get(&number) {
            return glyph;
        }
        let glyph = self.add(format!("\\N'{number}'"), Meaning::Number(number));
        self.by_number.insert(number, glyph);
        glyph
    }

    /// The glyph's name as a font file spells it; a byte is its Latin-1 character.
    pub fn name(&self, glyph: Glyph) -> &str {
        self.names.get(glyph.index()).map_or("", |name| name)
    }

    /// The one character that the glyph shows, if there is one. Bytes are read as Latin-1.
    pub fn unicode(&self, glyph: Glyph) -> Option<char> {
        if let Some(byte) = glyph.as_byte() {
            return Some(byte.into());
        }
        let name = self.name(glyph);
        names::character(name).or_else(|| {
            let points = names::code_points(name)?;
            let mut composed = points.nfc();
            composed.next().filter(|_| composed.next().is_none())
        })
    }

    /// The glyph that a character of Unicode input becomes.
    pub fn of_character(&mut self, character: char) -> Glyph {
        match u8::try_from(character) {
            Ok(byte) if byte.is_ascii() => Glyph::byte(byte),
            _ => self.named(format!("u{:04X}", u32::from(character)).as_bytes()),
        }
    }

    /// The glyph of a name in a font file, where troff normalises nothing.
    pub fn in_font(&mut self, name: &[u8]) -> Glyph {
        if let Some(byte) = input_byte(name) {
            return Glyph::byte(byte);
        }
        if let Some(&glyph) = self.by_name.get(name) {
            return glyph;
        }
        let text: String = name.iter().copied().map(char::from).collect();
        let meaning = names::meaning(&text);
        let glyph = self.add(text, meaning);
        self.by_name.insert(name.into(), glyph);
        glyph
    }

    /// Takes one character from the arguments of a request. An escape that is no glyph, such as
    /// `\%`, is taken too and gives `None`.
    pub fn take(&mut self, text: &mut &[u8]) -> Option<Glyph> {
        let Token { kind, span } = tokens(text, 0..text.len(), None).next()?;
        let (spelling, rest) = text.split_at(span.end);
        *text = rest;
        match (kind, spelling) {
            (Kind::Special(name), _) => Some(self.named(name)),
            (_, &[byte]) => Some(Glyph::byte(byte)),
            (_, [b'\\', b'N', _, number @ .., _]) => {
                Some(self.numbered(str::from_utf8(number).ok()?.parse().ok()?))
            }
            _ => None,
        }
    }

    /// All the characters in the arguments of a request, without the spaces between them.
    pub fn take_all(&mut self, mut text: &[u8]) -> Vec<Option<Glyph>> {
        let mut all = Vec::new();
        loop {
            text = text.trim_ascii_start();
            if text.is_empty() {
                return all;
            }
            all.push(self.take(&mut text));
        }
    }

    pub fn meanings(&self) -> Meanings {
        self.meanings.clone()
    }

    fn add(&mut self, name: String, meaning: Meaning) -> Glyph {
        let glyph = Glyph(self.names.len() as u32);
        self.names.push(name.into());
        self.meanings.push(meaning);
        glyph
    }
}

/// The byte that a one-byte name or `charNNN` stands for.
fn input_byte(name: &[u8]) -> Option<u8> {
    match name {
        [byte] => Some(*byte),
        [b'c', b'h', b'a', b'r', b'1'..=b'9', ..] => str::from_utf8(&name[4..]).ok()?.parse().ok(),
        _ => None,
    }
}

#[cfg(test)]
mod tests;
