//! What must hold for any paragraph under every model.

use fastrand::Rng;

use super::plan;
use super::{SCALE, SPACE, WORDS, hyphens, letters, paragraph, policy, prose, set, space, split};
use crate::linebreak::item::{Discretionary, Item, Join, Material};
use crate::linebreak::smooth::{cost::Costs, reach::Reach};
use crate::linebreak::{Fit, Input, Layout, Line, Prepared, Tier, Trace};
use crate::settings::{PARAMETERS, Settings};
use crate::units::{Permille, Units};

const MODELS: [&str; 9] = [
    "",
    "microtype=on ligature-limit=0.005m",
    "letterspace=off looseness=1",
    "preset=tex",
    "preset=tex microtype=on looseness=-1",
    "preset=blend",
    "preset=blend greedy-fallback=off",
    "algorithm=schaffter",
    "algorithm=schaffter microtype=on look-ahead=off",
];

fn material(rng: &mut Rng) -> Material {
    let longest = if rng.u8(..60) == 0 { 60 } else { 7 };
    let ligature = rng.u8(..10) == 0;
    Material {
        ligature_gain: 400 * i32::from(ligature),
        ligature_glyphs: ligature.into(),
        hang_left: rng.i32(0..2) * 900,
        hang_right: rng.i32(0..2) * 1500,
        locks_track: rng.u8(..40) == 0,
        locks_scale: rng.u8(..40) == 0,
        ..letters(rng.usize(0..longest))
    }
}

/// Items in any order at all.
fn jumble(rng: &mut Rng) -> Vec<Item> {
    let space = space();
    let item = |rng: &mut Rng| match rng.u8(..40) {
        0 => Item::Penalty([-10_000, -200, 0, 90, 10_000, 10_000][rng.usize(..6)]),
        1 => Item::Kern(Units(rng.i64(0..3000))),
        2 => split([Join::Explicit, Join::Free, Join::Separator][rng.usize(..3)]),
        3..8 => split(Join::Marked),
        8 => Item::Discretionary(Discretionary {
            hyphen: letters(2).width,
            hang: 1200,
            replace: letters(2),
            join: Join::Marked,
        }),
        9..22 => space,
        _ => Item::Box(material(rng)),
    };
    let mut items: Vec<_> = (0..rng.usize(..120)).map(|_| item(rng)).collect();
    items.push(Item::Box(letters(3)));
    items
}

/// What a line holds, with the hyphen at its end.
fn contents(items: &[Item], line: &Line) -> Vec<Material> {
    let blank = |width| Material {
        width,
        ..Material::default()
    };
    let whole = items[line.start..line.end].iter().map(|item| match *item {
        Item::Box(material) => material,
        Item::Discretionary(choice) => choice.replace,
        Item::Glue(glue) => blank(glue.width),
        Item::Kern(width) => blank(width),
        Item::Penalty(_) => blank(Units::ZERO),
    });
    let hyphen = match items.get(line.end) {
        Some(Item::Discretionary(choice)) => Some(blank(choice.hyphen)),
        _ => None,
    };
    whole.chain(hyphen).collect()
}

fn check_line(paragraph: &Input, contents: &[Material], line: &Line) {
    let given_up = i64::from(!line.ligatures);
    let width = |m: &Material| m.width + Units(m.ligature_gain.into()) * given_up;
    let glyphs = |m: &Material| i64::from(m.glyphs) + i64::from(m.ligature_glyphs) * given_up;
    assert_eq!(line.natural, contents.iter().map(width).sum());
    assert_eq!(line.glyphs, contents.iter().map(glyphs).sum::<i64>());
    let letters = line.scale.of(line.natural) + line.track * line.glyphs;
    let pen = line.natural + letters + line.gap_slack - line.hang_left;
    match line.fit {
        Fit::Justified => {
            assert_eq!(pen, line.measure + line.hang_right);
            assert!(line.gaps > 0 && paragraph.justified);
        }
        Fit::Ragged | Fit::Last => assert!(pen <= line.measure),
        Fit::Overfull => assert!(pen > line.measure),
    }
    let rigid = !paragraph.justified || paragraph.grain > Units(1);
    if rigid || contents.iter().any(|m| m.locks_track) {
        assert_eq!(line.track, Units::ZERO);
    }
    if rigid || contents.iter().any(|m| m.locks_scale) {
        assert_eq!(line.scale, Permille(0));
    }
    let most_shrink = if rigid { 0 } else { SPACE / 3 + 10 };
    assert!(line.gap_slack >= Units(-most_shrink * line.gaps as i64));
    assert_eq!(line.track.0 % 10, 0);
}

