//! `--check`: it finds each kind of harm, names its line, and forgives what line breaking changes.

mod common;

use common::*;

const NARROW: &str = "-ms -rLL=16P";

/// The first thing that `--check` would say if kpfill replaced `old` by `new` in a paragraph.
#[track_caller]
fn harm_of(old: &str, new: &str) -> (Harm, Option<usize>) {
    let document = format!(".PP\n{PROSE}There were 12 of them, in a well-aired room.\n");
    assert!(document.contains(old));
    let check = compare(&document, document.replacen(old, new, 1), NARROW);
    assert!(!check.sound, "{old} became {new} unnoticed");
    let first = &check.differences[0];
    (first.kind, first.place.as_ref().map(|place| place.line))
}

#[test]
fn changed_words_are_found_with_their_line() {
    for (old, new, line) in [
        ("conveniently ", "", 3),
        ("measured things", "measured measured things", 4),
        ("ledgers, which", "which ledgers,", 5),
        ("ledgers,", "ledgers", 5),
        ("gave satisfaction", "gavesatisfaction", 6),
        ("fishermen", "fisher men", 7),
        ("fishermen", "fisher-men", 7),
        ("fishermen", "fisher- men", 7),
        ("fishermen", "fisher\n.br\nmen", 7),
        ("12", "13", 9),
        ("well-aired", "wellaired", 9),
    ] {
        assert_eq!(harm_of(old, new), (Harm::Words, Some(line)), "{new}");
    }
}

#[test]
fn paragraphs_that_change_places_are_found() {
    let other = ".PP\nA second paragraph has nothing whatever to do with the first.\n";
    let check = compare(
        paragraphs(1) + other,
        other.to_owned() + &paragraphs(1),
        NARROW,
    );
    assert!(
        check.differences[0].message.ends_with("has moved"),
        "{check}"
    );
}

#[test]
fn words_that_change_places_at_a_line_end_are_found() {
    let lines = |middle| {
        format!(".nf\nfrom the first of the processes {middle} and then all the way back again\n")
    };
    assert!(!compare(lines("to\nanother\n"), lines("another\nto\n"), "").sound);
}

#[test]
fn a_page_number_after_a_leader_may_change() {
    let contents = |page| {
        format!(
            ".nr p {page}\n.nf\n1. Tides {}\\np\n2. Winds\n",
            ". ".repeat(20)
        )
    };
    let check = compare(
        contents(2) + "Chapter 22. Winds\n",
        contents(3) + "Chapter 22. Winds\n",
        "",
    );
    assert!(check.sound, "{check}");
}

#[test]
fn a_page_number_is_not_paired_with_an_extra_folio() {
    let book =
        |breaks: &str| format!(".ds CH %\n.LP\n.nf\nOne\n{breaks}Two\n.bp\n{PROSE}\\n%\n{PROSE}");
    let check = compare(book(""), book(".bp\n"), "-ms");
    assert!(check.sound, "{check}");
}

#[test]
fn a_change_of_font_size_or_colour_is_found() {
    for new in [r"\fIfoul\fP", r"\s+1foul\s0", r"\m[red]foul\m[]"] {
        assert_eq!(harm_of("foul", new), (Harm::Style, Some(4)), "{new}");
    }
}

#[test]
fn a_line_past_the_margin_is_found() {
    let long = ".ll +3m\nIn fine weather he measured things, and in foul weather\n.ll\n";
    let (kind, _) = harm_of(
        "In fine weather he measured things, and in foul weather ",
        long,
    );
    assert_eq!(kind, Harm::Margin);
}

#[test]
fn a_new_warning_is_found_and_an_old_one_is_not() {
    let found = harm_of("although", ".ft NOSUCH\nalthough");
    assert_eq!(found, (Harm::Warning, Some(7)));
    let document = format!(".PP\n.ft NOSUCH\n{PROSE}");
    assert!(compare(&document, format!(".\\\"\n{document}"), NARROW).sound);
}

#[test]
fn other_breaks_and_other_pages_are_no_harm() {
    let noted = |number| format!(".PP\n{PROSE}See note {number}.\\**\n.FS\n{PROSE}.FE\n");
    let document = format!(
        ".ds LH A running head\n{}",
        (0..12).map(noted).collect::<String>()
    );
    for change in [".ss 20\n", ".nr HY 0\n", ".nr PI 5m\n"] {
        let check = compare(&document, format!("{change}{document}"), NARROW);
        assert_ne!(texts(&check.plain.proof), texts(&check.filled.proof));
        assert!(check.sound, "after {change}{check}");
    }
}

