//! Breaks inside inline equations.

use std::collections::BTreeSet;

use crate::common::{Proof, fill, set};
use crate::sweep::Sweep;
use crate::trial::{Trial, assert_same_pages, column};

const DELIMITERS: &str = ".EQ\ndelim $$\n.EN\n";

fn text(equation: &str) -> String {
    format!("so we find ${equation}$, as it is said to be, and\n").repeat(4) + "no more.\n"
}

fn sweep(definitions: &str, equation: &str, options: &str) -> Sweep {
    let requests = format!("{DELIMITERS}.EQ\n{definitions}\n.EN\n");
    Sweep::planned(&requests, &text(equation), "-e", options)
}

/// The last glyphs of the lines that end inside an equation, whose variables are capitals.
fn endings(sweep: &Sweep) -> String {
    let goes_on = |text: &str| text.starts_with(|first: char| !first.is_lowercase());
    let pairs = sweep.lines().windows(2);
    let pairs = pairs.filter(|pair| goes_on(&pair[1].text) && !pair[0].text.ends_with("find"));
    let mut endings = Vec::from_iter(pairs.filter_map(|pair| pair[0].text.chars().last()));
    endings.sort_unstable();
    endings.dedup();
    endings.into_iter().collect()
}

#[test]
fn a_line_may_end_after_a_relation_or_a_binary_operator() {
    for equation in ["A+B+C=D+E+F", "A + B + C\n= D + E + F", "A+B+C ~=~ D+E+F"] {
        let sweep = Sweep::justified(DELIMITERS, &text(equation), "-e", "");
        assert_eq!(endings(&sweep), "+=", "{equation}");
        assert_eq!(sweep.check.looser, []);
    }
}

#[test]
fn eqn_says_what_is_an_operator() {
    let definitions = "define is % type \"relation\" \":\" %\ngsize 12";
    let sweep = sweep(definitions, "A , B is C sin D times E , -F", "");
    assert_eq!(endings(&sweep), ":×");
}

#[test]
fn only_the_top_level_is_broken() {
    for equation in [
        "{A+B+C+D+E}",
        "left ( A + B + C + D right )",
        "A sup B+C+D+E+F+G",
        "sqrt A+B+C+D",
        "roman A+B+C+D+E",
        "A+B+C+D bar",
        "A mark = B + C + D",
    ] {
        let [on, off] = ["", "--no-break-equations"].map(|options| {
            let document = format!("{DELIMITERS}{}", column(&text(equation)));
            fill(document, &format!("-e {options}"))
        });
        assert!(on == off, "{equation}");
    }
}

#[test]
fn a_relation_is_the_cheaper_place_and_settings_say_so() {
    let equation = "A+B=C+D=E+F";
    let count = |options| {
        let sweep = sweep("", equation, options);
        let texts = sweep.texts();
        ['=', '+'].map(|last| texts.iter().filter(|text| text.ends_with(last)).count())
    };
    let [relations, operators] = count("");
    assert!(count("--relation-penalty=2000")[0] < relations);
    assert!(count("--operator-penalty=0")[1] > operators);
    assert_eq!(count("--no-break-equations"), [0, 0]);
}

#[test]
fn the_spacing_within_a_line_is_eqns() {
    let sweep = sweep("", "A sub 1 + B sup 2 - C = -D + E", "--microtype");
    let [plain, filled] = [sweep.plain(), sweep.filled()].map(|proof| {
        let pairs = (proof.lines.iter()).flat_map(|line| proof.glyphs(line).windows(2));
        let is_inside = |glyph| !proof.spelling(glyph).contains(char::is_lowercase);
        let pairs = pairs.filter(|pair| pair.iter().all(is_inside));
        let steps = pairs.map(|pair| (proof.spelling(&pair[0]).to_owned(), pair[1].x - pair[0].x));
        BTreeSet::from_iter(steps)
    });
    assert!(!endings(&sweep).is_empty());
    assert!(filled.is_subset(&plain), "{filled:?} {plain:?}");
}

#[test]
fn the_words_beside_an_equation_are_letterspaced_and_its_own_letters_are_not() {
    let text = "so we find $roman ABC + 123$, as it is said to be, and $roman DEF$\n".repeat(4);
    let sweep = Sweep::justified(DELIMITERS, &text, "-e", "--ligature-limit=0");
    let steps = |proof: &Proof, is_capital: bool| {
        let pairs = (proof.lines.iter()).flat_map(|line| proof.glyphs(line).windows(2));
        let is_wanted = |glyph| proof.spelling(glyph).contains(char::is_lowercase) != is_capital;
        let pairs = pairs.filter(|pair| pair.iter().all(is_wanted) && !pair[1].spaced);
        BTreeSet::from_iter(pairs.map(|pair| pair[1].x - pair[0].x))
    };
    let (plain, filled) = (sweep.plain(), sweep.filled());
    assert!(steps(filled, true).is_subset(&steps(plain, true)));
    assert!(steps(filled, false).len() > 3 * steps(plain, false).len());
}

#[test]
fn an_equation_wider_than_the_line_is_broken_to_fit() {
    let equation = "A + B + C + D + E + F + G + H + I + J + K + L = M";
    let document = format!("{DELIMITERS}.ll 13P\nSo ${equation}$ at last.\n");
    let filled = set(fill(document, "-e"), "-e -ww");
    assert_eq!(filled.messages, [""; 0]);
    assert_eq!(filled.lines.len(), 2);
}

#[test]
fn when_the_guard_stands_down_the_equation_keeps_its_spaces() {
    let document = format!("{DELIMITERS}.ll \\n(LLu\n{}", text("A+B+C=D+E+F"));
    let trial = Trial::planned(&document, "-e -rLL=12P", "");
    assert!(trial.texts().iter().any(|text| text.ends_with(['+', '='])));
    let wider = "-e -rLL=30P";
    assert_same_pages(&set(&trial.troff, wider), &set(&document, wider));
}

#[test]
fn in_a_table_and_on_a_terminal() {
    let block = text("A+B+C=D+E+F");
    let document = format!("{DELIMITERS}.TS\nlw(29n).\nT{{\n{block}T}}\n.TE\n");
    for options in ["-t -e", "-t -e -Tutf8"] {
        let trial = Trial::planned(&document, options, "");
        assert!(trial.texts().iter().any(|text| text.ends_with(['+', '='])));
    }
}
