//! The searches against trying every set of breaks of a small paragraph.

use fastrand::Rng;

use super::plan;
use super::{SPACE, paragraph, policy, prose};
use crate::linebreak::item::Item;
use crate::linebreak::tex::badness;
use crate::linebreak::{Prepared, Shape, smooth};
use crate::units::Units;

/// Every subset of `places`, each followed by `last`.
fn every_layout(places: &[usize], last: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..1_u32 << places.len()).map(move |subset| {
        let chosen = (0..places.len()).filter(|bit| subset >> bit & 1 == 1);
        chosen.map(|bit| places[bit]).chain([last]).collect()
    })
}

fn small_paragraph(rng: &mut Rng) -> (Vec<Item>, Shape) {
    let mut items = prose(rng, 12);
    items.truncate(21);
    let first = (0..rng.usize(..3)).map(|_| Units(rng.i64(35_000..70_000)));
    let first = first.collect();
    let rest = Units(rng.i64(35_000..70_000));
    (items, Shape { first, rest })
}

/// TeX's demerits under its usual parameters, straight from the items.
fn tex_demerits(items: &[Item], shape: &Shape, breaks: &[usize], tolerance: i32) -> Option<i64> {
    let (mut start, mut total, mut last_class, mut last_hyphen) = (0, 0, 2_i32, false);
    for (line, &end) in breaks.iter().enumerate() {
        let (mut slack, mut gaps) = (shape.measure(line), 0);
        for item in &items[start..end] {
            match item {
                Item::Box(material) => slack -= material.width,
                Item::Glue(_) => gaps += 1,
                _ => {}
            }
        }
        slack -= Units(SPACE * gaps);
        let hyphen = matches!(items.get(end), Some(Item::Discretionary(_)));
        if let Some(Item::Discretionary(choice)) = items.get(end) {
            slack -= choice.hyphen;
        }
        let is_last = end == items.len();
        let shrink = Units(SPACE * 333 / 1000 * gaps);
        let bad = match slack.0 {
            ..0 if -slack > shrink => return None,
            ..0 => badness(-slack, shrink),
            _ if is_last => 0,
            _ => badness(slack, Units(SPACE / 2 * gaps)),
        };
        let class = match bad {
            _ if bad > tolerance => return None,
            ..=12 => 2,
            _ if slack < Units::ZERO => 3,
            13..=99 => 1,
            _ => 0,
        };
        total += i64::from(10 + bad).pow(2)
            + 2500 * i64::from(hyphen)
            + 10_000 * i64::from(hyphen && last_hyphen)
            + 5000 * i64::from(is_last && last_hyphen)
            + 10_000 * i64::from((class - last_class).abs() > 1);
        (start, last_class, last_hyphen) = (end + 1, class, hyphen);
    }
    Some(total)
}

#[test]
fn the_tex_model_finds_the_fewest_demerits() {
    // In a final pass TeX charges nothing for a break that it has to take, so one must follow.
    let policy = policy("preset=tex pretolerance=-1 tolerance=9000 emergency-stretch=1m");
    let mut feasible = 0;
    for seed in 0..1000 {
        let (items, shape) = small_paragraph(&mut Rng::with_seed(seed));
        let places: Vec<_> = (1..items.len()).step_by(2).collect();
        let layouts = every_layout(&places, items.len());
        let demerits = layouts.filter_map(|breaks| tex_demerits(&items, &shape, &breaks, 9000));
        if let Some(fewest) = demerits.min() {
            let mut paragraph = paragraph(&items, 0);
            paragraph.shape = shape;
            assert_eq!(plan(&paragraph, &policy, None).demerits, fewest, "{seed}");
            feasible += 1;
        }
    }
    assert!(feasible > 100, "{feasible}");
}

#[test]
fn the_smooth_model_finds_the_fewest_demerits() {
    let variants = ["", "microtype=on", "letterspace=off jump-demerits=90000"];
    let policies = variants.map(|v| policy(&format!("tolerance=10000 river-demerits=0 {v}")));
    for seed in 0..240 {
        let (items, shape) = small_paragraph(&mut Rng::with_seed(seed));
        let mut paragraph = paragraph(&items, 0);
        paragraph.shape = shape;
        paragraph.justified = seed % 4 > 0;
        let policy = &policies[seed as usize % 3];
        let job = Prepared::new(&paragraph, policy, Vec::new());
        let last = job.points.len() - 1;
        let places: Vec<_> = (1..last).collect();
        let layouts = every_layout(&places, last);
        let fewest = layouts.map(|breaks| smooth::demerits(&job, &breaks)).min();
        let found = plan(&paragraph, policy, None).demerits;
        assert_eq!(Some(found), fewest, "seed {seed}");
    }
}
