//! The kinds of value that a parameter takes: how each is spelled, and its range.

use std::sync::Arc;

use super::Scale;
use crate::linebreak::item::{Glue, Order};
use crate::units::{Permille, Units};

/// One kind of value.
pub(super) trait Kind {
    type Value;
    /// What stands for the value in a synopsis.
    const NAME: &'static str;
    const IS_SWITCH: bool = false;

    /// The value, if it is well formed and in range.
    fn parse(&self, text: &str) -> Option<Self::Value>;
    /// A phrase for everything that `parse` accepts.
    fn allowed(&self) -> String;

    /// Every value, if they are a few words.
    fn choices(&self) -> Vec<&'static str> {
        Vec::new()
    }
}

const MILLION: i64 = 1_000_000;

/// A decimal number in millionths, and the text after it.
fn decimal(text: &str) -> Option<(i64, &str)> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let end = unsigned.find(|c: char| !c.is_ascii_digit() && c != '.');
    let (number, rest) = unsigned.split_at(end.unwrap_or(unsigned.len()));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    if whole.len() > 9 || fraction.contains('.') || whole.len() + fraction.len() == 0 {
        return None;
    }
    let millionths: i64 = format!("{whole}{fraction:0<6.6}").parse().ok()?;
    let sign = if text.starts_with('-') { -1 } else { 1 };
    Some((sign * millionths, rest))
}

/// The members of a list, which commas or spaces divide.
fn members(text: &str) -> impl Iterator<Item = &str> {
    text.split([',', ' ']).filter(|member| !member.is_empty())
}

pub(super) struct Switch;

impl Kind for Switch {
    type Value = bool;
    const NAME: &'static str = "on|off";
    const IS_SWITCH: bool = true;

    fn parse(&self, text: &str) -> Option<bool> {
        match text {
            "on" | "1" => Some(true),
            "off" | "0" => Some(false),
            _ => None,
        }
    }

    fn allowed(&self) -> String {
        "on or off".into()
    }
}

/// One of a few words.
pub(super) struct Choice<T: 'static>(pub &'static [(&'static str, T)]);

impl<T: Copy> Kind for Choice<T> {
    type Value = T;
    const NAME: &'static str = "NAME";

    fn parse(&self, text: &str) -> Option<T> {
        let found = self.0.iter().find(|(name, _)| *name == text);
        found.map(|&(_, value)| value)
    }

    fn allowed(&self) -> String {
        format!("one of {}", self.choices().join(", "))
    }

    fn choices(&self) -> Vec<&'static str> {
        self.0.iter().map(|&(name, _)| name).collect()
    }
}

/// The name of a language, or `auto` for the one that troff is in. Whether it has patterns depends
/// on what is installed, so that is found out when it is used.
pub(super) struct Language;

impl Kind for Language {
    type Value = Option<Arc<str>>;
    const NAME: &'static str = "CODE";

    fn parse(&self, text: &str) -> Option<Option<Arc<str>>> {
        Some((!matches!(text, "auto" | "off")).then(|| text.into()))
    }

    fn allowed(&self) -> String {
        "the code of a language, or auto".into()
    }
}

/// A whole number between two bounds.
pub(super) struct Whole(pub i32, pub i32);

impl Kind for Whole {
    type Value = i32;
    const NAME: &'static str = "N";

    fn parse(&self, text: &str) -> Option<i32> {
        text.parse().ok().filter(|n| (self.0..=self.1).contains(n))
    }

    fn allowed(&self) -> String {
        format!("a whole number from {} to {}", self.0, self.1)
    }
}

/// `0.65`, `65%` or `2/3`, between two bounds in thousandths.
pub(super) struct Ratio(pub i32, pub i32);

impl Kind for Ratio {
    type Value = Permille;
    const NAME: &'static str = "RATIO";

    fn parse(&self, text: &str) -> Option<Permille> {
        let (numerator, rest) = decimal(text)?;
        let denominator = match rest {
            "" => MILLION,
            "%" => 100 * MILLION,
            _ => match decimal(rest.strip_prefix('/')?)? {
                (denominator @ 1.., "") => denominator,
                _ => return None,
            },
        };
        let rounded = (numerator * 1000 + denominator / 2).div_euclid(denominator);
        let thousandths = i32::try_from(rounded).ok()?;
        (self.0..=self.1)
            .contains(&thousandths)
            .then_some(Permille(thousandths))
    }

    fn allowed(&self) -> String {
        let [least, most] = [self.0, self.1].map(|bound| f64::from(bound) / 1000.0);
        format!("a decimal, fraction or percentage from {least} to {most}")
    }
}

/// A switch that may be given a number of word spaces in place of `on`, which stands for this many
/// thousandths.
pub(super) struct Threshold(pub i32);

const SPACES: Ratio = Ratio(1000, 100_000);

impl Kind for Threshold {
    type Value = Option<Permille>;
    const NAME: &'static str = "SPACES";
    const IS_SWITCH: bool = true;

    fn parse(&self, text: &str) -> Option<Option<Permille>> {
        match text {
            "on" => Some(Some(Permille(self.0))),
            "off" => Some(None),
            _ => SPACES.parse(text).map(Some),
        }
    }

    fn allowed(&self) -> String {
        format!("on, off or {}", SPACES.allowed())
    }
}

/// A length with one of troff's scaling indicators.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Length {
    millionths: i64,
    unit: char,
}

