//! The troff that kpfill writes. The documents set all that differs between versions of groff.

use insta::assert_snapshot;

use crate::common::{PROSE, kpfill};

const SETUP: &str = ".ll 14P\n.nh\n.ss 12 0\n";
const SENTENCE: &str =
    "It was generally under\\%stood that the arrange\\%ment gave satis\\%faction,
although the fisher\\%men had their own methods of finding the bottom.
";

/// kpfill's output after the guard macros.
fn body(document: &str, options: &str) -> String {
    let troff = kpfill(format!("{SETUP}{document}"), options)
        .succeeded()
        .text();
    troff.split_once(SETUP).unwrap().1.into()
}

#[test]
fn letterspaced() {
    assert_snapshot!(body(PROSE, ""));
}

#[test]
fn gaps_only() {
    assert_snapshot!(body(SENTENCE, "--no-letterspace"));
}

#[test]
fn schaffter() {
    assert_snapshot!(body(SENTENCE, "--algorithm=schaffter"));
}

#[test]
fn microtype() {
    assert_snapshot!(body(SENTENCE, "--microtype"));
}

#[test]
fn ragged() {
    assert_snapshot!(body(&format!(".ad l\n{SENTENCE}"), ""));
}

#[test]
fn terminal() {
    assert_snapshot!(body(&format!(".ll 32n\n{SENTENCE}"), "-Tascii"));
}

#[test]
fn macro_and_note() {
    let macros = ".de I\n\\fI\\\\$1\\fP\\\\$2\n..\n.ev 1\n.ll 11P\n.nh\n.ev\n";
    let title = "He wrote the\n.I \"Notes on the Tides of the North and West\" ,\n";
    let note =
        ".ev 1\n.di note\nThey were not much read, at that time or at any other.\n.br\n.di\n.ev\n";
    assert_snapshot!(body(&format!("{macros}{title}{note}{SENTENCE}"), ""));
}
