//! What troff's registers say at one point of the document.

use std::rc::Rc;

use crate::groff::font::face::Shaping;
use crate::units::{ScaledPoints, Units};

/// The registers in a report, in the order that [`State::parse`] reads them. `k_` holds the
/// question's serial number and `.C`, which `.do` would hide.
pub const REGISTERS: &str = "\\n(.u \\n(.j \\n[.ce] \\n[.rj] \\n(.l \\n(.i \\n[.ll] \\n[.in] \\n(.k \
\\n[.int] \\n[.ps] \\n[.ss] \\n[.sss] \\n[.hy] \\n[.hlm] \\n[.hys] \\n[.hym] \\n[.kern] \\n[.lg] \\n(.v \\n(.L \\n[.pvs] \
\\n(.t \\n(nl \\n[.pn] \\n(k_ \\n[.height] \\n[k_trap-\\n[.ev]] \\n[k_foreign] \\n[.fn] \\n[.fam] \\n[.hla] \\n[.ev] \\n(.z";

/// What troff does with text lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
        let mut fields = report.split([' ']);
        let mut number = || fields.next()?.parse::<i32>().ok();
        let mode = match (number()?, number()?, number()?.max(number()?)) {
            (_, _, 1..) => Mode::Counted,
            (0, _, _) => Mode::Unfilled,
            (_, 1, _) => Mode::Justified,
            _ => Mode::Ragged,
        };
        let units = |number: i32| Units(number.into());
        let state = State {
            mode,
            next_length: units(number()?),
            next_indent: units(number()?),
            line_length: units(number()?),
            indent: units(number()?),
            pending: units(number()?),
            joined: number()? != 0,
            size: ScaledPoints(number()?),
            space: number()?,
            sentence_space: number()?,
            hyphenation: number()?.try_into().unwrap_or(0),
            max_hyphen_run: number()?.try_into().ok(),
            hyphen_space: units(number()?),
            hyphen_margin: units(number()?),
            shaping: Shaping {
                kern: number()? != 0,
                ligatures: number()?.try_into().unwrap_or(1),
            },
            leading: units(number()?) * number()?.into() + units(number()?),
            room: units(number()?),
            position: units(number()?),
            page: i64::from(number()?) - 1,
            compatible: number().filter(|code| code / 2 == serial)? % 2 != 0,
            has_height: number()? != 0,
            input_trap: number()? != 0,
            font: number()
                .filter(|&foreign| foreign == 0)
                .and(fields.next())?
                .into(),
            family: fields.next()?.into(),
            language: fields.next()?.into(),
            environment: fields.next()?.into(),
            diversion: fields.next()?.into(),
        };
        Some(state)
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