impl Length {
    /// Ranges are checked before the font is known, as for 10-point type on a PostScript device.
    const NOMINAL: Scale = Scale {
        inch: Units(72_000),
        em: Units(10_000),
        point: Units(1000),
    };

    /// A bare number is in ems, as in troff's horizontal requests.
    fn read(text: &str) -> Option<Length> {
        let (millionths, rest) = decimal(text)?;
        let unit = match rest {
            "" => 'm',
            "i" | "c" | "p" | "P" | "m" | "n" | "M" | "u" => rest.chars().next()?,
            _ => return None,
        };
        Some(Length { millionths, unit })
    }

    pub fn units(self, scale: &Scale) -> Units {
        let (unit, parts) = match self.unit {
            'i' => (scale.inch, 1),
            'c' => (scale.inch * 50, 127),
            'p' => (scale.inch, 72),
            'P' => (scale.inch, 6),
            'n' => (scale.em, 2),
            'M' => (scale.em, 100),
            'u' => (Units(1), 1),
            _ => (scale.em, 1),
        };
        let exact = i128::from(self.millionths) * i128::from(unit.0) / i128::from(parts * MILLION);
        Units(exact.clamp(i32::MIN.into(), i32::MAX.into()) as i64)
    }
}

/// A length between two bounds, themselves spelled as lengths.
pub(super) struct Distance(pub &'static str, pub &'static str);

impl Distance {
    fn holds(&self, length: Length) -> bool {
        let bound = |text| Length::read(text).map(|bound| bound.units(&Length::NOMINAL));
        (bound(self.0)..=bound(self.1)).contains(&Some(length.units(&Length::NOMINAL)))
    }
}

impl Kind for Distance {
    type Value = Length;
    const NAME: &'static str = "LENGTH";

    fn parse(&self, text: &str) -> Option<Length> {
        Length::read(text).filter(|&length| self.holds(length))
    }

    fn allowed(&self) -> String {
        let Distance(least, most) = self;
        format!("a length from {least} to {most}, in i, c, p, P, m, n, M or u")
    }
}

const ON_THE_PAGE: Distance = Distance("0", "100i");

/// Glue whose lengths await a font.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Skip {
    width: Length,
    stretch: Length,
    stretch_order: Order,
    shrink: Length,
}

impl Skip {
    pub fn glue(self, scale: &Scale) -> Glue {
        Glue {
            width: self.width.units(scale),
            stretch: self.stretch.units(scale),
            shrink: self.shrink.units(scale),
            stretch_order: self.stretch_order,
            ..Glue::default()
        }
    }
}

/// `WIDTH plus STRETCH minus SHRINK`, where the spaces and the last two parts are optional.
pub(super) struct Skips;

