//! Spellings, ranges and presets.

use super::table::Preset;
use super::*;
use crate::linebreak::item::{Glue, Order};

/// 12-point type at 1000 units a point.
const SCALE: Scale = Scale {
    inch: Units(72_000),
    em: Units(12_000),
    point: Units(1000),
};

fn with(assignments: &[(&str, &str)]) -> Settings {
    let mut settings = Settings::default();
    for (name, value) in assignments {
        settings.set(name, value).unwrap();
    }
    settings
}

fn policy(name: &str, value: &str) -> Policy {
    with(&[(name, value)]).policy(&SCALE)
}

fn refusal(name: &str, value: &str) -> String {
    let mut settings = Settings::default();
    let error = settings.set(name, value).expect_err(value);
    assert_eq!(settings, Settings::default());
    error.to_string()
}

#[test]
fn every_default_is_in_range_and_can_be_set_as_it_is_shown() {
    for preset in ["default", "tex", "blend"] {
        for microtype in ["on", "off"] {
            let before = with(&[("preset", preset), ("microtype", microtype)]);
            let mut after = before.clone();
            for Parameter { name, .. } in PARAMETERS {
                after.set(name, &before.get(name).unwrap()).unwrap();
            }
            assert_eq!(after.values, before.values);
        }
    }
}

#[test]
fn names_are_distinct_and_presets_name_only_parameters() {
    let names: std::collections::BTreeSet<_> = PARAMETERS.iter().map(|p| p.name).collect();
    assert_eq!(names.len(), PARAMETERS.len());
    let overrides = [Preset::Tex.defaults(), Preset::Blend.defaults(), MICROTYPE].concat();
    assert!(overrides.iter().all(|(name, _)| names.contains(name)));
}

#[test]
fn a_value_that_was_set_outlasts_a_preset_in_either_order() {
    let (share, preset) = (("letter-share", "0.9"), ("preset", "blend"));
    assert_eq!(with(&[share, preset]), with(&[preset, share]));
    let letters = with(&[share, preset]).policy(&SCALE).letters;
    assert_eq!(
        (letters.share, letters.max_track),
        (Permille(900), Units(360))
    );
    let letters = with(&[("hang", "off"), ("microtype", "on")])
        .policy(&SCALE)
        .letters;
    assert!(letters.scale && !letters.hang);
}

#[test]
fn leaving_a_preset_restores_the_defaults() {
    let back = with(&[("preset", "tex"), ("preset", "default")]);
    assert_eq!(back.values, Settings::default().values);
}

#[test]
fn lengths_take_the_scaling_indicators_of_troff() {
    let lengths = [
        ("1i", 72_000),
        ("2.54c", 72_000),
        ("1.5p", 1500),
        ("2P", 24_000),
        (".5m", 6000),
        ("3n", 18_000),
        ("25M", 3000),
        ("77u", 77),
        ("2", 24_000),
    ];
    for (text, units) in lengths {
        assert_eq!(policy("max-gap", text).max_gap, Units(units), "{text}");
    }
}

#[test]
fn ratios_are_decimals_fractions_or_percentages() {
    for (text, thousandths) in [("0.25", 250), ("2/3", 667), ("12.5%", 125), ("1", 1000)] {
        assert_eq!(
            policy("letter-share", text).letters.share,
            Permille(thousandths)
        );
    }
}

#[test]
fn glue_is_spelled_as_in_tex() {
    let glue = Glue {
        width: Units(1000),
        stretch: Units(2000),
        shrink: Units(500),
        ..Glue::default()
    };
    assert_eq!(
        policy("right-skip", "1p plus 2p minus .5p").tex.right_skip,
        glue
    );
    for (unit, order) in [
        ("fil", Order::Fil),
        ("fill", Order::Fill),
        ("filll", Order::Filll),
    ] {
        let skip = policy("left-skip", &format!("0plus1{unit}")).tex.left_skip;
        assert_eq!(skip.stretch_order, order);
    }
    assert!(refusal("left-skip", "0 minus 1fil").contains("shrink cannot be infinite"));
}

