//! Fonts other than Times, and Times under other names.

use crate::common::{Line, PROSE};
use crate::sweep::Sweep;
use crate::trial::prose_with;

#[test]
fn letterspacing_reaches_a_font_however_it_was_selected() {
    let ways = [
        ".ftr TR PR\n",
        ".ftr TR PR\n.ftr PR TR\n.ft TR\n",
        ".fp 20 TR\n.ft 20\n",
        ".ftr X TR\n.fp 20 X\n.ft 20\n",
    ];
    for requests in ways {
        let sweep = Sweep::justified(requests, PROSE, "", "");
        assert!(sweep.check.filled.spacing.track > 0.2, "{requests}");
    }
    Sweep::planned("", PROSE, "-Tdvi -mec", "");
}

#[test]
fn a_font_may_be_renamed_or_mounted_in_mid_paragraph() {
    for request in [".ftr TR PR\n", ".fp 20 TR\n.ft 20\n"] {
        Sweep::justified("", &format!("{PROSE}{request}{PROSE}"), "", "");
    }
}

#[test]
fn the_guards_need_no_glyph_of_the_font() {
    let greek = "\\(*a\\(*b\\(*g \\(*d\\(*e \\(*z\\(*y\\(*h\\(*i\n".repeat(12);
    for options in ["", "--microtype"] {
        let sweep = Sweep::planned(".ft S\n", &greek, "", options);
        assert!(sweep.lines().len() > sweep.copies().len());
    }
}

/// The narrowest gap that the reader sees, in ems.
fn narrowest_gap(sweep: &Sweep) -> f64 {
    let narrowest = |line: &Line| Some(line.style.ems(line.gaps.iter().min()? + line.track));
    sweep
        .lines()
        .iter()
        .filter_map(narrowest)
        .fold(1.0, f64::min)
}

#[test]
fn no_gap_is_narrower_than_a_sixth_of_an_em() {
    // Zapf Chancery's space is 0.22 em.
    let narrowest = |options| narrowest_gap(&Sweep::planned(".ft ZCMI\n", PROSE, "", options));
    for options in [
        "",
        "--microtype",
        "--preset=tex",
        "--preset=blend",
        "--algorithm=schaffter",
    ] {
        assert!(narrowest(options) >= 0.165, "{options}");
    }
    assert!(narrowest("--no-letterspace --min-gap=0") < 0.16);
}

#[test]
fn a_space_that_is_narrower_still_is_not_shrunk() {
    let sweep = Sweep::planned(".ss 7\n", PROSE, "", "");
    assert!(narrowest_gap(&sweep) >= 0.25 * 7.0 / 12.0 - 0.002);
}

#[test]
fn spaces_in_code_stay_one_cell_wide() {
    // How far each gap between two glyphs of Courier is from a cell, in ems.
    let errors = |code: &str, options| {
        let sweep = Sweep::planned(
            ".de C\n\\f(CR\\\\$1\\fP\n..\n",
            &prose_with(code),
            "",
            options,
        );
        let proof = sweep.filled();
        let pairs = (proof.lines.iter()).flat_map(|line| proof.glyphs(line).windows(2));
        let in_code = pairs.filter(|pair| pair.iter().all(|glyph| proof.style(glyph).font == "CR"));
        let gaps = in_code.filter(|pair| pair[1].spaced).map(|pair| {
            let style = proof.style(&pair[0]);
            (style.ems(pair[1].x - pair[0].end()) - 0.6).abs()
        });
        gaps.reduce(f64::max).unwrap()
    };
    for code in ["\\f(CRls \\-l a b\\fP\n", ".C \"ls \\-l a b\"\n"] {
        assert!(errors(code, "") < 0.005, "{code}");
        assert!(errors(code, "--no-hold-code-spaces") > 0.03, "{code}");
    }
}
