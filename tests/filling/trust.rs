//! Calls that have so often done the same that the probe looks at little after them, or that get
//! no wait at all.

use crate::common::PROSE;
use crate::outcome::Reason::Unforeseen;
use crate::trial::{
    INCH, PICA, Trial, assert_justified, assert_same_pages, column, package, prose_with,
};

/// Enough for every macro in them to be trusted.
const PARAGRAPHS: usize = 12;

const CALLS: &str = ".I tides\nand\n.I winds\nor\n.I rains\nwith\n.I mists\n";

/// That many paragraphs with these lines in them, and then one with the `last`, far down the page.
fn document(usual: &str, last: &str) -> String {
    let first = vec![prose_with(usual); PARAGRAPHS].join(".sp 0\n");
    column(&format!(
        ".pl 100i\n{first}.sp |80i\n{}.sp 0\n",
        prose_with(last)
    ))
}

/// `I` makes a request down there, which nothing in the document foretells.
fn italic_with(request: &str) -> String {
    format!(".de I\n.if \\\\n(nl>=79i {request}\n\\fI\\\\$1\\fP\n..\n")
}

#[track_caller]
fn assert_all_planned(trial: &Trial) {
    trial.assert_every_line_planned();
    trial.assert_same_text();
}

#[test]
fn a_paragraph_is_left_to_groff_if_a_trusted_macro_changes_a_setting() {
    for request in ["'in 2m", ".ll 12P", ".nh", ".ad l", ".vs 14", ".hlm 0"] {
        let (_folder, groff) = package(&italic_with(request));
        let trial = Trial::sound(document(CALLS, CALLS), &groff, "");
        trial.assert_partly_left(Unforeseen, PARAGRAPHS + 1);
        trial.assert_same_text();
    }
}

#[test]
fn a_macro_of_the_document_is_never_trusted() {
    let document = italic_with("'in 2m") + &document(CALLS, CALLS);
    assert_all_planned(&Trial::sound(document, "", "--allow-looser"));
}

#[test]
fn a_trusted_macro_is_followed_if_it_breaks_the_line_or_changes_the_type() {
    for request in [".br", ".ps 11", ".fam H"] {
        let (_folder, groff) = package(&italic_with(request));
        let document = document(CALLS, CALLS);
        assert_all_planned(&Trial::sound(document, &groff, "--allow-looser"));
    }
}

#[test]
fn a_request_that_has_changed_nothing_is_followed_when_it_does() {
    let (_folder, groff) = package(&italic_with(".nr down 1"));
    let lines = format!("{CALLS}'in 0\n{CALLS}");
    let last = format!(".in 2m\n{lines}");
    let trial = Trial::sound(document(&lines, &last), &groff, "--allow-looser");
    assert_all_planned(&trial);
    let after = trial.lines().len() - PROSE.lines().count();
    assert_justified(&trial.lines()[after..], INCH + 13 * PICA);
}

#[test]
fn a_macro_that_has_done_nothing_is_followed_when_it_ends_the_paragraph() {
    let count = 2 * PARAGRAPHS;
    let macros = format!(".nr n 0 1\n.de X\n.if \\\\n+n>{count} .sp\n..\n");
    let (_folder, groff) = package(&(macros + &italic_with(".nr down 1")));
    let lines = format!("{CALLS}.X\n{CALLS}");
    let trial = Trial::sound(document(&lines, &lines), &groff, "--allow-looser");
    assert_all_planned(&trial);
    assert_eq!(trial.count("planned_paragraphs"), PARAGRAPHS + 4);
}

#[test]
fn a_page_that_ends_at_an_idle_request_is_not_blamed_on_a_later_call() {
    let (_folder, groff) = package(&italic_with(".nr down 1"));
    let paragraph = prose_with(&format!("{CALLS}.ne 5\n{CALLS}")) + ".br\n";
    let document = column(&format!(".pl 4i\n{}", paragraph.repeat(3 * PARAGRAPHS)));
    let trusting = Trial::sound(&document, &groff, "--allow-looser");
    let wary = Trial::sound(italic_with(".nr down 1") + &document, "", "--allow-looser");
    assert_all_planned(&trusting);
    assert_same_pages(trusting.filled(), wary.filled());
}

#[test]
fn a_macro_that_alternates_is_run_an_even_number_of_times_more() {
    let macros = ".nr odd 0\n.de Q\n.nr odd 1-\\\\n[odd]\n\
        .ie \\\\n[odd] \\s+4\\\\$1\\s0\n.el \\\\$1\n..\n";
    let (_folder, groff) = package(macros);
    let calls = ".Q observations\n.Q a\n.Q \"of the tides\"\n.Q b.\n.Q c\n";
    let trial = Trial::sound(document(calls, calls), &groff, "--allow-looser");
    trial.assert_same_text();
    assert!(trial.count("planned_paragraphs") > PARAGRAPHS);
}

#[test]
fn a_request_that_no_register_shows_is_followed_after_a_macro_that_has_done_nothing() {
    for request in ["'ti 2P", ".hc e", ".ul"] {
        let macros = format!(".de X\n.if \\\\n(nl>=79i {request}\n..\n");
        let lines = ".X\nsome words\nand some \\s-1small\\s0 ones\n";
        let trial = Trial::sound(macros + &document(lines, lines), "", "--allow-looser");
        trial.assert_same_text();
        assert!(trial.count("planned_paragraphs") > PARAGRAPHS, "{request}");
    }
}

#[test]
fn a_call_is_tried_before_a_request_that_changes_the_state() {
    let call = "a\n.I characteristically\n.nh\nb\n.hy 4\n";
    let paragraphs: String = (20..30)
        .map(|ens| format!(".ll {ens}n\nThe harbour was\n{call}.br\n"))
        .collect();
    let document = format!(".hy 4\n{}{}", italic_with(".br"), paragraphs.repeat(2));
    let trial = Trial::planned(document, "", "--allow-looser");
    let texts = trial.texts();
    let (first, again) = texts.split_at(texts.len() / 2);
    assert_eq!(first, again);
    assert!(again.iter().any(|line| line.ends_with('-')));
}
