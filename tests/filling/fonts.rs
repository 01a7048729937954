//! Fonts other than Times, and Times under other names.

use crate::common::PROSE;
use crate::sweep::Sweep;

#[test]
fn letterspacing_reaches_a_font_however_it_was_selected() {
    let ways = [
        ".ftr TR PR\n",
        ".ftr TR PR\n.ftr PR TR\n.ft TR\n",
        ".fp 20 TR\n.ft 20\n",
        ".ftr X TR\n.fp 20 X\n.ft 20\n",
    ];
    for requests in ways {
        let sweep = Sweep::justified(requests, PROSE, "", "");
        assert!(sweep.check.filled.spacing.track > 0.2, "{requests}");
    }
    Sweep::planned("", PROSE, "-Tdvi -mec", "");
}

#[test]
fn a_font_may_be_renamed_or_mounted_in_mid_paragraph() {
    for request in [".ftr TR PR\n", ".fp 20 TR\n.ft 20\n"] {
        Sweep::justified("", &format!("{PROSE}{request}{PROSE}"), "", "");
    }
}

#[test]
fn the_guards_need_no_glyph_of_the_font() {
    let greek = "\\(*a\\(*b\\(*g \\(*d\\(*e \\(*z\\(*y\\(*h\\(*i\n".repeat(12);
    for options in ["", "--microtype"] {
        let sweep = Sweep::planned(".ft S\n", &greek, "", options);
        assert!(sweep.lines().len() > sweep.copies().len());
    }
}
