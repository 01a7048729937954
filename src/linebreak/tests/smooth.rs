//! What the default model avoids, each shown against the same model without that cost.

use fastrand::Rng;

use super::plan;
use super::{SPACE, WORDS, ends, hyphens, items, letters, paragraph, policy, prose};
use super::{set, space};
use crate::linebreak::item::{Item, Join};
use crate::linebreak::{Fit, Layout, Line, Tier};
use crate::units::Units;

const NARROW: i64 = 156_000;

/// The sum of a figure over many paragraphs of prose.
fn tally(settings: &str, figure: impl Fn(&[Item], &Layout) -> usize) -> usize {
    let policy = policy(settings);
    let one = |seed| {
        let items = prose(&mut Rng::with_seed(seed), 70);
        figure(&items, &plan(&paragraph(&items, NARROW), &policy, None))
    };
    (0..150).map(one).sum()
}

/// How much wider than natural the gaps of a line are.
fn deviation(line: &Line) -> i64 {
    (line.gap_slack / (line.gaps as i64).max(1) + line.track).0
}

fn squared_deviations(_: &[Item], layout: &Layout) -> usize {
    layout
        .lines
        .iter()
        .map(|line| deviation(line).pow(2) as usize)
        .sum()
}

fn is_runt(layout: &Layout) -> bool {
    layout.lines.last().is_some_and(|line| line.gaps == 0)
}

#[test]
fn gaps_are_nearer_natural_than_under_the_other_models() {
    let smooth = tally("", squared_deviations);
    for other in ["preset=tex", "preset=blend", "algorithm=schaffter"] {
        assert!(smooth < tally(other, squared_deviations), "{other}");
    }
    assert!(2 * tally("microtype=on", squared_deviations) < smooth);
}

#[test]
fn neighbouring_lines_are_made_alike() {
    let jumps = |_: &[Item], layout: &Layout| {
        let jump = |pair: &[Line]| (deviation(&pair[0]) - deviation(&pair[1])).pow(2) as usize;
        layout.lines.windows(2).map(jump).sum()
    };
    assert!(tally("", jumps) < tally("jump-demerits=0", jumps));
}

#[test]
fn last_lines_of_one_word_are_rare() {
    let runts = |_: &[Item], layout: &Layout| usize::from(is_runt(layout));
    assert!(3 * tally("", runts) < tally("runt-demerits=0", runts));
}

#[test]
fn a_short_last_line_costs_more_the_shorter_it_is() {
    let cost = |last: &str| set(&format!("aaaaaa aaaaaaa aaaaaa {last}"), 100_000, "").demerits;
    let costs = ["aaaa aaaa", "aaa aaa", "aa aa", "aaaaaaaa", "aaa"].map(cost);
    assert_eq!(costs[0], 0);
    assert!(costs.is_sorted_by(|a, b| a < b), "{costs:?}");
}

#[test]
fn no_last_line_is_the_tail_of_a_word() {
    let tails = |items: &[Item], layout: &Layout| {
        usize::from(is_runt(layout) && hyphens(items, layout).ends_with(&[true, false]))
    };
    assert_eq!(tally("", tails), 0);
    let careless = "split-word-demerits=0 runt-demerits=0 final-hyphen-demerits=0";
    assert!(tally(careless, tails) > 0);
}

#[test]
fn a_last_line_that_is_almost_full_is_filled() {
    let slack = |measure| {
        let line = *set(WORDS, measure, "").lines.last().unwrap();
        assert_eq!(line.fit, Fit::Last);
        line.measure - line.natural - line.track * line.glyphs - line.gap_slack
    };
    assert_eq!(slack(112_000), Units::ZERO);
    assert_eq!(slack(121_000), Units(11_000));
}

#[test]
fn an_open_ended_paragraph_has_no_last_line_to_fill_or_lengthen() {
    let items = items(WORDS);
    for measure in [88_000, 112_000] {
        let mut paragraph = paragraph(&items, measure);
        paragraph.open_ended = true;
        let layout = plan(&paragraph, &policy(""), None);
        assert_eq!(layout.lines.last().unwrap().gap_slack, Units::ZERO);
        assert!(layout.demerits < 100);
    }
}

#[test]
fn hyphens_make_no_ladders() {
    let ladders = |items: &[Item], layout: &Layout| {
        let hyphens = hyphens(items, layout);
        hyphens.windows(3).filter(|run| run == &[true; 3]).count()
    };
    assert_eq!(tally("", ladders), 0);
    assert!(tally("ladder-demerits=0 double-hyphen-demerits=0", ladders) > 0);
}

