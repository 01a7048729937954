//! `.tkf` and `.ss` stay on from one line to the next, and yet reach nothing but the lines.

use std::collections::HashMap;

use crate::common::{Line, PROSE, Proof, fill, groff, paragraphs, set, texts};
use crate::outcome::fill_planned;
use crate::trial::{Trial, column, package, prose_with};

const HEAD: &str = "A running head in the same font";

/// Heads and a foot in the fonts of the text, two in its environment.
/// Register `P` lengthens the page.
const TRAPS: &str = r".ll 13P
.hy 4
.nr P +0
.pl 10v+\nPv
.de hd
.tl 'A running head in the same font'''
.ev 1
.tl '\fIA running head in the same font'''
.ev
..
.de fo
.tl 'A running head in the same font'''
'bp
..
.wh 0 hd
.wh -2v fo
";

fn heads(proof: &Proof) -> impl Iterator<Item = &Line> {
    proof.lines.iter().filter(|line| line.text == HEAD)
}

/// The lines of the text, with their spacing.
fn body(proof: &Proof) -> Vec<(&str, i64, i64)> {
    let lines = proof.lines.iter().filter(|line| line.text != HEAD);
    (lines.map(|line| (&*line.text, line.track, line.right))).collect()
}

/// How many breaks are told that something is on.
fn carrying(filled: &[u8]) -> usize {
    let text = String::from_utf8_lossy(filled);
    let breaks = text.lines().filter_map(|it| it.strip_prefix(".kp-spread "));
    (breaks.filter(|arguments| arguments.split(' ').count() > 2)).count()
}

#[track_caller]
fn assert_natural(line: &Line) {
    assert_eq!(line.track, 0, "{}", line.text);
    let is_natural = |&gap: &i64| gap == line.style.space;
    assert!(line.gaps.iter().all(is_natural), "{}", line.text);
}

/// Ends the pages at each line in turn, which the plan does not know. The heads must be untouched,
/// and the text as planned.
#[track_caller]
fn assert_heads_are_spared(document: &str, options: &str) -> Vec<u8> {
    let filled = fill_planned(document, &format!("{options} -rP=900"), 1);
    let planned = set(&filled, &format!("{options} -rP=900"));
    let tracks: Vec<i64> = body(&planned).iter().map(|line| line.1).collect();
    assert!(tracks.iter().any(|&it| it > 0) && tracks.iter().any(|&it| it < 0));
    for lines in 0..12 {
        let proof = set(&filled, &format!("{options} -ww -rP={lines}"));
        assert_eq!(proof.messages, [""; 0]);
        assert!(heads(&proof).count() >= 5, "one page");
        heads(&proof).for_each(assert_natural);
        assert_eq!(body(&proof), body(&planned));
    }
    filled
}

/// A long paragraph with these lines in it four times. No hyphen may make a page end stand down.
fn long(requests: &str, lines: &str) -> String {
    format!("{TRAPS}.hy 1\n{requests}{}", prose_with(lines).repeat(2))
}

#[test]
fn a_head_is_spared_where_the_page_was_planned_to_end() {
    let trial = Trial::planned(format!("{TRAPS}{PROSE}{PROSE}"), "", "");
    assert!(carrying(trial.troff.as_bytes()) > 5);
    assert!(heads(trial.filled()).count() > 9);
    heads(trial.filled()).for_each(assert_natural);
}

#[test]
fn a_head_is_spared_wherever_the_page_ends() {
    let filled = assert_heads_are_spared(&long("", "and \\fIa good many more\\fP\n"), "");
    assert!(carrying(&filled) > 5);
}

#[test]
fn a_head_is_spared_in_compatibility_mode() {
    let filled = String::from_utf8(assert_heads_are_spared(&long("", ""), "-C")).unwrap();
    let is_carrying = |line: &&str| line.starts_with(".do kp-break ") && line.ends_with(" TR");
    assert!(filled.lines().filter(is_carrying).count() > 5);
}

