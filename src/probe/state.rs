//! What troff's registers say at one point of the document.

use std::hash::Hash;
use std::rc::Rc;

use crate::groff::font::face::Shaping;
use crate::units::{ScaledPoints, Units};

/// The registers that change as text is set. `k_` holds the question's serial number and `.C`,
/// which `.do` would hide.
pub(super) const PLACE: &str = r"\n(.k \n[.int] \n[.ll] \n[.in] \n(.t \n(nl \n(k_";

/// Those that only a request or an escape changes, after the rare ones.
const SETTINGS: &str = concat!(
    r"\n(.u \n(.j \n[.ce] \n[.rj] \n(.l \n(.i \n[.ps] \n[.hy] \n(.v \n(.L \n[.pn] \n[.height] ",
    r"\n[k_trap-\n[.ev]] \n[.fn] \n[.fam] \n[.ev] \n(.z"
);

/// Those that few documents change.
pub(super) const RARE: &str = concat!(
    r"\n[.ss] \n[.sss] \n[.hlm] \n[.hys] \n[.hym] \n[.kern] \n[.lg] \n[.pvs] \n[k_foreign] ",
    r"\n[.hla]"
);

/// Their usual values, all but the language. A report may have [`AS_USUAL`] in place of these.
pub(super) const USUAL: &str = "12 12 -1 0 0 1 1 0 0";

pub(super) const AS_USUAL: &str = "u ";

/// The registers after [`PLACE`], with `rare` for the rare ones.
pub(super) fn settings(rare: &str) -> String {
    format!("{rare} {SETTINGS}")
}

/// All the registers, in the order that [`State::parse`] reads them.
pub(super) fn registers() -> String {
    format!("{PLACE} {}", settings(RARE))
}

/// The part of a report that comes of [`settings`].
pub(super) fn settings_in(report: &str) -> &str {
    let mut ends = memchr::memchr_iter(b' ', report.as_bytes());
    let end = ends.nth(memchr::memchr_iter(b' ', PLACE.as_bytes()).count());
    end.map_or("", |end| &report[end + 1..])
}

/// The fields of a report.
struct Fields<'a>(Option<&'a str>);

impl<'a> Fields<'a> {
    fn word(&mut self) -> Option<&'a str> {
        let rest = self.0.take()?;
        let end = rest.bytes().position(|byte| byte == b' ');
        self.0 = end.map(|end| &rest[end + 1..]);
        Some(&rest[..end.unwrap_or(rest.len())])
    }

    fn numbers<const N: usize>(&mut self) -> Option<[i32; N]> {
        let mut numbers = [0; N];
        for number in &mut numbers {
            *number = self.word()?.parse().ok()?;
        }
        Some(numbers)
    }
}

/// What troff does with text lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    Justified,
    /// Filled, and set flush left, centred or flush right.
    Ragged,
    Unfilled,
    /// `.ce` or `.rj` is counting lines.
    Counted,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub mode: Mode,
    /// The length and indent of lines not yet begun.
    pub next_length: Units,
    pub next_indent: Units,
    /// The length and indent of the pending line, or of the next if none is pending.
    pub line_length: Units,
    pub indent: Units,
    /// The width of the pending line.
    pub pending: Units,
    /// The last text line ended in `\c`.
    pub joined: bool,
    pub size: ScaledPoints,
    /// Word and sentence space, in twelfths of the font's space.
    pub space: i32,
    pub sentence_space: i32,
    /// The value of `.hy`.
    pub hyphenation: u32,
    pub max_hyphen_run: Option<u32>,
    /// The values of `.hys` and `.hym`.
    pub hyphen_space: Units,
    pub hyphen_margin: Units,
    pub shaping: Shaping,
    /// From one baseline to the next.
    pub leading: Units,
    /// The distance to the next trap.
    pub room: Units,
    /// The distance from the top of the page, which is negative before the first.
    pub position: Units,
    pub page: i64,
    pub compatible: bool,
    /// `\H` is in force.
    pub has_height: bool,
    /// `.it` or `.itc` is counting lines.
    pub input_trap: bool,
    pub font: Rc<str>,
    pub family: Rc<str>,
    pub language: Rc<str>,
    pub environment: Rc<str>,
    /// Empty on the page itself.
    pub diversion: Rc<str>,
}