#[test]
fn a_break_costs_more_near_the_edge_of_a_word_and_in_a_compound() {
    let cost = |join| {
        let mut items = items("aaaa aaaa aaa=aaaa aaaa aaa aaaa aaaaa");
        let Item::Discretionary(choice) = &mut items[5] else {
            panic!("{items:?}");
        };
        choice.join = join;
        let layout = plan(&paragraph(&items, 65_000), &policy(""), None);
        assert_eq!(layout.lines[0].end, 5);
        layout.demerits
    };
    let pattern = |before, after, in_compound| Join::Pattern {
        before,
        after,
        in_compound,
    };
    let joins = [
        Join::Free,
        Join::Explicit,
        pattern(4, 6, false),
        pattern(3, 6, false),
        pattern(2, 3, false),
        pattern(4, 6, true),
    ];
    let costs = joins.map(cost);
    assert!(costs.is_sorted_by(|a, b| a < b), "{costs:?}");
}

#[test]
fn a_path_is_broken_only_when_the_line_would_gape() {
    let breaks_path = |words: usize| {
        let text = format!("{}aa/aaaaaaaaaaa aaaa aaaa", "aaaa ".repeat(words));
        // The line is exactly full at the separator.
        let layout = set(&text, 22_500 * words as i64 + 15_000, "");
        ends(&layout)[0] == 2 * words + 1
    };
    assert!(breaks_path(5));
    assert!(!breaks_path(16));
}

#[test]
fn an_unbreakable_space_stretches_with_the_others() {
    let line = set("aaaa~aaaa aaaa aaaa~aaaa", 88_000, "letterspace=off").lines[0];
    assert_eq!((line.gaps, line.gap_slack), (2, Units(23_000)));
}

#[test]
fn a_line_that_passes_the_greatest_gap_is_left_ragged_unless_its_break_is_forced() {
    let fit = |text, measure| set(text, measure, "letterspace=off max-gap=2m").lines[0].fit;
    assert_eq!(fit(WORDS, 62_500), Fit::Justified);
    assert_eq!(fit(WORDS, 62_501), Fit::Ragged);
    assert_eq!(fit("aaaa aaaa!aaaa", 62_501), Fit::Justified);
}

#[test]
fn ragged_text_has_rigid_spaces_and_a_more_even_rag_than_first_fit() {
    let rag = |settings: &str| -> i64 {
        let items = prose(&mut Rng::with_seed(3), 2000);
        let mut paragraph = paragraph(&items, NARROW);
        (paragraph.justified, paragraph.max_hyphen_run) = (false, Some(0));
        let mut lines = plan(&paragraph, &policy(settings), None).lines;
        lines.pop();
        let shortfall = |line: &Line| {
            assert_eq!((line.fit, deviation(line)), (Fit::Ragged, 0));
            (line.measure - line.natural).0.pow(2)
        };
        lines.iter().map(shortfall).sum()
    };
    assert!(10 * rag("") < 9 * rag("algorithm=schaffter"));
    assert_eq!(rag(""), rag("preset=tex"));
}

#[test]
fn gaps_that_line_up_over_three_lines_are_a_river() {
    let rivers = |firsts: &[usize]| {
        let line = |&first: &usize| {
            let [left, right] = [first, 12 - first].map(|count| Item::Box(letters(count)));
            [left, space(), right, space()]
        };
        let items: Vec<_> = firsts.iter().flat_map(line).collect();
        let paragraph = paragraph(&items[..items.len() - 1], 60_000 + SPACE);
        plan(&paragraph, &policy(""), None).rivers
    };
    assert_eq!(rivers(&[5, 5, 7]), 0);
    assert_eq!(rivers(&[5, 5, 5]), 1);
    assert_eq!(rivers(&[5, 5, 5, 5, 5]), 1);
    assert_eq!(rivers(&[5, 5, 5, 7, 7, 7]), 2);
}

#[test]
fn rivers_are_avoided_for_no_more_than_their_price() {
    let rivers = |_: &[Item], layout: &Layout| layout.rivers;
    let demerits = |_: &[Item], layout: &Layout| layout.demerits as usize;
    let (free, priced) = ("river-demerits=0", "river-demerits=1000");
    let avoided = tally(free, rivers) - tally(priced, rivers);
    assert!(avoided > 0);
    assert!(tally(priced, demerits) - tally(free, demerits) <= 1000 * avoided);
}

#[test]
fn avoiding_rivers_changes_no_paragraphs_length() {
    for seed in 0..60 {
        let items = prose(&mut Rng::with_seed(seed), 120);
        let paragraph = paragraph(&items, 160_000);
        let lines = |settings| plan(&paragraph, &policy(settings), None).lines.len();
        assert_eq!(lines("river-demerits=50000"), lines("river-demerits=0"));
    }
}

#[test]
fn by_default_many_rivers_are_avoided() {
    let rivers = |_: &[Item], layout: &Layout| layout.rivers;
    let (left, all) = (tally("", rivers), tally("river-demerits=0", rivers));
    assert!(left * 3 <= all * 2, "{left} of {all}");
}

#[test]
fn looser_lines_are_tried_only_when_the_tolerance_cannot_be_met() {
    let tier = |measure| set(WORDS, measure, "letterspace=off").lines[0].tier;
    assert_eq!(
        [68_000, 74_000, 83_000].map(tier),
        [1, 2, 3].map(Tier::Pass)
    );
}