fn check(paragraph: &Input, layout: &Layout) {
    let items = paragraph.items;
    let mut before: Option<&Line> = None;
    for (number, line) in layout.lines.iter().enumerate() {
        let after_break = before.map_or(0, |before| before.end + 1);
        let is_kept = |item: &Item| matches!(item, Item::Box(_) | Item::Discretionary(_));
        assert!(!items[after_break..line.start].iter().any(is_kept));
        assert!(!items[after_break..line.end].contains(&Item::Penalty(-10_000)));
        assert_eq!(line.measure, paragraph.shape.measure(number));
        if line.start < line.end {
            check_line(paragraph, &contents(items, line), line);
        }
        before = Some(line);
    }
    assert_eq!(before.map(|line| line.end), Some(items.len()));
    let hyphens = hyphens(items, layout);
    let longest_run = hyphens.split(|&hyphen| !hyphen).map(<[_]>::len).max();
    assert!(longest_run.unwrap() as u32 <= paragraph.max_hyphen_run.unwrap_or(u32::MAX));
    for &line in &paragraph.unhyphenated_lines {
        assert_ne!(hyphens.get(line), Some(&true));
    }
}

#[test]
fn every_item_is_set_and_every_line_adds_up() {
    let policies = MODELS.map(policy);
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let items = jumble(rng);
        let mut paragraph = paragraph(&items, rng.i64(-1000..250_000));
        paragraph.shape.first = vec![Units(rng.i64(0..250_000)); rng.usize(..3)];
        paragraph.justified = rng.u8(..5) > 0;
        paragraph.grain = Units(if rng.u8(..8) == 0 { 500 } else { 1 });
        paragraph.max_hyphen_run = rng.bool().then(|| rng.u32(..3));
        paragraph.unhyphenated_lines = (0..rng.usize(..3)).map(|_| rng.usize(..6)).collect();
        paragraph.open_ended = rng.u8(..8) == 0;
        for (model, policy) in MODELS.iter().zip(&policies) {
            let layout = plan(&paragraph, policy, None);
            let checked = std::panic::catch_unwind(|| check(&paragraph, &layout));
            assert!(checked.is_ok(), "seed {seed} under '{model}'");
        }
    }
}

#[test]
fn no_line_is_overfull_when_every_word_fits() {
    for seed in 0..200 {
        let items = prose(&mut Rng::with_seed(seed), 40);
        let mut paragraph = paragraph(&items, 65_000 + 300 * seed as i64);
        paragraph.max_hyphen_run = Some(seed as u32 % 3);
        for model in MODELS {
            let layout = plan(&paragraph, &policy(model), None);
            let fits = layout.lines.iter().all(|line| line.fit != Fit::Overfull);
            assert!(fits, "seed {seed} under '{model}'");
        }
    }
}

#[test]
fn the_tex_model_goes_past_its_passes_only_to_avoid_an_overfull_line() {
    let first_line = |text, measure, settings: &str| {
        let line = set(text, measure, &format!("preset=tex {settings}")).lines[0];
        (line.fit, line.tier)
    };
    let as_in_tex = first_line(WORDS, 72_000, "allow-overfull=on");
    assert_eq!(as_in_tex, (Fit::Overfull, Tier::Pass(2)));
    assert_eq!(
        first_line(WORDS, 72_000, ""),
        (Fit::Justified, Tier::Pass(4))
    );
    assert_eq!(
        first_line(WORDS, 82_000, ""),
        (Fit::Justified, Tier::Pass(5))
    );
    assert_eq!(first_line("aaaaaaaaaaaa aa", 40_000, ""), as_in_tex);
}

#[test]
fn looseness_changes_the_length_in_every_knuth_plass_model() {
    let items = prose(&mut Rng::with_seed(1), 2000);
    for model in ["default", "tex", "blend"] {
        let lines = |looseness: i32| {
            // As in TeX, looseness counts from the best layout of one pass, so all must use the same.
            let one_pass = "pretolerance=-1 tolerance=3000 tiers=4";
            let policy = policy(&format!("preset={model} looseness={looseness} {one_pass}"));
            plan(&paragraph(&items, 300_000), &policy, None).lines.len() as i32
        };
        for looseness in [-1, 1, 2] {
            assert_eq!(lines(looseness), lines(0) + looseness, "{model}");
        }
    }
}