#[test]
fn a_head_is_spared_after_a_break_in_a_macros_argument() {
    let call = ".I \"Observations concerning the Tidal Irregularities of Northern Estuaries\"\n";
    let filled = assert_heads_are_spared(&long(".de I\n\\fI\\\\$1\\fP\n..\n", call), "");
    let text = String::from_utf8(filled).unwrap();
    let mut slots = text.split("\n.de kp-").skip(1);
    assert!(slots.any(|it| carrying(it.split("\n..\n").next().unwrap().as_bytes()) > 0));
}

#[test]
fn a_head_is_spared_in_fonts_that_are_translated_or_mounted_twice() {
    let words = "and \\fIa good\\fP many \\f(40more of them\\fP\n";
    assert_heads_are_spared(&long(".ftr TI HI\n.fp 40 TR\n", words), "");
}

#[test]
fn a_head_is_spared_in_more_fonts_than_a_guard_takes() {
    let words = "\\fIa \\fBb \\f(BIc \\f(HRd \\f(HId \\f(HBe \\fRand\n".repeat(8);
    assert_heads_are_spared(&long("", &words), "");
}

/// These lines reach the trap from afar, and the foot has room below them.
fn assert_spared_after_tall_lines(requests: &str, lines: &str, options: &str) {
    let room = ".pl +15v\n.ch fo -11v\n";
    assert_heads_are_spared(&long(&format!("{room}{requests}"), lines), options);
}

#[test]
fn a_head_is_spared_under_wide_line_spacing() {
    for requests in [".ls 4\n", ".pvs 4v\n", ".vs 48p\n"] {
        assert_spared_after_tall_lines(requests, "", "");
    }
}

#[test]
fn a_head_is_spared_after_extra_line_space() {
    let definitions = ".ds X \\x'5v'tall\n.de Y\n\\x'5v'\\\\$1\n..\n";
    assert_spared_after_tall_lines("", "so \\x'5v'tall\n", "");
    assert_spared_after_tall_lines(definitions, "so \\*X\n", "");
    assert_spared_after_tall_lines(definitions, ".Y tall\n", "");
}

#[test]
fn a_head_is_spared_after_extra_line_space_from_a_macro_file() {
    let (folder, groff) = package(".de Y\n\\x'5v'\\\\$1\n..\n");
    let path = format!("-M{}", folder.path().display());
    assert_spared_after_tall_lines("", ".Y tall\n", &groff);
    assert_spared_after_tall_lines(".mso wide.tmac\n", ".Y tall\n", &path);
}

#[test]
fn a_head_is_spared_after_a_tall_equation() {
    let pile = "so $pile {a above b above c above d above e above f above g}$\n";
    let document = long(".pl +9v\n.ch fo -11v\n.EQ\ndelim $$\n.EN\n", pile);
    let filled = fill_planned(&document, "-e -rP=900", 1);
    assert!(carrying(&filled) > 5);
    for lines in 0..12 {
        let proof = set(&filled, &format!("-e -rP={lines}"));
        assert!(heads(&proof).count() >= 5, "one page");
        heads(&proof).for_each(assert_natural);
    }
}

#[test]
fn the_text_of_a_diversion_trap_is_spared() {
    let trap = format!(".de dt1\n.tl '{HEAD}'''\n.dt \\\\n(.du+\\nPv dt1\n..\n");
    let document =
        format!(".ll 13P\n.nh\n{trap}.di text\n.dt \\nPv dt1\n{PROSE}.br\n.di\n.nf\n.text\n");
    let filled = fill_planned(&document, "-rP=900", 1);
    assert!(carrying(&filled) > 2);
    let proof = set(&filled, "-rP=1");
    assert!(heads(&proof).count() > 5);
    heads(&proof).for_each(assert_natural);
    assert_eq!(body(&proof), body(&set(&filled, "-rP=900")));
}

/// Asserts that a guard stood down, and that the lines after the paragraph are untouched.
#[track_caller]
fn assert_nothing_stays_on(filled: &[u8], options: &str) {
    let after = format!(".br\n.nf\n{HEAD}\n\\fI{HEAD}\\fP\n");
    let proof = set([filled, after.as_bytes()].concat(), options);
    assert_eq!(proof.messages.len(), 1, "{:?}", texts(&proof));
    assert_eq!(texts(&proof).last(), Some(&HEAD));
    heads(&proof).for_each(assert_natural);
}

