//! Text that the author has hyphenated by hand, to suit groff's own breaks.
//!
//! A line that ends in `Ali-` before one that begins `quyam` reads well only if the output line
//! breaks there, and `pre-` before `and post-war` only if it does not. The two are told apart by
//! whether groff would break there.

use crate::linebreak::Layout;
use crate::units::Units;

/// After this many lines, groff's breaks can no longer be foretold with confidence.
const SURE_LINES: usize = 4;

/// A word of so few letters is then taken for the `and` of `pre- and post-war`.
const CONJUNCTION: i64 = 4;

/// Whether an input line ends in a letter and a hyphen.
pub fn ends_in_hyphen(line: &[u8]) -> bool {
    let end = line.trim_ascii_end();
    matches!(end, [.., b'a'..=b'z' | b'A'..=b'Z' | b']', b'-'])
}

/// Whether groff, having made `filled` of the text so far, surely has room for the word that begins
/// the input line `next`.
pub fn has_room(filled: &Layout, next: &[u8], em: Units) -> bool {
    let letters = next.iter().take_while(|byte| **byte != b' ').count() as i64;
    let ample = em * (letters + 2) * 2 / 3;
    (filled.lines.last()).is_some_and(|last| last.measure - last.natural > ample)
        && (filled.lines.len() <= SURE_LINES || letters <= CONJUNCTION)
}
