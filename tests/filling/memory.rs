//! What is remembered about a macro, and lines that go to the probe without a wait between them.

use crate::common::PROSE;
use crate::outcome::Reason::Unreadable;
use crate::sweep::Sweep;
use crate::trial::{INCH, PICA, Trial, assert_justified, column, prose_with};

/// Calls of `I`, each with other words.
const CALLS: &str = ".I \"tidal observations\"\nand\n.I \"northern irregularities\"\nor\n\
.I \"harbour commissioners\"\nwith\n.I \"unfamiliar instruments\"\n";

/// Has `I` examined, in a paragraph of its own.
const FIRST: &str = "A\n.I \"preliminary examination\"\nof\n.I \"another acquaintance\"\n.br\n";

/// Sweeps a paragraph in which `I` is called before, between and after two control lines.
#[track_caller]
fn switched(requests: &str, [on, off]: [&str; 2]) -> Sweep {
    let calls = format!("{CALLS}{on}\n{CALLS}{off}\n{CALLS}");
    Sweep::sound(requests, &prose_with(&calls), "", "--allow-looser")
}

#[track_caller]
fn assert_flush(sweep: &Sweep) {
    sweep.assert_every_line_planned();
    for (lines, margin) in sweep.copies() {
        assert_justified(lines, margin);
    }
}

/// `ON` and `OFF` set the register `on`, where kpfill cannot see it. `I` has this body.
fn with_switch(body: &str) -> String {
    format!(".nr on 0\n.de ON\n.nr on 1\n..\n.de OFF\n.nr on 0\n..\n.de I\n{body}..\n")
}

#[test]
fn a_macro_is_forgotten_when_it_is_defined_anew() {
    let [italic, bold] = ["I", "B"].map(|font| format!(".de I\n\\f{font}\\\\$1\\fP\n.."));
    assert_flush(&switched(&format!("{italic}\n"), [&bold, &italic]));
}

#[test]
fn a_macro_is_forgotten_when_a_string_that_it_uses_changes() {
    // The two fonts are equally wide, but each has to be letterspaced by its own name.
    let requests = ".ds font HR\n.de I\n\\f[\\\\*[font]]\\\\$1\\fP\n..\n";
    assert_flush(&switched(requests, [".ds font HI", ".ds font HR"]));
}

#[test]
fn a_macro_is_forgotten_when_another_makes_it_change_the_font() {
    let body = ".ie \\\\n[on] \\f[HI]\\\\$1\\fP\n.el \\f[HR]\\\\$1\\fP\n";
    assert_flush(&switched(&with_switch(body), [".ON", ".OFF"]));
}

#[test]
fn a_macro_is_forgotten_when_another_makes_it_change_the_size() {
    let body = ".if \\\\n[on] .ps 12\n\\\\$1\n.ps 10\n";
    assert_flush(&switched(&with_switch(body), [".ON", ".OFF"]));
}

#[test]
fn an_argument_is_written_out_whole_by_a_macro_that_did_not_do_so_before() {
    let body = ".if \\\\n[on] .tm entry: \\\\$1\n\\fI\\\\$1\\fP\n";
    let sweep = switched(&with_switch(body), [".ON", ".OFF"]);
    assert_eq!(sweep.filled().messages, sweep.plain().messages);
    assert!(sweep.count("planned_paragraphs") > 0);
}

#[test]
fn an_argument_is_tested_whole_by_a_macro_that_did_not_do_so_before() {
    let body = ".if \\\\n[on] .if '\\\\$1'' nothing\n\\fI\\\\$1\\fP\n";
    assert_flush(&switched(&with_switch(body), [".ON", ".OFF"]));
}

#[test]
fn a_macro_that_changes_between_paragraphs_is_tried_before_it_is_broken() {
    let body = ".if \\\\n[on] .tm entry: \\\\$1\n\\fI\\\\$1\\fP\n";
    let requests = with_switch(body) + ".de P\n.br\n.nr on 1-\\\\n[on]\n..\n";
    let paragraphs = format!("{}.P\n", prose_with(CALLS)).repeat(6);
    let trial = Trial::sound(column(&(requests + &paragraphs)), "", "--allow-looser");
    assert_eq!(trial.filled().messages, trial.plain().messages);
    assert!(trial.count("planned_paragraphs") > 3);
    trial.assert_same_text();
}

