//! Output that groff sets under other conditions than it was planned for.

use crate::common::{
    Check, Harm, PROSE, compare, example, fill, groff, kpfill, paragraphs, set, texts,
};
use crate::outcome::fill_planned;
use crate::trial::{INCH, PICA, column, edge, prose_with};

const PLANNED_FOR: &str = "-ms -rLL=13P";

/// Three of text, and a footnote.
const PARAGRAPHS: usize = 4;

fn document() -> String {
    let title = ".I \"Observations concerning the Tidal Irregularities of Northern Estuaries\" ,\n";
    let note = format!("\\**\n.FS\n{PROSE}.FE\n");
    let marked = prose_with("it ended.  Then \\fIit began\\fP (again.) Well-nigh\n");
    format!(
        "{}.PP\n{}.PP\n{marked}{note}{PROSE}",
        paragraphs(1),
        prose_with(title)
    )
}

/// Asserts that the guards stand down, and that nothing else differs.
#[track_caller]
fn stood_down(document: &str, filled: &[u8], groff_options: &str) -> Check {
    let check = compare(document, filled, groff_options);
    let is_guard = |difference: &kpfill::proofing::Difference| difference.kind == Harm::Guard;
    assert!(!check.sound, "no guard stood down");
    assert!(check.differences.iter().all(is_guard), "{check}");
    check
}

/// Glyphs may still move a little: no kern or ligature spans the place of a hyphen not used.
#[track_caller]
fn assert_same_breaks(check: &Check) {
    let [plain, filled] = [&check.plain, &check.filled];
    assert_eq!(texts(&filled.proof), texts(&plain.proof));
    assert_eq!((filled.spacing.track, filled.spacing.scale), (0.0, 0.0));
    assert!(filled.spacing.rms < 1.02 * plain.spacing.rms, "{check}");
}

#[track_caller]
fn assert_groffs_own_setting(groff_options: &str) {
    for options in ["", "--microtype"] {
        let filled = fill(document(), &format!("{PLANNED_FOR} {options}"));
        assert_same_breaks(&stood_down(&document(), &filled, groff_options));
    }
}

#[test]
fn at_a_wider_measure_groff_sets_what_it_would_alone() {
    assert_groffs_own_setting("-ms -rLL=20P");
}

#[test]
fn at_a_narrower_measure_groff_sets_what_it_would_alone() {
    assert_groffs_own_setting("-ms -rLL=155p");
}

#[test]
fn in_another_family_groff_sets_what_it_would_alone() {
    assert_groffs_own_setting("-ms -rLL=13P -fH -dFAM=H");
}

#[test]
fn at_another_size_groff_sets_what_it_would_alone() {
    assert_groffs_own_setting("-ms -rLL=13P -rPS=11");
}

#[test]
fn on_a_terminal_groff_sets_what_it_would_alone() {
    assert_groffs_own_setting("-ms -Tutf8");
}

#[test]
fn a_plan_for_a_terminal_stands_down_on_paper() {
    let filled = fill(document(), "-ms -Tutf8");
    assert_same_breaks(&stood_down(&document(), &filled, "-ms"));
}

#[test]
fn a_plan_for_postscript_holds_for_pdf() {
    let check = compare(
        document(),
        fill_planned(document(), PLANNED_FOR, PARAGRAPHS),
        "-ms -rLL=13P -Tpdf",
    );
    assert!(check.sound, "{check}");
    assert!(
        check.filled.spacing.rms < check.plain.spacing.rms / 2.0,
        "{check}"
    );
}

