//! A call that leaves an input trap waiting, and the line that goes to the probe along with it.

use crate::outcome::Reason::Unreadable;
use crate::trial::{Trial, column, prose_with};

/// How often the macro does as usual.
const USUAL: usize = 6;

/// `T` sets the next line in bold after a `usual` request, and in the end does something `else`.
fn trial([usual, other]: [&str; 2], lines: &str) -> Trial {
    let macros = format!(
        ".pl 100i\n.nr n 0 1\n.ds ST harbour\n.de I\n\\fI\\\\$1\\fP\n..\n.de U\n.ft R\n..\n\
         .de T\n.ie \\\\n+n<={USUAL} .V\n.el {other}\n..\n.de V\n{usual}\n.ft B\n.it 1 U\n..\n\
         A\n.I first\ncall.\n.br\n"
    );
    let paragraphs = (prose_with(lines) + ".br\n").repeat(USUAL / 2 + 1);
    let trial = Trial::sound(column(&(macros + &paragraphs)), "", "--allow-looser");
    trial.assert_same_text();
    trial
}

#[test]
fn the_line_is_planned_as_any_other_once_the_macro_sets_no_trap() {
    for line in [".I tides\n", "the tides\n"] {
        for other in [".br", ".nr x 1", "own words"] {
            trial([".", other], &format!(".T\n{line}")).assert_every_line_planned();
        }
    }
}

#[test]
fn text_that_the_macro_sets_before_its_trap_is_measured() {
    let other = "\\{own words\n.V\\}";
    trial([".", other], ".T\n.I tides\n").assert_every_line_planned();
}

#[test]
fn the_paragraph_after_a_tag_is_planned_with_or_without_the_trap() {
    for line in [".I tides\n", "the tides\n"] {
        let trial = trial([".sp", ".sp"], &format!(".T\n{line}"));
        trial.assert_planned();
        assert_eq!(trial.count("planned_paragraphs"), 3 * (USUAL / 2 + 1) + 2);
    }
}

#[test]
fn a_macro_that_runs_into_the_next_line_is_noticed() {
    trial([".", ".ST"], ".T\n.I tides\n").assert_partly_left(Unreadable, USUAL / 2);
}
