//! How far glyphs hang in the margins, unless the user says otherwise.

use crate::units::Permille;

/// The parts of its width by which a glyph hangs to the left and to the right.
///
/// The less ink a glyph has at the height of the small letters, the more it hangs. Wide glyphs
/// hang by a smaller part, so that none stands out by much more than a fifth of an em.
pub(super) fn built_in(glyph: &str) -> (Permille, Permille) {
    let (left, right) = match glyph {
        "." | "," => (0, 600),
        "-" | "hy" | "u2010" => (0, 500),
        ":" | ";" => (0, 300),
        "!" | "?" => (0, 100),
        "en" | "u2013" => (200, 250),
        "em" | "u2014" => (100, 150),
        "`" | "'" | "oq" | "cq" | "aq" | "bq" | "u2018" | "u2019" => (500, 500),
        "\"" | "lq" | "rq" | "dq" | "Bq" | "u201C" | "u201D" => (400, 400),
        "Fo" | "Fc" | "fo" | "fc" => (200, 200),
        "(" | "[" | "r!" | "r?" => (100, 0),
        ")" | "]" => (0, 100),
        "A" | "T" | "V" | "W" | "Y" | "v" | "w" | "y" => (50, 50),
        "J" => (50, 0),
        "F" | "L" | "r" => (0, 50),
        _ => (0, 0),
    };
    (Permille(left), Permille(right))
}
