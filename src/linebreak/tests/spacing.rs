//! How the default model divides a line's slack.

use super::plan;
use super::{WORDS, items, paragraph, policy, set};
use crate::linebreak::item::{Item, Material};
use crate::linebreak::{Fit, Input, Line};
use crate::units::{Permille, Units};

const SHARES: &str = "letter-share=0.6 max-track=0.02m scale-share=0.5";

/// The first line of `WORDS`, which holds three of them, after a change to every word.
fn first_line(measure: i64, settings: &str, change: fn(&mut Material)) -> Line {
    let mut items = items(WORDS);
    for item in &mut items {
        if let Item::Box(material) = item {
            change(material);
        }
    }
    let policy = policy(&format!("{SHARES} {settings}"));
    plan(&paragraph(&items, measure), &policy, None).lines[0]
}

fn spacing(line: Line) -> (i32, i64, i64) {
    (line.scale.0, line.track.0, line.gap_slack.0)
}

#[test]
fn letters_take_their_share_on_a_usual_line_and_more_where_words_are_long() {
    // 1000 units of slack, and four pairs of letters for the one gap.
    let usual = set("aaa aa aaaaa", 28_500, SHARES).lines[0];
    assert_eq!(usual.track * 4, Units(600));
    let long = set("aaaaaaa aaaaaa aaaaa", 68_500, SHARES).lines[0];
    assert_eq!(long.track * 12, Units(840));
}

#[test]
fn the_extreme_shares_leave_the_gaps_or_the_letters_natural() {
    assert_eq!(
        spacing(first_line(66_000, "letter-share=0", |_| {})),
        (0, 0, 1000)
    );
    // The track after a word's last letter makes up what the gaps lose.
    assert_eq!(
        spacing(first_line(66_000, "letter-share=1", |_| {})),
        (0, 100, -200)
    );
}

#[test]
fn glyphs_take_their_share_first_and_within_the_limit() {
    let scaled = |measure| {
        spacing(first_line(
            measure,
            "glyph-scaling=on letterspace=off",
            |_| {},
        ))
    };
    assert_eq!(scaled(66_300), (10, 0, 650));
    assert_eq!(scaled(63_700), (-10, 0, -650));
    assert_eq!(scaled(72_000), (20, 0, 5700));
}

#[test]
fn scaling_counts_when_breaks_are_chosen() {
    assert_eq!(first_line(62_500, "letterspace=off", |_| {}).gaps, 1);
    assert_eq!(
        first_line(62_500, "letterspace=off glyph-scaling=on", |_| {}).gaps,
        2
    );
}

fn with_overhangs(material: &mut Material) {
    (material.hang_left, material.hang_right) = (1500, 2500);
}

#[test]
fn hanging_lengthens_the_line_and_counts_when_breaks_are_chosen() {
    let line = first_line(61_000, "hang=on", with_overhangs);
    assert_eq!(
        (line.hang_left, line.hang_right),
        (Units(1500), Units(2500))
    );
    assert_eq!((line.gaps, spacing(line)), (2, (0, 0, 0)));
    let flush = first_line(61_000, "", with_overhangs);
    assert_eq!(
        (flush.gaps, flush.hang_left, flush.hang_right),
        (1, Units(0), Units(0))
    );
}

#[test]
fn a_last_line_hangs_only_on_the_left() {
    let line = first_line(200_000, "hang=on", with_overhangs);
    assert_eq!((line.hang_left, line.hang_right), (Units(1500), Units(0)));
}

#[test]
fn ligatures_are_given_up_on_a_line_tracked_past_the_limit() {
    let ligature = |word: &mut Material| (word.ligature_gain, word.ligature_glyphs) = (300, 1);
    let slight = first_line(66_000, "ligature-limit=0.01m", ligature);
    assert_eq!(
        (slight.ligatures, slight.natural, slight.glyphs),
        (true, Units(65_000), 12)
    );
    for measure in [70_000, 62_500] {
        let far = first_line(measure, "ligature-limit=0.01m", ligature);
        assert_eq!(
            (far.ligatures, far.natural, far.glyphs),
            (false, Units(65_900), 15)
        );
    }
}

#[test]
fn ligatures_are_kept_if_the_line_would_not_fit_without_them() {
    let ligature = |word: &mut Material| (word.ligature_gain, word.ligature_glyphs) = (900, 1);
    let line = first_line(62_500, "ligature-limit=0.01m", ligature);
    assert_eq!((line.ligatures, line.gaps), (true, 2));
}

#[test]
fn locked_material_keeps_its_letters() {
    let untracked = first_line(68_000, "microtype=on", |word| word.locks_track = true);
    assert_eq!((untracked.track, untracked.scale), (Units(0), Permille(20)));
    let unscaled = first_line(68_000, "microtype=on", |word| word.locks_scale = true);
    assert!(unscaled.track > Units::ZERO && unscaled.scale == Permille(0));
}

#[test]
fn a_device_that_cannot_alter_letters_gets_only_gaps() {
    let items = items(WORDS);
    let limits: [fn(&mut Input); 2] = [
        |paragraph| (paragraph.can_track, paragraph.can_scale) = (false, false),
        |paragraph| paragraph.grain = Units(500),
    ];
    for limit in limits {
        let mut paragraph = paragraph(&items, 68_000);
        limit(&mut paragraph);
        let line = plan(&paragraph, &policy("microtype=on"), None).lines[0];
        assert_eq!((line.fit, spacing(line)), (Fit::Justified, (0, 0, 3000)));
    }
}