#[test]
fn a_shape_is_pairs_of_indent_and_measure() {
    let shape = with(&[("shape", "1m:10P, 0:11P")]).shape(&SCALE);
    let lines = vec![(Units(12_000), Units(120_000)), (Units(0), Units(132_000))];
    assert_eq!(shape, Some(lines));
    assert_eq!(Settings::default().shape(&SCALE), None);
}

#[test]
fn the_hang_table_overrides_only_the_glyphs_that_it_names() {
    let settings = with(&[("hang-table", ",=0:1,==0.1:0.2 hy=0:0")]);
    assert_eq!(settings.hang(","), (Permille(0), Permille(1000)));
    assert_eq!(settings.hang("="), (Permille(100), Permille(200)));
    assert_eq!(settings.hang("hy"), (Permille(0), Permille(0)));
    assert_eq!(settings.hang("."), (Permille(0), Permille(600)));
}

#[test]
fn a_refusal_gives_the_allowed_range() {
    let refusals = [
        ("looseness", "11", "a whole number from -10 to 10"),
        ("hang", "yes", "on or off"),
        ("preset", "TeX", "one of default, tex, blend"),
        (
            "max-scale",
            "11%",
            "a decimal, fraction or percentage from 0 to 0.1",
        ),
        (
            "min-track",
            "1p",
            "a length from -0.1m to 0, in i, c, p, P, m, n, M or u",
        ),
    ];
    for (name, value, allowed) in refusals {
        assert_eq!(
            refusal(name, value),
            format!("{name} must be {allowed}, not '{value}'")
        );
    }
    assert_eq!(
        refusal("tolerence", "1"),
        "there is no parameter 'tolerence'; did you mean 'tolerance'?"
    );
}

#[test]
fn malformed_values_are_refused() {
    let malformed = [
        ("max-gap", ["", ".", "1.2.3p", "1pt", "1e3", "99999999999i"]),
        ("letter-share", ["", "1/0", "1/", "-1/2", "1/-2", "½"]),
        ("tiers", ["", "2,1", "1,1", "0", "1,x", "1,2,3,4,5,6,7,8,9"]),
        ("shape", ["", "1i", "0:0", "-1i:2i", "0:101i", "0:1i:2i"]),
        (
            "hang-table",
            ["é", "hy", "hy=1", "hy=0:2", "=0:1", "a=0:1,,"],
        ),
    ];
    for (name, values) in malformed {
        for value in values {
            assert!(refusal(name, value).starts_with(name));
        }
    }
}

#[test]
fn a_misspelt_name_gets_the_nearest_and_a_strange_one_gets_none() {
    let suggested = |name| {
        let refusal = Settings::default().set(name, "1").unwrap_err().to_string();
        refusal.split('\'').nth(3).map(str::to_owned)
    };
    for (typed, meant) in [
        ("microtpye", "microtype"),
        ("--Microtype", "microtype"),
        ("letterspacing", "letterspace"),
        ("loose", "looseness"),
        ("max_track", "max-track"),
        ("nxet", "next"),
    ] {
        assert_eq!(suggested(typed).as_deref(), Some(meant), "{typed}");
    }
    assert_eq!(suggested("colour"), None);
}

#[test]
fn a_page_is_mended_with_more_letterspacing_unless_a_limit_is_set() {
    let limits = |assignments: &[(&str, &str)]| {
        let letters = with(assignments).page_policy(&SCALE).letters;
        [letters.min_track.0, letters.max_track.0]
    };
    assert_eq!(limits(&[]), [-300, 300]);
    assert_eq!(limits(&[("page-track", "0")]), [-240, 240]);
    assert_eq!(limits(&[("min-track", "0")]), [0, 300]);
    assert_eq!(
        limits(&[("max-track", "0"), ("page-track", "0.01m")]),
        [-360, 120]
    );
}