#[test]
fn html_has_the_same_words() {
    let words = |troff: &[u8]| {
        let page = groff(troff, "-ms -Thtml").succeeded().text();
        let body = page.split_once("<body>").unwrap().1;
        body.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    let filled = fill_planned(document(), PLANNED_FOR, PARAGRAPHS);
    assert_eq!(words(&filled), words(document().as_bytes()));
}

#[test]
fn the_options_to_give_are_told_once() {
    let filled = fill(document(), PLANNED_FOR);
    assert_eq!(set(&filled, PLANNED_FOR).messages, [""; 0]);
    let [message] = &set(&filled, "-ms -rLL=20P").messages[..] else {
        panic!("not one message");
    };
    for part in ["kpfill: ", ":2: ", "-rLL=13P", "the same -m, -T"] {
        assert!(message.contains(part), "{message}");
    }
}

#[test]
fn the_message_says_what_differs() {
    let text = prose_with("by \\*[who] and\n");
    let document = format!(".ll 13P\n.ds who Throgmorton\n.if d change .\\*[change]\n{text}");
    let filled = fill_planned(&document, "", 1);
    for (change, told) in [
        ("ll 20P", "the measure is 240000u, not 156000u"),
        ("ps 11", "the type size is 11000s, not 10000s"),
        ("ft I", "the font is TI, not TR"),
        ("ad l", "the adjustment mode is another"),
        ("nf", "the text is not filled"),
        ("ds who I", "a line is "),
    ] {
        let changed = [format!(".ds change {change}\n").as_bytes(), &filled].concat();
        let messages = set(changed, "-rkp-verbose=1").messages;
        let is_told = |message: &String| message.contains(told);
        assert!(
            messages.len() == 2 && messages.iter().all(is_told),
            "{messages:?}"
        );
    }
}

#[test]
fn text_of_another_width_stands_down_its_own_paragraph_only() {
    let varying = prose_with("written by \\*[who] and\n");
    let document = format!(".ll 13P\n.hy 4\n{varying}.bp\n{PROSE}");
    let planned = set(fill(column(""), ""), "");
    for (planned_for, given) in [("I", "Throgmorton"), ("Throgmorton", "I")] {
        let filled = fill(&document, &format!("-dwho={planned_for}"));
        let check = stood_down(&document, &filled, &format!("-dwho={given}"));
        assert!(texts(&check.filled.proof).ends_with(&texts(&planned)));
        assert!(
            check.filled.spacing.rms <= check.plain.spacing.rms,
            "{check}"
        );
    }
}

#[test]
fn a_paragraph_that_is_no_longer_filled_keeps_its_words() {
    let document = column(".if r unfilled .nf\n");
    stood_down(&document, &fill(&document, ""), "-runfilled=1");
}

#[test]
fn a_paragraph_that_is_no_longer_justified_is_not_spread() {
    let document = column(".if r ragged .ad l\n");
    let check = stood_down(&document, &fill(&document, ""), "-rragged=1");
    let lines = &check.filled.proof.lines;
    assert!(lines.iter().all(|line| line.track == 0));
    assert!(
        lines
            .iter()
            .all(|line| line.median_gap() == Some(line.style.space))
    );
}

#[test]
fn filling_twice_changes_nothing() {
    let comments = ".\\\" -*- coding: utf-8 -*-\n.\\\" two\n.\\\" three\n";
    for (document, options) in [
        (document(), PLANNED_FOR),
        (format!("{comments}{}", column("")), "--microtype"),
        (example("paper.ms"), ""),
    ] {
        let once = fill(&document, options);
        assert!(
            once != fill(&document, &format!("{options} --no-enabled")),
            "nothing is planned"
        );
        assert_eq!(kpfill(&once, options).succeeded().text().as_bytes(), once);
        assert_eq!(fill(&once, "-rLL=30P --algorithm=schaffter"), once);
    }
}

#[test]
fn filled_chapters_may_be_joined() {
    let filled = fill_planned(column(""), "", 1);
    let joined = [&filled[..], b".bp\n", &filled].concat();
    let check = compare(column("") + ".bp\n" + &column(""), joined, "-ww");
    assert!(check.sound, "{check}");
    let chapter = set(&filled, "");
    assert_ne!(texts(&chapter), texts(&set(column(""), "")));
    assert_eq!(texts(&check.filled.proof), texts(&chapter).repeat(2));
}

#[test]
fn a_page_number_that_grows_in_the_text_breaks_no_margin() {
    let paragraph = prose_with("on page \\n% or so\n");
    let document = format!(".pl 7v\n.pn 97\n.ll 13P\n{paragraph}.br\n{paragraph}");
    let check = compare(&document, fill_planned(&document, "", 2), "");
    let lines = &check.filled.proof.lines;
    assert!(
        lines
            .iter()
            .all(|line| edge(line) <= INCH + 13 * PICA + 200)
    );
    let mut harms = check.differences.iter().map(|difference| difference.kind);
    assert!(harms.all(|harm| harm != Harm::Warning), "{check}");
    assert_eq!(
        texts(&check.filled.proof)
            .join(" ")
            .matches("or so")
            .count(),
        4
    );
}
