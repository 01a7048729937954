//! Font description files: widths, kerning pairs and ligatures, before scaling.

mod cells;

use std::ops::RangeInclusive;
use std::path::Path;

use rustc_hash::FxHashMap;

use self::cells::cells;
use crate::groff::font::device::Device;
use crate::groff::font::glyph::{Glyph, Glyphs, Meaning};
use crate::groff::install::FileError;

/// The width of a glyph that a Unicode device's font does not list.
const CELL_WIDTH: i32 = 24;

/// Pairs of bytes below this are kerned from a table.
const ASCII: usize = 128;

/// A font that cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum FontError {
    #[error(
        "groff has no font '{name}' for device '{device}'; install it (the groff package has the \
         standard ones), or name the directory that holds dev{device}/{name} with -F"
    )]
    Missing { device: String, name: String },
    #[error(transparent)]
    File(#[from] FileError),
}

/// Two glyphs that troff joins into a third.
#[derive(Clone, Copy, Debug)]
pub struct Ligature {
    pub first: Glyph,
    pub second: Glyph,
    pub joined: Glyph,
}

/// One font, in the units of its file.
#[derive(Debug, Default)]
pub struct Font {
    pub space: i32,
    /// Searched for glyphs that the current font lacks, once it is mounted.
    pub special: bool,
    pub ligatures: Vec<Ligature>,
    /// Indexed by glyph.
    widths: Vec<Option<i32>>,
    /// The italic corrections before and after a glyph, where it has any.
    corrections: FxHashMap<Glyph, [i32; 2]>,
    ranges: Vec<(RangeInclusive<u32>, i32)>,
    ascii_kerns: Vec<i32>,
    other_kerns: FxHashMap<(Glyph, Glyph), i32>,
    unicode: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Header,
    KernPairs,
    Charset,
    Ranges,
}

impl Font {
    /// Parses the text of a font file; `path` is for messages.
    pub fn parse(
        path: &Path,
        text: &[u8],
        device: &Device,
        glyphs: &mut Glyphs,
    ) -> Result<Font, FontError> {
        let mut parser = Parser {
            font: Font {
                unicode: device.unicode,
                ..Font::default()
            },
            glyphs,
            section: Section::Header,
            last_width: None,
            last_corrections: [0; 2],
            widens: device.unicode && !device.listed_widths_are_final,
        };
        let malformed = |line, cause| {
            FontError::File(FileError::Malformed {
                path: path.into(),
                line,
                cause,
            })
        };
        let mut number = 1;
        for (index, line) in text.split_inclusive(|&byte| byte == b'\n').enumerate() {
            number = index + 1;
            parser
                .line(line)
                .map_err(|cause| malformed(number, cause))?;
        }
        let mut font = parser.font;
        if font.widths.is_empty() && font.ranges.is_empty() && !font.unicode {
            return Err(malformed(
                number,
                "no 'charset' section lists a glyph".into(),
            ));
        }
        if font.space == 0 {
            let divisor = 3 * 72 * device.sizescale;
            let third_of_em = (device.unitwidth * device.res + divisor / 2) / divisor;
            font.space = i32::try_from(third_of_em).unwrap_or(i32::MAX);
        }
        let mut ligatures = std::mem::take(&mut font.ligatures);
        ligatures.retain(|ligature| font.listed_width(ligature.joined).is_some());
        Ok(Font { ligatures, ..font })
    }

    /// The width of a glyph that the file names.
    pub fn listed_width(&self, glyph: Glyph) -> Option<i32> {
        self.widths.get(glyph.index()).copied().flatten()
    }

    /// The width of a glyph that the font has by a range, or by being on a Unicode device.
    pub fn implied_width(&self, meaning: Meaning) -> Option<i32> {
        if let Meaning::CodePoint(character) = meaning {
            let mut latest_first = self.ranges.iter().rev();
            if let Some((_, width)) =
                latest_first.find(|(range, _)| range.contains(&character.into()))
            {
                return Some(*width);
            }
        }
        let code = meaning.code().filter(|_| self.unicode)?;
        Some(CELL_WIDTH * cells(code)?)
    }

    /// The italic corrections before and after a glyph.
    pub fn corrections(&self, glyph: Glyph) -> [i32; 2] {
        self.corrections.get(&glyph).copied().unwrap_or_default()
    }

    /// The kerning between two glyphs.
    pub fn kern(&self, left: Glyph, right: Glyph) -> i32 {
        let amount = match ascii_pair(left, right) {
            Some(index) => self.ascii_kerns.get(index),
            None => self.other_kerns.get(&(left, right)),
        };
        amount.copied().unwrap_or(0)
    }

    fn set_kern(&mut self, left: Glyph, right: Glyph, amount: i32) {
        if let Some(index) = ascii_pair(left, right) {
            self.ascii_kerns.resize(ASCII * ASCII, 0);
            self.ascii_kerns[index] = amount;
        } else {
            self.other_kerns.insert((left, right), amount);
        }
    }

    fn set_width(&mut self, glyph: Glyph, width: i32) {
        if self.widths.len() <= glyph.index() {
            self.widths.resize(glyph.index() + 1, None);
        }
        self.widths[glyph.index()] = Some(width);
    }
}

struct Parser<'g> {
    font: Font,
    glyphs: &'g mut Glyphs,
    section: Section,
    /// The width of the last glyph, for the aliases that follow it.
    last_width: Option<i32>,
    last_corrections: [i32; 2],
    /// Whether the width of a wide character is given for one of its two cells.
    widens: bool,
}