#[test]
fn a_tab_may_close_up_and_a_break_point_may_open() {
    let tabbed = |stop| format!(".ft CR\n.ta {stop}\nab\tcd\n");
    assert!(compare(tabbed("12.1p"), tabbed("1i"), "").sound);
    let narrowed = |measure| format!(".na\n.nh\n.ll {measure}\nsome long\\:path\n");
    let check = compare(narrowed("3i"), narrowed("5m"), "");
    assert_eq!(texts(&check.filled.proof), ["some long", "path"]);
    assert!(check.sound, "{check}");
}

#[test]
fn a_folio_may_fall_before_a_number() {
    let rows = |rows: std::ops::Range<u32>| {
        rows.map(|row| format!("{row} {}\n", "x".repeat(row as usize)))
            .collect::<String>()
    };
    let paged = |at| format!(".LP\n.nf\n{}.bp\n{}.bp\nend\n", rows(1..at), rows(at..30));
    let check = compare(paged(14), paged(16), "-ms");
    assert!(check.sound, "{check}");
}

#[test]
fn numbers_after_a_running_head_keep_their_partners() {
    let (figure, pages) = (
        "8\n9\nThe caption of a figure.\n",
        "146-160, and some more pages of a journal.\n",
    );
    let head = ".ds LH A running head that is long enough to match\n.LP\n.nf\nFirst.\n";
    let plain = format!("{head}.bp\n{figure}Between.\n{pages}.bp\nLast.\n");
    let filled = format!("{head}{figure}Between.\n.bp\n{pages}.bp\nLast.\n");
    let check = compare(plain, filled, "-ms");
    assert!(check.sound, "{check}");
}

#[test]
fn a_letterspaced_running_head_is_found() {
    let document = format!(".ds LH A running head\n{}", paragraphs(24));
    let check = compare(
        &document,
        format!(".tkf TR 1 0.2p 1 0.2p\n{document}"),
        NARROW,
    );
    assert!(
        check.differences[0]
            .message
            .starts_with("page 2: the running head"),
        "{check}"
    );
}

#[test]
fn harm_to_a_passage_is_not_blamed_on_its_twin() {
    let document = format!(".PP\nFirst:\n{PROSE}.PP\nAnd again:\n{PROSE}.PP\nThe end of it all.\n");
    let check = compare(&document, document.replacen("surveyor ", "", 1), NARROW);
    let lines = check
        .differences
        .iter()
        .map(|found| found.place.as_ref().unwrap().line);
    assert_eq!(lines.collect::<Vec<_>>(), [3], "{check}");
}

#[test]
fn the_figures_are_those_of_the_page() {
    // In Courier every glyph and space is 6 points wide: the gaps are 2 spaces, then 1, then 3.
    let document = ".ft CR\n.ll 60p\naa bb cc\\p\naa bbb ccc\\p\na b cc\\p\nend\n";
    let spacing = compare(document, document, "").plain.spacing;
    assert_eq!((spacing.pages, spacing.lines), (1, 3));
    assert!((spacing.rms - (5.0_f64 / 3.0).sqrt()).abs() < 1e-9);
    assert!((spacing.loose - 200.0 / 3.0).abs() < 1e-9);
}

#[test]
fn a_difference_is_printed_and_sets_the_status() {
    // Only the filled setting has this register.
    let document = format!(".PP\n{PROSE}.if r kp-verbose strength\nThe end.\n");
    let ran = kpfill(document, "--check -ms");
    assert_eq!(ran.code, Some(3), "{ran:?}");
    let text = ran.text();
    assert!(
        text.contains("\n-:8: ") && text.contains("strength"),
        "{text}"
    );
    assert!(text.lines().last().unwrap().starts_with("not sound"));
}

#[test]
fn the_examples_are_sound_and_better_spaced() {
    for name in ["paper.ms", "story.mom"] {
        let ran = kpfill(example(name), "--check --json").succeeded();
        let found: serde_json::Value = serde_json::from_slice(&ran.stdout).unwrap();
        let rms = |setting: &str| found[setting]["rms"].as_f64().unwrap();
        assert_eq!(found["sound"], true);
        assert!(rms("kpfill") < 0.75 * rms("groff"), "{name}: {found:#}");
        assert!(found["stats"]["planned_paragraphs"].as_u64() > Some(10));
    }
}

#[test]
fn a_guard_that_stands_down_fails_the_check_at_its_line() {
    let document = paragraphs(1);
    let check = compare(&document, fill(&document, NARROW), "-ms -rLL=20P");
    let guard = &check.differences[0];
    assert_eq!(guard.kind, Harm::Guard, "{check}");
    assert_eq!(guard.place.as_ref().unwrap().line, 2);
}
