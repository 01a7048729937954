//! Widths and measures that the document works out for itself, which the plan must agree with.

use std::collections::BTreeSet;

use crate::common::{PROSE, Proof};
use crate::sweep::Sweep;
use crate::trial::{Trial, assert_justified, edge, lines_between, prose_with};

/// The distances from the first letter of `QUAY` to its last.
fn quay_widths(proof: &Proof) -> BTreeSet<i64> {
    let rows = (proof.lines.iter()).flat_map(|line| proof.glyphs(line).windows(4));
    let letters = ["Q", "U", "A", "Y"];
    let words = rows.filter(|row| row.iter().map(|it| proof.spelling(it)).eq(letters));
    words.map(|word| word[3].x - word[0].x).collect()
}

#[test]
fn a_word_keeps_the_width_that_was_taken_of_it() {
    for (measured, set) in [
        ("QUAY", "by the QUAY and\n"),
        ("QUAY", ".W QUAY\n"),
        ("PIER", "QUAY\n"),
    ] {
        let text = prose_with(&format!(".nr w \\w'{measured}'\n{set}"));
        let sweep = Sweep::planned(".de W\n\\\\$1\n..\n", &text, "", "--microtype");
        let is_kept = quay_widths(sweep.filled()) == quay_widths(sweep.plain());
        assert_eq!(is_kept, measured == "QUAY", "{set}");
    }
}

#[test]
fn a_drop_cap_may_indent_the_line_after_its_own() {
    let paragraph = format!(".LP\n.DC W HEN\nall is said,\n{PROSE}");
    let trial = Trial::planned(paragraph.repeat(3), "-ms -mwww -rLL=18P", "");
    let lines = trial.lines();
    let starts = (0..lines.len()).filter(|&at| lines[at].text.contains("all is said"));
    let paragraphs = starts.map(|at| lines_between(&lines[at..], "all is said", "ures."));
    assert_eq!(paragraphs.clone().count(), 3);
    for lines in paragraphs {
        assert_justified(lines, edge(&lines[0]));
        assert!(
            lines
                .iter()
                .any(|line| line.left > lines[lines.len() - 1].left)
        );
    }
}

#[test]
fn a_drop_caps_indent_waits_through_a_macro_and_a_break() {
    for next in [".Q so\n", "and\n  so\n", "and\n.br\n"] {
        let paragraph = format!(".LP\n.DC W HEN\n{next}{PROSE}");
        let document = format!(
            ".de Q\n(\\\\$1)\n..\n.LP\n.DC A ND\n{}",
            paragraph.repeat(2)
        );
        Trial::planned(document, "-ms -mwww -rLL=18P", "");
    }
}

#[test]
fn a_text_block_is_as_wide_as_an_earlier_one_has_made_its_column() {
    for first in [
        format!(".IP 1.\n{PROSE}"),
        format!(".ll 20P\n.ti 2P\n{PROSE}"),
        format!(".ll 20P\n.na\n{PROSE}.br\n.ad\n"),
        ".ll 20P\n.ti 2P\nA line that is wider than its column.\n".into(),
    ] {
        let table = format!(".LP\n.TS\nlw(12P).\nT{{\n{first}T}}\nT{{\n{PROSE}T}}\n.TE\n");
        let trial = Trial::planned(table, "-t -ms -rLL=24P", "");
        assert_eq!(trial.count("planned_paragraphs"), 2, "{first}");
    }
}

#[test]
fn a_word_too_long_for_its_block_widens_the_column() {
    let word = "0".repeat(40);
    let table = format!(".TS\nlw(12P).\nT{{\nAt {word} it is.\nT}}\nT{{\n{PROSE}T}}\n.TE\n");
    let trial = Trial::sound(table, "-t", "");
    assert_eq!(trial.count("planned_paragraphs"), 1);
}

#[test]
fn a_block_that_only_groff_can_break_does_not_widen_the_column() {
    let line = "tie the small boat at the nearest post.\t(It is new.)";
    let table = format!(".TS\ntab(@);\nlw(9P).\nT{{\n{line}\nT}}\nT{{\n{PROSE}T}}\n.TE\n");
    let trial = Trial::sound(table, "-t", "");
    assert_eq!(trial.count("planned_paragraphs"), 1);
}

#[test]
fn the_authors_track_kerning_holds_back_only_the_lines_that_have_its_font() {
    for font in ["TB", "\\n[.f]"] {
        let requests = format!(".ft TB\n.tkf {font} 1 300u 1 300u\n.ft TR\n");
        let sweep = Sweep::justified(&requests, &prose_with("\\fBQUAY\\fP\n"), "", "");
        let [plain, filled] = [sweep.plain(), sweep.filled()].map(quay_widths);
        assert_eq!(plain, filled);
        assert!(sweep.lines().iter().any(|line| line.track < 0));
    }
}
