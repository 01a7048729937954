//! A worked line for each branch of Schaffter's proposal.
//!
//! Three words of four letters are 65,000 units wide. A step of letterspacing is 100 a glyph, and
//! relieves their two gaps of 1000. Each gap may lose 500.

use super::plan;
use super::{WORDS, items, paragraph, policy, set};
use crate::linebreak::trace::Event;
use crate::linebreak::{Fit, Tier, Trace};

const SYLLABLES: &str = "aaaa aaaa aa=aa aaaa aaaa";
const RULES: &str = "algorithm=schaffter closeness=1 min-space=0.8";

/// Why the first line ends where it does, its natural width, its track and its gaps' slack.
fn first_line(text: &str, measure: i64, settings: &str) -> (&'static str, i64, i64, i64) {
    let (items, mut trace) = (items(text), Trace::default());
    let policy = policy(&format!("{RULES} {settings}"));
    let line = plan(&paragraph(&items, measure), &policy, Some(&mut trace)).lines[0];
    assert_eq!(line.tier, Tier::Greedy);
    let Event::Chosen { reason, .. } = trace.events[1] else {
        panic!("{trace:?}");
    };
    (reason, line.natural.0, line.track.0, line.gap_slack.0)
}

#[test]
fn a_line_short_by_less_than_a_space_is_spread() {
    let line = first_line(WORDS, 67_300, "");
    assert_eq!(line, ("nearly full", 65_000, 200, -100));
}

#[test]
fn a_line_long_by_less_than_a_space_is_drawn_together() {
    let line = first_line(WORDS, 63_800, "");
    assert_eq!(line, ("barely too long", 65_000, -100, 0));
}

#[test]
fn letterspacing_stops_before_it_passes_natural_gaps() {
    let line = first_line(WORDS, 66_900, "");
    assert_eq!(line, ("nearly full", 65_000, 100, 700));
}

#[test]
fn letterspacing_takes_a_further_step_to_spare_the_minimum_space() {
    assert_eq!(first_line(WORDS, 64_100, "").2, 0);
    assert_eq!(first_line(WORDS, 64_100, "min-space=0.9").2, -100);
}

#[test]
fn an_overflowing_word_is_tried_at_minimum_spaces() {
    let line = first_line(SYLLABLES, 62_200, "");
    assert_eq!(line, ("word fits at minimum spaces", 65_000, -200, -400));
}

#[test]
fn a_word_that_does_not_fit_then_is_hyphenated() {
    let line = first_line(SYLLABLES, 61_900, "");
    assert_eq!(line, ("word hyphenated", 60_000, 200, -100));
}

#[test]
fn the_syllable_nearest_the_measure_is_taken() {
    let text = "aaaa aaaa aa=aa=aa=aaaa aaaa";
    assert_eq!(first_line(text, 69_000, "").1, 70_000);
    assert_eq!(first_line(text, 66_000, "").1, 60_000);
}

#[test]
fn a_word_without_syllables_is_carried_over() {
    let line = first_line(WORDS, 61_900, "");
    assert_eq!(line, ("word carried over", 42_500, 200, 17_800));
}

#[test]
fn a_line_within_the_closeness_is_not_hyphenated() {
    let line = first_line(SYLLABLES, 60_000, "closeness=7");
    assert_eq!((line.0, line.1), ("nearly full", 42_500));
    assert_eq!(first_line(SYLLABLES, 60_000, "closeness=6.9").1, 60_000);
}

#[test]
fn without_look_ahead_no_word_is_drawn_in() {
    assert_eq!(first_line(WORDS, 63_800, "look-ahead=off").1, 42_500);
}

#[test]
fn the_step_and_its_limits_are_options() {
    assert_eq!(first_line(WORDS, 61_900, "steps-out=5").2, 500);
    assert_eq!(first_line(WORDS, 61_900, "steps-in=3").2, -300);
    assert_eq!(
        first_line(WORDS, 66_900, "track-step=0.003m steps-out=9").2,
        180
    );
    assert_eq!(first_line(WORDS, 66_900, "letterspace=off").2, 0);
}

#[test]
fn the_last_line_is_left_alone_and_a_forced_one_is_spread() {
    assert_eq!(first_line(WORDS, 111_000, ""), ("last line", 110_000, 0, 0));
    let line = first_line("aaaa aaaa!aaaa", 70_000, "");
    assert_eq!(line, ("forced", 42_500, 200, 25_900));
}

#[test]
fn a_word_wider_than_the_measure_gets_a_line_of_its_own() {
    let layout = set("aa aaaaaaaaaaaa aa", 40_000, RULES);
    let fits: Vec<_> = layout.lines.iter().map(|line| line.fit).collect();
    assert_eq!(fits, [Fit::Ragged, Fit::Overfull, Fit::Last]);
}

#[test]
fn a_line_is_never_changed_for_the_sake_of_a_later_one() {
    let first = |rest: &str| set(&format!("aa aa aa aa aa {rest}"), 61_000, RULES).lines[0];
    assert_eq!(first("aaaaaa aaaaaaaaaaa aa"), first("aaaaaa aaaaa aa"));
}
