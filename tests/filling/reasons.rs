//! What `--stats` says of the paragraphs that are planned and of those that are left to groff.

use crate::common::{PROSE, kpfill};
use crate::outcome::Reason;
use crate::trial::{Trial, column};

/// Asserts that what follows a planned paragraph, from line 11 on, is listed and is set as groff
/// sets it, and that the next paragraph is planned again.
#[track_caller]
fn assert_left_to_groff(lines: &str, line: u64, reason: Reason) {
    let alone = Trial::sound(format!(".ll 13P\n.hy 4\n{lines}"), "", "");
    alone.assert_all_left(reason);
    let trial = Trial::sound(format!("{}.br\n{lines}.br\n{PROSE}", column("")), "", "");
    let [(at, given)] = trial.unplanned()[..] else {
        panic!("{:?}", trial.unplanned());
    };
    assert_eq!(at, line);
    assert!(reason.is_given_by(given), "{given}");
    assert_eq!(trial.count("planned_paragraphs"), 2);
}

#[test]
fn a_word_wider_than_the_line() {
    let lines = format!("{PROSE}{}\n{PROSE}", "0".repeat(40));
    assert_left_to_groff(&lines, 11, Reason::Overfull);
}

#[test]
fn a_line_that_ends_in_a_hyphen() {
    let lines = format!("{PROSE}a hand-\nfitted word\n");
    assert_left_to_groff(&lines, 11, Reason::HandFitted);
}

#[test]
fn text_that_is_filled_twice() {
    let lines = format!(".di kept\n{PROSE}.br\n.di\n.kept\n");
    assert_left_to_groff(&lines, 12, Reason::Refilled);
}

#[test]
fn breaks_inside_a_line_that_a_trap_counts() {
    let lines = format!(".ul\n{}\n", PROSE.replace('\n', " "));
    assert_left_to_groff(&lines, 12, Reason::HiddenBreaks);
}

#[test]
fn a_changed_control_character() {
    let lines = format!(".cc #\n{PROSE}#br\n#cc\n");
    assert_left_to_groff(&lines, 12, Reason::Unreadable);
}

#[test]
fn planning_switched_off() {
    let lines = format!(".if d kpfill .kpfill next off\n{PROSE}");
    assert_left_to_groff(&lines, 12, Reason::SwitchedOff);
}

#[test]
fn the_counts_are_those_of_the_page() {
    let document = column("") + ".br\n" + PROSE;
    let trial = Trial::planned(&document, "", "--no-letterspace");
    let lines = trial.lines().len();
    let hyphenated = trial.lines().iter().filter(|line| line.is_hyphenated());
    let expected = format!(
        "planned: 2 paragraphs, {lines} lines, {} hyphenated, ",
        hyphenated.count()
    );
    let told = kpfill(&document, "--no-letterspace --stats").stderr;
    assert!(told.starts_with(&expected), "{told}");
    assert!(told.ends_with("left to groff: 0 paragraphs\n"), "{told}");
}