#[test]
fn nothing_stays_on_after_a_line_of_another_width() {
    let (mut carried, words) = (0, Vec::from_iter(PROSE.split_inclusive(' ')));
    for place in (3..words.len() - 20).step_by(4) {
        let [before, after] = [&words[..place], &words[place..]].map(<[&str]>::concat);
        let document = format!(".ll 13P\n.hy 4\n{before}\\fI\\h'\\nWp'so\\fP {after}");
        let filled = fill_planned(&document, "-rW=20", 1);
        carried += carrying(&filled);
        assert_nothing_stays_on(&filled, "-rW=0");
    }
    assert!(carried > 50);
}

#[test]
fn nothing_stays_on_after_a_trap_has_changed_the_measure() {
    let document = format!(".ll 13P\n.nh\n.de w\n.ll 20P\n..\n.wh \\nPv w\n{PROSE}");
    let filled = fill_planned(&document, "-rP=900", 1);
    assert!(carrying(&filled) > 2);
    for line in 1..set(&filled, "-rP=900").lines.len() {
        assert_nothing_stays_on(&filled, &format!("-rP={line}"));
    }
}

#[test]
fn scaled_lines_cost_gropdf_no_change_back_to_the_usual_size() {
    let filled = fill_planned(column(".nh\n"), "-Tpdf --glyph-scaling", 1);
    let commands = groff(filled, "-Tpdf -Z").succeeded().text();
    let scaled = Vec::from_iter(commands.split("\nn").filter(|it| it.contains("devtag:kp")));
    assert!(scaled.len() > 3);
    for line in scaled {
        let (_, after) = line.split_once("devtag:kp\n").unwrap();
        assert!(after.contains("x Height 10000\n"), "{line}");
        assert!(!line.contains("\ns10000\n"), "{line}");
    }
}

/// The font or the word space that a line of the output sets, and the value that it sets.
fn switch(line: &str) -> Option<(&str, &str)> {
    let request = line.split_once("n(k_ .")?.1;
    match request.split_once(' ')? {
        ("ss", "12 12") => Some(("ss", "")),
        ("ss", value) => Some(("ss", value)),
        ("tkf", rest) => Some(rest.split_once(' ').unwrap_or((rest, ""))),
        _ => None,
    }
}

#[test]
fn each_request_changes_a_value() {
    let italic =
        prose_with(".I \"Observations concerning the Tidal Irregularities of Estuaries\"\n");
    let document = format!("{}.PP\n{italic}", paragraphs(2));
    for options in ["-rLL=13P", "-rLL=20P", "-rLL=16P --microtype"] {
        let filled = String::from_utf8(fill(&document, &format!("-ms {options}"))).unwrap();
        let (mut in_force, mut just_off, mut count) = (HashMap::new(), Vec::new(), 0);
        for line in filled.split_once("\n.lf 1\n").unwrap().1.lines() {
            if let Some((name, value)) = switch(line) {
                assert_ne!(in_force.insert(name, value).unwrap_or(""), value, "{line}");
                assert!(!just_off.contains(&name), "off only for a break: {line}");
                just_off.extend(value.is_empty().then_some(name));
                count += 1;
            } else if line.starts_with(".kp-hyphen ") {
                just_off.retain(|&name| name == "ss");
            } else if !line.contains(".kp-") && !line.contains("n(k_ .") {
                just_off.clear();
            }
        }
        assert!(count > 10 && in_force.values().all(|value| value.is_empty()));
    }
}

#[test]
fn nothing_stays_on_after_an_indent_that_was_not_planned() {
    for picas in 13..19 {
        let start = format!(".ll {picas}P\n.de I\n\\\\$1\n.if rN 'ti 2P\n..\n.I An\n");
        let document = format!(".hy 4\n{start}{PROSE}.sp\n.nf\n{HEAD}\n");
        let proof = set(fill_planned(&document, "", 1), "-rN=1");
        let is_told = |message: &String| message.contains("the measure is");
        assert!(proof.messages.iter().any(is_told), "{:?}", proof.messages);
        assert!(proof.lines[1..].iter().all(|line| line.track == 0));
        heads(&proof).for_each(assert_natural);
    }
}