#[test]
fn a_keyword_is_not_taken_for_a_word_like_it() {
    let body = ".ie '\\\\$1'harbour commissioners' \\fBthe board\\fP\n.el \\fI\\\\$1\\fP\n";
    assert_flush(&switched(&with_switch(body), [".", "."]));
}

#[test]
fn a_macro_that_ends_the_paragraph_for_one_argument_is_followed() {
    let macros = ".de I\n.if '\\\\$1'northern irregularities' .br\n\\fI\\\\$1\\fP\n..\n";
    let trial = Trial::planned(column(&format!("{macros}{FIRST}{CALLS}")), "", "");
    trial.assert_same_text();
    assert!((trial.texts().iter()).any(|line| line.starts_with("northern")));
}

#[test]
fn what_follows_a_change_of_font_is_run_once() {
    let lines = "a \\s+2larger\nand \\s+2larger\n.I word\nand \\s-4smaller\n.I word\n";
    let requests = ".de I\n\\fI\\\\$1\\fP\n..\n";
    Sweep::justified(requests, &prose_with(lines), "", "--allow-looser");
}

#[test]
fn most_calls_are_run_only_once() {
    // The probe would plan the last paragraph for another measure if it ran each call twice.
    let macros = ".nr calls 0\n.de I\n.nr calls +1\n\\fI\\\\$1\\fP\n..\n";
    let calls = |word| format!("The\n.I {word}\nof the\n.I {word}s\n.br\n");
    let words = PROSE.split(|letter: char| !letter.is_ascii_lowercase());
    let calls: String = words.filter(|word| word.len() > 4).map(calls).collect();
    let most = 2 * calls.matches("\n.I ").count();
    let last = format!(".if \\n[calls]>={most} .ll 9P\n{PROSE}");
    let document = format!(".ll 20P\n{macros}{calls}{last}");
    Trial::planned(document, "", "").assert_same_text();
}

#[test]
fn words_that_lean_are_hyphenated_after_an_italic_correction() {
    let macros = ".de I\n\\fI\\,\\\\$1\\/\\fP\n..\n";
    let words = ".I jurisdiction\n.I particularly\n.I fortifications\n.I observations\n";
    let sweep = Sweep::justified(macros, &prose_with(words), "", "--allow-looser");
    assert!(sweep.whole("jurisdiction") + sweep.whole("particularly") < 4.0);
}

stays_justified! {
    a_font_that_the_document_magnifies: ".fzoom TI 1200\n" => [r"the \fIquite unusually wide\fP type"];
    a_glyph_defined_in_one_font: ".fschar I \\[xx] wide\n" => [r"the \fIvery \[xx] words\fP of it"];
    a_kern_across_a_font_escape: [r"the A\fRV and W\fRA of it"];
    a_sentence_that_ends_inside_the_italics: [r"\fIIt ended.\fP  Then (\fIso.\fP)  And more"];
    a_macro_that_restores_the_word_space: ".de W\n.ss 12\n\\\\$1\n..\n" => [".W a", "b c d", ".W e"];
}

#[test]
fn a_macro_that_collects_text_may_follow_a_plain_line() {
    let macros = ".de RS\n.eo\n.am notes RF\n..\n.de RF\n.ec\n..\n";
    let document = column(&format!("{macros}{PROSE}.RS\n.RF\n"));
    assert_justified(Trial::planned(document, "", "").lines(), INCH + 13 * PICA);
}

#[test]
fn a_call_whose_last_gap_is_in_another_size_is_broken() {
    let macros = ".de I\n.ps 12\n\\\\$1\n.ps 10\n..\n";
    let call = ".I \"concerning the tides of the northern estuaries and their observers\"\n";
    let sweep = Sweep::justified(macros, &prose_with(call), "", "--allow-looser");
    assert!(sweep.whole("concerning the tides of the northern estuaries") < 2.0);
}

#[test]
fn a_macro_that_runs_into_the_next_line_only_sometimes_is_noticed() {
    let test = r"'\\$1'northern irregularities'";
    let macros = format!(".ds ST harbour\n.de I\n.if !{test} \\fI\\\\$1\\fP\n.if {test} .ST\n..\n");
    let document = column(&format!("{macros}{FIRST}{CALLS}"));
    let trial = Trial::sound(document, "", "");
    trial.assert_partly_left(Unreadable, 1);
}