#[test]
fn the_work_grows_in_step_with_the_paragraph() {
    for model in MODELS {
        let steps = |words| {
            let items = prose(&mut Rng::with_seed(2), words);
            let mut trace = Trace::default();
            plan(
                &paragraph(&items, 156_000),
                &policy(model),
                Some(&mut trace),
            );
            trace.events.len()
        };
        assert!(steps(5000) < 3 * steps(2500), "{model}");
    }
}

#[test]
fn extreme_widths_do_not_overflow() {
    let wide = Item::Box(Material {
        width: Units(i32::MAX.into()),
        ..letters(1)
    });
    let items = [wide, space(), Item::Box(letters(1)), space()].repeat(150);
    let items = &items[..items.len() - 1];
    for model in MODELS {
        for (measure, unit) in [(0, 0), (1, 1), (i32::MAX.into(), 1), (1 << 33, 1 << 31)] {
            let mut paragraph = paragraph(items, measure);
            (paragraph.em, paragraph.space) = (Units(unit), Units(unit));
            let policy = policy(&format!("{model} gap-demerits=100000000"));
            let layout = plan(&paragraph, &policy, None);
            assert_eq!(layout.lines.last().map(|line| line.end), Some(items.len()));
        }
    }
}

#[test]
fn any_values_that_are_accepted_set_a_paragraph() {
    let extremes = [
        "0",
        "1",
        "-1",
        "10",
        "-10",
        "100",
        "10000",
        "-10000",
        "100000000",
    ];
    let extremes = [
        &extremes[..],
        &["-100000000", "100i", "1u", "-0.1m", "0.1", "0.9"],
    ]
    .concat();
    let models = [
        ("preset", "default"),
        ("preset", "tex"),
        ("preset", "blend"),
        ("algorithm", "schaffter"),
    ];
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let (name, model) = models[seed as usize % 4];
        let mut settings = Settings::default();
        settings.set(name, model).unwrap();
        for _ in 0..300 {
            let name = PARAMETERS[rng.usize(..PARAMETERS.len())].name;
            settings
                .set(name, extremes[rng.usize(..extremes.len())])
                .ok();
        }
        let items = prose(rng, 40);
        let paragraph = paragraph(&items, rng.i64(1..300_000));
        let layout = plan(&paragraph, &settings.policy(&SCALE), None);
        assert_eq!(
            layout.lines.last().map(|line| line.end),
            Some(items.len()),
            "seed {seed}"
        );
    }
}

#[test]
fn the_quick_bounds_rule_out_no_line_that_would_do() {
    let variants = [
        "",
        "microtype=on",
        "glyph-scaling=on max-scale=10% scale-share=1",
        "letterspace=off",
    ];
    let policies = variants.map(policy);
    let (mut tried, mut ruled_out) = (0, 0);
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let mut items = jumble(rng);
        for item in &mut items {
            // Monospaced words are not letterspaced.
            if let (Item::Box(material), 0) = (item, seed % 3) {
                material.glyphs *= rng.i32(0..2);
            }
        }
        let mut paragraph = paragraph(&items, rng.i64(30_000..150_000));
        paragraph.justified = seed % 5 > 0;
        let job = Prepared::new(&paragraph, &policies[seed as usize % 4], Vec::new());
        let (measure, limit) = (paragraph.shape.rest, rng.i64(0..2000));
        let (costs, reach) = (Costs::new(&job), Reach::new(&job, Some(limit)));
        for (index, from) in job.points.iter().enumerate() {
            for to in job.points[index + 1..]
                .iter()
                .filter(|to| to.item >= from.next)
            {
                let (end, margin) = (reach.ending(to), reach.margin(from, measure));
                let look = costs.line(from, to, measure);
                let (is_long, is_loose) = (end.tight > margin.tight, end.loose < margin.loose);
                assert!(!is_long || look.is_none(), "seed {seed}");
                assert!(
                    !is_loose || look.is_some_and(|look| look.deviation > limit),
                    "seed {seed}"
                );
                tried += 1;
                ruled_out += usize::from(is_long || is_loose);
            }
        }
    }
    assert!(ruled_out > tried / 2, "{ruled_out} of {tried}");
}
