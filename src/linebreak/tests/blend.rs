//! Blended, tiered justification. Three words of four letters are 65,000 units wide, and their two
//! gaps stretch by 2500.

use fastrand::Rng;

use super::plan;
use super::{WORDS, items, letters, paragraph, policy, prose, set, space};
use crate::linebreak::item::{Item, Material};
use crate::linebreak::{Fit, Line, Tier, Trace};
use crate::report::trace::render;
use crate::units::{Permille, Units};

fn first_line(measure: i64, settings: &str) -> Line {
    set(WORDS, measure, &format!("preset=blend {settings}")).lines[0]
}

fn spacing(line: Line) -> (i64, i64) {
    (line.track.0, line.gap_slack.0)
}

#[test]
fn a_third_of_the_slack_goes_to_the_letters() {
    let line = first_line(68_000, "");
    assert_eq!(spacing(line), (80, 2040));
    assert_eq!((line.gaps, line.glyphs, line.ratio), (2, 12, Permille(816)));
    assert_eq!(spacing(first_line(68_000, "letter-share=0.8")), (200, 600));
}

#[test]
fn what_the_clamps_refuse_returns_to_the_gaps() {
    assert_eq!(spacing(first_line(77_000, "")), (300, 8400));
    assert_eq!(spacing(first_line(77_000, "max-track=0.1p")), (100, 10_800));
    assert_eq!(spacing(first_line(61_400, "letter-share=1")), (-200, -1200));
}

#[test]
fn what_the_letters_absorb_counts_when_a_break_is_judged() {
    assert_eq!(first_line(68_000, "").tier, Tier::Pass(1));
    assert_eq!(first_line(68_000, "letterspace=off").tier, Tier::Pass(2));
    assert_eq!(first_line(63_000, "").gaps, 2);
    assert_eq!(first_line(63_000, "letterspace=off").gaps, 1);
}

#[test]
fn each_line_records_the_tier_that_found_it() {
    let tiers = [68_000, 71_000, 77_000, 81_000].map(|measure| first_line(measure, "").tier);
    assert_eq!(
        tiers,
        [Tier::Pass(1), Tier::Pass(2), Tier::Pass(3), Tier::Greedy]
    );
    assert_eq!(first_line(81_000, "tiers=3,5").tier, Tier::Pass(2));
    assert_eq!(
        first_line(81_000, "greedy-fallback=off").tier,
        Tier::Pass(4)
    );
}

#[test]
fn the_trace_ends_with_the_spacing_of_each_line() {
    let (items, mut trace) = (items(WORDS), Trace::default());
    plan(
        &paragraph(&items, 68_000),
        &policy("preset=blend"),
        Some(&mut trace),
    );
    let ending = "line 1: pass 1, ratio 0.816, 2 gaps +1020u, 12 glyphs +80u, scale +0.0%\n\
                  line 2: pass 1, ratio 0.000, 1 gaps +0u, 8 glyphs +0u, scale +0.0%\n";
    assert!(render(&trace, &Default::default()).ends_with(ending));
}

#[test]
fn a_tier_is_used_only_when_the_one_before_fails() {
    let (policy, limits) = (policy("preset=blend"), [0, 1000, 2000, 4000]);
    let mut used = [0; 4];
    for seed in 0..300 {
        let items = prose(&mut Rng::with_seed(seed), 50);
        let lines = plan(&paragraph(&items, 150_000), &policy, None).lines;
        let loosest = lines.iter().map(|line| line.ratio.0).max().unwrap();
        if let Tier::Pass(tier) = lines[0].tier {
            let tier = usize::from(tier);
            assert!(
                (limits[tier - 1]..=limits[tier]).contains(&loosest),
                "seed {seed}"
            );
            used[tier] += 1;
        }
    }
    assert!(used[1..].iter().all(|&count| count >= 10), "{used:?}");
}

#[test]
fn a_greedy_line_that_would_gape_is_left_ragged() {
    // Each gap grows by 6200.
    assert_eq!(first_line(81_000, "max-gap=6.2p").fit, Fit::Justified);
    let line = first_line(81_000, "max-gap=6.1p");
    assert_eq!((line.fit, spacing(line)), (Fit::Ragged, (0, 0)));
}

#[test]
fn the_last_line_is_not_justified() {
    let line = first_line(111_000, "");
    assert_eq!((line.fit, spacing(line)), (Fit::Last, (0, 0)));
}

#[test]
fn a_lone_word_keeps_its_letters_whether_it_is_short_or_too_wide() {
    for settings in ["preset=blend", "preset=tex", "microtype=on"] {
        let layout = set("aaaaaaa aaaaaaaaaaaa aa", 40_000, settings);
        let lines: Vec<_> = layout.lines.iter().map(|&l| (l.fit, spacing(l))).collect();
        let fits = [Fit::Ragged, Fit::Overfull, Fit::Last];
        assert_eq!(lines, fits.map(|fit| (fit, (0, 0))), "{settings}");
    }
}

#[test]
fn a_line_without_glyphs_gives_all_its_slack_to_the_gaps() {
    let rule = Item::Box(Material {
        glyphs: 0,
        ..letters(4)
    });
    let items = [rule, space(), rule, space(), rule];
    for settings in ["preset=blend", "", "algorithm=schaffter"] {
        let line = plan(&paragraph(&items, 43_500), &policy(settings), None).lines[0];
        assert_eq!((line.track, line.gap_slack), (Units::ZERO, Units(1000)));
    }
}