impl Parser<'_> {
    fn line(&mut self, line: &[u8]) -> Result<(), String> {
        let mut words = fields(line);
        let Some(first) = words.next() else {
            return Ok(());
        };
        // After the header, a section's name can also be a glyph's, so it must stand alone.
        let in_header = self.section == Section::Header;
        if in_header || words.clone().next().is_none() {
            self.section = match first {
                b"kernpairs" => Section::KernPairs,
                b"charset" => Section::Charset,
                b"charset-range" => Section::Ranges,
                _ if in_header => return self.header(first, words),
                _ => return Err(format!("'{}' has no metrics", first.escape_ascii())),
            };
            return Ok(());
        }
        let second = words.next().unwrap_or_default();
        match self.section {
            Section::KernPairs => {
                let amount = words.next().and_then(leading_integer);
                let amount = amount.ok_or("the kerning pair has no amount")?;
                let (left, right) = (self.glyphs.in_font(first), self.glyphs.in_font(second));
                self.font.set_kern(left, right, amount);
                Ok(())
            }
            Section::Ranges => self.range(first, second),
            _ => self.glyph(first, second, words.nth(1)),
        }
    }

    fn header<'t>(
        &mut self,
        directive: &[u8],
        mut words: impl Iterator<Item = &'t [u8]>,
    ) -> Result<(), String> {
        match directive {
            b"spacewidth" => {
                let width = words
                    .next()
                    .and_then(leading_integer)
                    .filter(|&width| width > 0);
                self.font.space = width.ok_or("'spacewidth' needs a positive number")?;
            }
            b"special" => self.font.special = true,
            b"ligatures" => {
                for word in words.take_while(|word| *word != b"0") {
                    let (first, second, joined): (&[u8], u8, &[u8]) = match word {
                        b"ff" => (b"f", b'f', b"ff"),
                        b"fi" => (b"f", b'i', b"fi"),
                        b"fl" => (b"f", b'l', b"fl"),
                        b"ffi" => (b"ff", b'i', b"Fi"),
                        b"ffl" => (b"ff", b'l', b"Fl"),
                        _ => return Err(format!("unknown ligature '{}'", word.escape_ascii())),
                    };
                    self.font.ligatures.push(Ligature {
                        first: self.glyphs.in_font(first),
                        second: Glyph::byte(second),
                        joined: self.glyphs.in_font(joined),
                    });
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn glyph(&mut self, name: &[u8], metrics: &[u8], code: Option<&[u8]>) -> Result<(), String> {
        let lacks = |what| format!("glyph '{}' has no {what}", name.escape_ascii());
        let width = if metrics.starts_with(b"\"") {
            self.last_width
                .ok_or_else(|| lacks("glyph before it to be an alias of"))?
        } else {
            let mut width = leading_integer(metrics).ok_or_else(|| lacks("width"))?;
            let code = code
                .and_then(c_integer)
                .ok_or_else(|| lacks("type and code"))?;
            if self.widens {
                width = width.saturating_mul(cells(code as u32).unwrap_or(1));
            }
            self.font.set_width(self.glyphs.numbered(code), width);
            // The width is followed by the height, the depth, and the right and left corrections.
            let mut fields = metrics.split(|&byte| byte == b',').skip(3);
            let [right, left] = [0; 2].map(|_| fields.next().and_then(leading_integer));
            self.last_corrections = [left, right].map(Option::unwrap_or_default);
            width
        };
        self.last_width = Some(width);
        if name != b"---" {
            let glyph = self.glyphs.in_font(name);
            self.font.set_width(glyph, width);
            if self.last_corrections != [0; 2] {
                self.font.corrections.insert(glyph, self.last_corrections);
            }
        }
        Ok(())
    }

    fn range(&mut self, name: &[u8], metrics: &[u8]) -> Result<(), String> {
        let bounds = || {
            let (first, last) = str::from_utf8(name)
                .ok()?
                .strip_prefix('u')?
                .split_once("..u")?;
            Some(u32::from_str_radix(first, 16).ok()?..=u32::from_str_radix(last, 16).ok()?)
        };
        // troff passes over a line that is not a range.
        if let Some(range) = bounds() {
            let width = leading_integer(metrics).ok_or("the range has no width")?;
            self.font.ranges.push((range, width));
        }
        Ok(())
    }
}

fn ascii_pair(left: Glyph, right: Glyph) -> Option<usize> {
    (left.index() < ASCII && right.index() < ASCII).then(|| left.index() * ASCII + right.index())
}

/// The words of a line in a font or `DESC` file.
pub fn fields(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty())
}

/// The decimal number that a word starts with.
pub fn leading_integer(word: &[u8]) -> Option<i32> {
    let sign = usize::from(matches!(word.first(), Some(b'-' | b'+')));
    let digits = word[sign..]
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    str::from_utf8(&word[..sign + digits]).ok()?.parse().ok()
}

/// A number in C's notation: decimal, octal after `0` or hexadecimal after `0x`.
fn c_integer(word: &[u8]) -> Option<i32> {
    let (digits, radix) = match word {
        [b'0', b'x' | b'X', digits @ ..] => (digits, 16),
        [b'0', ..] => (word, 8),
        _ => return leading_integer(word),
    };
    let digits = digits
        .iter()
        .map_while(|&byte| char::from(byte).to_digit(radix));
    Some(digits.fold(0u32, |number, digit| {
        number.wrapping_mul(radix).wrapping_add(digit)
    }) as i32)
}

#[cfg(test)]
mod tests;
