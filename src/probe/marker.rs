//! What is put into text and macro arguments to see inside them.

use std::io::Write;
use std::rc::Rc;

use memchr::memmem;

use super::state::{Mode, State};
use crate::units::{ScaledPoints, Units};

/// The state at the moment when troff read a marker.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MarkerReport {
    pub marker: usize,
    /// The width of the pending line.
    pub pending: Units,
    pub size: ScaledPoints,
    pub hyphenation: u32,
    /// The mode of `.ad`.
    pub adjustment: u8,
    /// An input trap is counting lines.
    pub is_trapped: bool,
    pub font: Rc<str>,
}

/// What the string `k_m` adds to a marker. Macros copy their arguments many times, so the marker
/// itself is kept short.
pub(super) const REGISTERS: &str = r"\n[.ps]_\n[.hy]_\n(.j\n[kp-t]_\n[.fn]_";

/// Appends a marker to text. It is an argument escape with a bad name, such as `\$[tag_10000_…]`:
/// troff complains and quotes the name with its registers filled in, but sets nothing, and even
/// kerns across it. A `deferred` marker survives copy mode, and acts when the text is set.
pub(super) fn write(text: &mut Vec<u8>, tag: &str, marker: usize, deferred: bool) {
    // troff keeps every name, and hashes only its last eight bytes: what varies must come last.
    let e = if deferred { "\\E" } else { "\\" };
    _ = write!(text, "{e}$[{tag}_{e}*[k_m]{marker}_{e}n[.k]]");
}

/// Takes the dollar sign out of each marker, where eqn might take it for a delimiter, or puts it
/// back.
pub(super) fn hide_dollars(text: &[u8], tag: &str, hide: bool) -> Vec<u8> {
    let (mut changed, mut copied) = (Vec::new(), 0);
    for at in memmem::find_iter(text, &format!("[{tag}_")) {
        changed.extend_from_slice(&text[copied..at]);
        match hide {
            true => _ = changed.pop(),
            false => changed.push(b'$'),
        }
        copied = at;
    }
    changed.extend_from_slice(&text[copied..]);
    changed
}

impl MarkerReport {
    /// What a marker would report in a state, which tells only whether text is justified.
    pub fn of(state: &State) -> MarkerReport {
        MarkerReport {
            marker: 0,
            pending: state.pending,
            size: state.size,
            hyphenation: state.hyphenation,
            adjustment: u8::from(state.mode == Mode::Justified),
            is_trapped: state.input_trap,
            font: state.font.clone(),
        }
    }

    /// Reads what follows the tag in troff's complaint.
    pub(super) fn parse(text: &str) -> Option<MarkerReport> {
        let (text, _) = text.strip_prefix('_')?.rsplit_once('\'')?;
        let (rest, pending) = text.rsplit_once('_')?;
        let (rest, marker) = rest.rsplit_once('_')?;
        let mut fields = rest.splitn(4, '_');
        let (size, hyphenation) = (fields.next()?, fields.next()?);
        let modes: u8 = fields.next()?.parse().ok()?;
        Some(MarkerReport {
            marker: marker.parse().ok()?,
            pending: Units(pending.parse().ok()?),
            size: ScaledPoints(size.parse().ok()?),
            hyphenation: hyphenation.parse().unwrap_or(0),
            adjustment: modes / 10,
            is_trapped: !modes.is_multiple_of(10),
            font: fields.next()?.into(),
        })
    }
}