impl State {
    /// `None` unless troff is reading with its usual control and escape characters.
    pub fn parse(report: &str, serial: i32) -> Option<State> {
        let mut fields = Fields(Some(report));
        let [pending, joined, length, indent, room, position, code] = fields.numbers()?;
        let mut usual = Fields(Some(USUAL));
        let rare = match fields.0?.strip_prefix(AS_USUAL) {
            Some(rest) => {
                fields.0 = Some(rest);
                &mut usual
            }
            None => &mut fields,
        };
        let [space, sentence_space, hyphen_run, hyphen_space, margin] = rare.numbers()?;
        let [kern, ligatures, spacing_after, foreign] = rare.numbers()?;
        let language = fields.word();
        let [fills, adjustment, centred, right] = fields.numbers()?;
        let [next_length, next_indent, size, hyphenation] = fields.numbers()?;
        let [spacing, lines, next_page, height, trap] = fields.numbers()?;
        let [font, family, environment, diversion] = [(); 4].map(|()| fields.word());
        if code / 2 != serial || foreign != 0 {
            return None;
        }
        let units = |number: i32| Units(number.into());
        Some(State {
            mode: match (fills, adjustment, centred.max(right)) {
                (_, _, 1..) => Mode::Counted,
                (0, _, _) => Mode::Unfilled,
                (_, 1, _) => Mode::Justified,
                _ => Mode::Ragged,
            },
            next_length: units(next_length),
            next_indent: units(next_indent),
            line_length: units(length),
            indent: units(indent),
            pending: units(pending),
            joined: joined != 0,
            size: ScaledPoints(size),
            space,
            sentence_space,
            hyphenation: hyphenation.try_into().unwrap_or(0),
            max_hyphen_run: hyphen_run.try_into().ok(),
            hyphen_space: units(hyphen_space),
            hyphen_margin: units(margin),
            shaping: Shaping {
                kern: kern != 0,
                ligatures: ligatures.try_into().unwrap_or(1),
            },
            leading: units(spacing) * lines.into() + units(spacing_after),
            room: units(room),
            position: units(position),
            page: i64::from(next_page) - 1,
            compatible: code % 2 != 0,
            has_height: height != 0,
            input_trap: trap != 0,
            font: font?.into(),
            family: family?.into(),
            language: language?.into(),
            environment: environment?.into(),
            diversion: diversion?.into(),
        })
    }

    /// Allows for a motion down the page that springs no trap.
    pub fn descend(&mut self, distance: Units) {
        self.room -= distance;
        if self.diversion.is_empty() {
            self.position += distance;
        }
    }

    /// A later column counts as a later page.
    pub fn is_on_later_page_than(&self, earlier: &State) -> bool {
        self.page != earlier.page || self.position < earlier.position - earlier.leading * 3
    }

    pub fn fills(&self) -> bool {
        matches!(self.mode, Mode::Justified | Mode::Ragged)
    }

    /// Whether the two states are the same but for the pending line.
    pub fn differs_only_in_line(&self, other: &State) -> bool {
        *other
            == State {
                pending: other.pending,
                joined: other.joined,
                line_length: other.line_length,
                indent: other.indent,
                ..self.clone()
            }
    }

    /// All but the font, the size, the input trap, the pending line and the place on the page.
    pub fn lasting_settings(&self) -> impl Hash + Eq {
        let hyphens = (self.max_hyphen_run, self.hyphen_space, self.hyphen_margin);
        let lines = (self.mode, self.next_length, self.next_indent, self.leading);
        let words = (
            self.space,
            self.sentence_space,
            self.shaping,
            self.has_height,
        );
        let names = [&self.family, &self.language, &self.environment];
        (lines, self.hyphenation, hyphens, words, names)
    }

    /// The measure of the pending line, or of the next if none is pending.
    pub fn measure(&self) -> Units {
        self.line_length - self.indent
    }

    pub fn next_measure(&self) -> Units {
        self.next_length - self.next_indent
    }

    /// Whether `.hy` forbids a hyphen on the last line before a trap.
    pub fn spares_last_line(&self) -> bool {
        self.hyphenation & 2 != 0
    }
}
