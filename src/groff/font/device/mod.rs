//! An output device, as its `DESC` file describes it.

use std::ops::RangeInclusive;
use std::path::Path;

use crate::groff::font::file::{fields, leading_integer};
use crate::groff::install::{FileError, Installation, Version, read_file};
use crate::units::{ScaledPoints, Units};

/// A device that cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum DeviceError {
    #[error(
        "groff has no device '{0}': there is no dev{0}/DESC on its font path; \
         check the name, or install the full groff package (apt install groff)"
    )]
    Missing(String),
    #[error(transparent)]
    File(#[from] FileError),
}

/// What troff knows of an output device.
#[derive(Clone, Debug, Default)]
pub struct Device {
    pub name: String,
    /// Basic units to the inch.
    pub res: i64,
    /// The smallest horizontal motion.
    pub hor: i64,
    /// The smallest vertical motion.
    pub vert: i64,
    /// Scaled points to the point.
    pub sizescale: i64,
    /// The size, in scaled points, at which font files give their widths.
    pub unitwidth: i64,
    /// The fonts that are mounted at the start; `0` leaves a position empty.
    pub fonts: Vec<String>,
    /// Every font has all of Unicode, whatever its file lists.
    pub unicode: bool,
    pub unscaled_widths: bool,
    /// From groff 1.24, troff no longer doubles the width that a font lists for a wide character.
    pub listed_widths_are_final: bool,
    sizes: Vec<RangeInclusive<i32>>,
    driver: String,
}

impl Device {
    /// Reads the `DESC` file that groff would use for `-Tname`.
    pub fn load(installation: &Installation, name: &str) -> Result<Device, DeviceError> {
        let path = installation.font_file(name, "DESC");
        let path = path.ok_or_else(|| DeviceError::Missing(name.into()))?;
        Ok(Device {
            listed_widths_are_final: installation.is_at_least(Version(1, 24)),
            ..Device::parse(name, &path, &read_file(&path)?)?
        })
    }

    /// Parses the text of a `DESC` file; `path` is for messages.
    pub fn parse(name: &str, path: &Path, text: &[u8]) -> Result<Device, DeviceError> {
        let mut device = Device {
            name: name.into(),
            hor: 1,
            vert: 1,
            sizescale: 1,
            ..Device::default()
        };
        let mut line = 0;
        let mut lines = text
            .split_inclusive(|&byte| byte == b'\n')
            .inspect(|_| line += 1)
            .filter(|line| !line.trim_ascii_start().starts_with(b"#"));
        match device.read(&mut lines) {
            Ok(()) => Ok(device),
            Err(cause) => Err(DeviceError::File(FileError::Malformed {
                path: path.into(),
                line: line.max(1),
                cause,
            })),
        }
    }

    fn read<'t>(&mut self, lines: &mut impl Iterator<Item = &'t [u8]>) -> Result<(), String> {
        let text = |word: &[u8]| String::from_utf8_lossy(word).into_owned();
        while let Some(line) = lines.next() {
            let mut words = fields(line);
            let directive = words.next().unwrap_or_default();
            let mut positive = || {
                let number = words
                    .next()
                    .and_then(leading_integer)
                    .filter(|&number| number > 0);
                number
                    .map(i64::from)
                    .ok_or_else(|| format!("'{}' needs a positive number", text(directive)))
            };
            match directive {
                b"res" => self.res = positive()?,
                b"hor" => self.hor = positive()?,
                b"vert" => self.vert = positive()?,
                b"sizescale" => self.sizescale = positive()?,
                b"unitwidth" => self.unitwidth = positive()?,
                b"fonts" => {
                    let count = positive()? as usize;
                    let names = words.chain(lines.by_ref().flat_map(fields));
                    self.fonts = names.take(count).map(text).collect();
                    if self.fonts.len() < count {
                        return Err(format!("the file ends before all {count} fonts are named"));
                    }
                }
                b"sizes" => self.sizes = sizes(words.chain(lines.by_ref().flat_map(fields)))?,
                b"postpro" => self.driver = words.next().map(text).unwrap_or_default(),
                b"unicode" => self.unicode = true,
                b"unscaled_charwidths" => self.unscaled_widths = true,
                b"charset" => break,
                _ => {}
            }
        }
        let required = [
            ("res", self.res == 0),
            ("unitwidth", self.unitwidth == 0),
            ("fonts", self.fonts.is_empty()),
            ("sizes", self.sizes.is_empty()),
        ];
        match required.into_iter().find(|&(_, missing)| missing) {
            Some((directive, _)) => Err(format!("'{directive}' is missing")),
            None => Ok(()),
        }
    }

    /// The em of a type size.
    pub fn em(&self, size: ScaledPoints) -> Units {
        Units(i64::from(size.0) * self.res / (self.sizescale * 72))
    }

    /// Whether troff would set this size as it is, and not the nearest that the device has.
    pub fn has_size(&self, size: ScaledPoints) -> bool {
        self.sizes.iter().any(|range| range.contains(&size.0))
    }

    /// Whether text is set in character cells.
    pub fn is_terminal(&self) -> bool {
        self.driver.ends_with("grotty")
    }

    /// Whether the driver draws glyphs at the height that `\H` asks for.
    pub fn can_scale_glyphs(&self) -> bool {
        self.driver.ends_with("grops") || self.driver.ends_with("gropdf")
    }

    /// A length from a font file at a type size, rounded half away from zero.
    pub fn scale(&self, length: i32, size: ScaledPoints) -> i64 {
        let product = i64::from(length) * i64::from(size.0);
        let scaled = (product + product.signum() * (self.unitwidth / 2)) / self.unitwidth;
        // troff counts in 32 bits, and sums of such lengths must not overflow.
        scaled.clamp(i32::MIN.into(), i32::MAX.into())
    }

    /// The nearest length that the device can move by; a half goes toward zero.
    pub fn quantize(&self, length: i64) -> Units {
        if self.hor == 1 {
            return Units(length);
        }
        Units((length.abs() + self.hor / 2 - 1) / self.hor * self.hor * length.signum())
    }
}

fn sizes<'t>(words: impl Iterator<Item = &'t [u8]>) -> Result<Vec<RangeInclusive<i32>>, String> {
    let mut ranges = Vec::new();
    for word in words {
        let mut bounds = word.split(|&byte| byte == b'-').map(leading_integer);
        let lower = bounds.next().flatten();
        match (lower, bounds.next().flatten().or(lower)) {
            (Some(0), _) => return Ok(ranges),
            (Some(lower), Some(upper)) if lower <= upper => ranges.push(lower..=upper),
            _ => return Err(format!("'{}' is not a range of sizes", word.escape_ascii())),
        }
    }
    Err("the list of sizes does not end with 0".into())
}

#[cfg(test)]
mod tests;