impl Kind for Skips {
    type Value = Skip;
    const NAME: &'static str = "GLUE";

    fn parse(&self, text: &str) -> Option<Skip> {
        let text = text.replace(' ', "");
        let (text, shrink) = text.split_once("minus").unwrap_or((&text, "0"));
        let (width, stretch) = text.split_once("plus").unwrap_or((text, "0"));
        let orders = [
            ("filll", Order::Filll),
            ("fill", Order::Fill),
            ("fil", Order::Fil),
        ];
        let (stretch, stretch_order) = orders
            .iter()
            .find_map(|&(name, order)| Some((stretch.strip_suffix(name)?, order)))
            .unwrap_or((stretch, Order::Finite));
        Some(Skip {
            width: ON_THE_PAGE.parse(width)?,
            stretch: ON_THE_PAGE.parse(stretch)?,
            stretch_order,
            shrink: ON_THE_PAGE.parse(shrink)?,
        })
    }

    fn allowed(&self) -> String {
        "WIDTH [plus STRETCH] [minus SHRINK], each from 0 to 100i; \
         the stretch may be in fil, fill or filll, but shrink cannot be infinite"
            .into()
    }
}

/// Rising ratios.
pub(super) struct Tiers;

impl Kind for Tiers {
    type Value = Arc<[Permille]>;
    const NAME: &'static str = "RATIO,...";

    fn parse(&self, text: &str) -> Option<Self::Value> {
        let tiers = members(text).map(|tier| Ratio(1, 100_000).parse(tier));
        let tiers: Self::Value = tiers.collect::<Option<_>>()?;
        ((1..=8).contains(&tiers.len()) && tiers.is_sorted_by(|a, b| a < b)).then_some(tiers)
    }

    fn allowed(&self) -> String {
        "one to eight rising ratios from 0.001 to 100, such as 1,2,4".into()
    }
}

/// An indent and a measure for each line.
pub(super) struct Outline;

impl Kind for Outline {
    type Value = Option<Arc<[(Length, Length)]>>;
    const NAME: &'static str = "INDENT:MEASURE,...";

    fn parse(&self, text: &str) -> Option<Self::Value> {
        if text == "none" {
            return Some(None);
        }
        let lines = members(text).map(|line| {
            let (indent, measure) = line.split_once(':')?;
            let measure = Distance("1u", "100i").parse(measure)?;
            Some((ON_THE_PAGE.parse(indent)?, measure))
        });
        let lines: Arc<[_]> = lines.collect::<Option<_>>()?;
        (1..=1000).contains(&lines.len()).then_some(Some(lines))
    }

    fn allowed(&self) -> String {
        "none, or up to 1000 pairs INDENT:MEASURE of lengths up to 100i with the measure above 0, \
         such as 2m:18P,0:20P"
            .into()
    }
}

/// How far glyphs hang, to the left and to the right.
pub(super) struct Overhangs;

impl Kind for Overhangs {
    type Value = Arc<[(String, Permille, Permille)]>;
    const NAME: &'static str = "GLYPH=LEFT:RIGHT,...";

    fn parse(&self, text: &str) -> Option<Self::Value> {
        let mut table = Vec::new();
        let mut rest = if text == "none" { "" } else { text.trim() };
        // The first character always belongs to the name, which may be a comma or an equals sign.
        while let Some(first) = rest.chars().next() {
            let equals = first.len_utf8() + rest[first.len_utf8()..].find('=')?;
            let (glyph, after) = (&rest[..equals], &rest[equals + 1..]);
            let (shares, after) = after.split_once([',', ' ']).unwrap_or((after, ""));
            let (left, right) = shares.split_once(':')?;
            let share = Ratio(0, 1000);
            table.push((glyph.to_owned(), share.parse(left)?, share.parse(right)?));
            rest = after.trim_start();
        }
        Some(table.into())
    }

    fn allowed(&self) -> String {
        "none, or entries GLYPH=LEFT:RIGHT with shares of the glyph's width from 0 to 1, \
         such as hy=0:1,lq=0.5:0"
            .into()
    }
}
