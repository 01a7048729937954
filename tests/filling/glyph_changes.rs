//! Text that is measured from the font files alone, after the document has changed what its glyphs
//! and font names stand for.

use crate::common::PROSE;
use crate::trial::{INCH, PICA, Trial, assert_justified, column, package, prose_with};

/// More than it takes for a paragraph macro to be trusted.
const EARLIER: usize = 8;

const STYLED: &str = "the \\fBharbour commissioners\\fP, with their \\f2unfamiliar\\fP tools,\n";

/// Asserts that a paragraph is planned exactly after `change`, as its earlier copies are. Each is
/// begun by the macro `P`.
#[track_caller]
fn assert_followed(macros: &str, change: &str, groff: &str) -> Trial {
    let paragraph = format!(".P\n{}", prose_with(STYLED));
    let body = [paragraph.repeat(EARLIER), paragraph.repeat(2)].join(change);
    let document = column(&format!(".pl 100i\n{macros}{body}"));
    let trial = Trial::planned(document, groff, "--allow-looser");
    trial.assert_same_text();
    assert_eq!(trial.count("planned_lines"), trial.lines().len());
    let last = trial.lines().len() - trial.lines().len() / (EARLIER + 2) / 2;
    assert_justified(&trial.lines()[last..], INCH + 13 * PICA);
    trial
}

const P: &str = ".de P\n.br\n..\n";

#[test]
fn a_request_between_paragraphs_is_followed() {
    let changes = [
        ".tr eW",
        ".char e W",
        ".if t .tr eW",
        ".fam H\n.char a \\fBa\\fP",
        ".ftr B HB",
        ".fp 2 NBI",
        ".fam H",
        ".sty 2 BI",
        ".fzoom TI 1300",
    ];
    for change in changes {
        assert_followed(P, &format!("{change}\n"), "");
    }
}

#[test]
fn a_change_of_family_is_followed_under_a_font_that_has_none() {
    assert_followed(&format!("{P}.ft TR\n"), ".fam H\n", "");
}

#[test]
fn a_macro_of_the_documents_may_change_a_glyph_at_any_call() {
    for request in ["tr eW", "char e W", "ftr B HB"] {
        let macros = format!(".nr n 0 1\n.de P\n.br\n.if \\\\n+n>{EARLIER} .{request}\n..\n");
        assert_followed(&macros, "", "");
    }
}

#[test]
fn a_packages_macro_is_tried_again_when_another_may_have_changed_it() {
    let macros = ".nr on 0\n.de P\n.br\n.if \\\\n[on] .char e W\n..\n.de ON\n.nr on 1\n..\n";
    let (_folder, groff) = package(macros);
    for change in [".ON\n", ".nr on 1\n"] {
        let trial = assert_followed("", change, &groff);
        assert!(trial.texts().iter().any(|line| line.contains("thW")));
    }
}

#[test]
fn a_string_may_change_the_glyphs_of_the_lines_after_it() {
    let macros = ".de ON\n\\c\n.tr eW\n..\n.de OFF\n\\c\n.tr ee\n..\n";
    let (_folder, groff) = package(macros);
    let lines = format!("a \\*[ON]\nsheet\\*[OFF]\nand \\*[ON]\nthe seven\n{STYLED}\\*[OFF]\n");
    let trial = Trial::planned(column(&lines), &groff, "--allow-looser");
    assert_eq!(trial.count("planned_lines"), trial.lines().len());
    assert!(trial.texts().concat().contains("thW"));
}

#[test]
fn the_previous_font_is_that_of_a_line_which_troff_was_not_sent() {
    for lines in ["\\fPthen", ".ft\nthen", ".N\n\\fPthen \\s+0\\&"] {
        let styled = format!("an \\fIitalic\\fP and a \\f[HB]bold\\fP word\n{lines}\n");
        let document = column(&format!(".de N\nword\n..\n.N\n{styled}{PROSE}"));
        let trial = Trial::planned(document, "", "--allow-looser");
        assert_eq!(trial.count("planned_lines"), trial.lines().len());
        assert_justified(trial.lines(), INCH + 13 * PICA);
    }
}

stays_justified! {
    a_font_that_does_not_exist: [r"the \fBbold \f[none]words\fP of\fR it"];
    spaces_on_both_sides_of_a_change_of_font: [r"It ended. \fI Then\fP more \fBbold \fP"];
    a_kern_across_two_changes_of_font: [r"the A\fI\fPV and W\fB\fRA of it"];
    a_glyph_in_no_font_among_plain_lines: ".char \\[xx] wide\n" => ["plain words", r"a \[xx] one", "more"];
}
