//! `--check`: it finds each kind of harm, names its line, and forgives what line breaking changes.

mod common;

use std::fs;

use common::*;
use kpfill::proofing::{Groff, Planning, Source};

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

/// Lines of a paragraph in a column wide enough for each, which end where they do here.
fn broken(requests: &str, lines: &str) -> String {
    let lines = lines.replace('/', "\n.br\n");
    format!(".hy 4\n{requests}Every morning the old {lines} came down to the quay.\n")
}

/// What `--check` says of a word that kpfill has broken at the slash, given groff's patterns.
fn verdict_on_break(requests: &str, word: &str, pieces: &str) -> Check {
    let mut source = Source::default();
    source.add("-", broken(requests, word).as_bytes()).unwrap();
    let planning = Planning {
        with_groffs_patterns: true,
        ..Planning::default()
    };
    let (groff, filled) = (Groff::new(Vec::new()).unwrap(), broken(requests, pieces));
    Check::run_after(planning, &groff, &source, filled.as_bytes()).unwrap()
}

#[test]
fn a_hyphen_that_groff_allows_is_no_harm() {
    for (requests, word, pieces) in [
        ("", "superintendent", "superin-/tendent"),
        ("", r"supe\%rintendent", "supe-/rintendent"),
        (
            ".hw supe-rintendent\n",
            "superintendent",
            "supe-/rintendent",
        ),
        (".nh\n", r"super\%intendent", "super-/intendent"),
        (".nh\n.hy 4\n", "superintendent", "super-/intendent"),
        (".hlm 0\n.hys 5m\n", "superintendent", "super-/intendent"),
        (".ev 1\n", "superintendent", "super-/intendent"),
        ("", r"superintendent\u2\d", r"super-/intendent\u2\d"),
        ("", r"guarda\%-chuva", "guarda-/-chuva"),
    ] {
        let check = verdict_on_break(requests, word, pieces);
        assert!(check.sound && check.notes.is_empty(), "{pieces}: {check}");
    }
}

#[test]
fn a_hyphen_that_groff_forbids_is_found() {
    for (requests, word, pieces) in [
        (".nh\n", "superintendent", "super-/intendent"),
        (".hy 0\n", "superintendent", "super-/intendent"),
        (".ev 1\n.nh\n", "superintendent", "super-/intendent"),
        (
            ".de off\n.nh\n..\n.off\n",
            "superintendent",
            "super-/intendent",
        ),
        ("", r"\%superintendent", "super-/intendent"),
        (".hc ^\n", "^superintendent", "super-/intendent"),
        ("", r"superin\%tendent", "super-/intendent"),
        (".hw superintendent\n", "superintendent", "super-/intendent"),
        // After anything but a glyph, `\%` is no place for a hyphen, and forbids the others.
        ("", r"(\|\%superintendent)", r"(\|-/superintendent)"),
        ("", r"(\|\%superintendent)", r"(\|super-/intendent)"),
        ("", "superintendent", "supe-/rintendent"),
        ("", "harbour-master", "harbour--/master"),
    ] {
        let check = verdict_on_break(requests, word, pieces);
        let [found] = &check.differences[..] else {
            panic!("{requests}{pieces}: {check}");
        };
        assert!(found.message.ends_with("groff allows none"), "{check}");
        let line = 2 + requests.lines().count();
        assert_eq!(found.place.as_ref().unwrap().line, line);
    }
}

#[test]
fn other_patterns_may_move_a_hyphen_but_not_overrule_the_author() {
    let is_sound = |requests, word| {
        let filled = broken(requests, "supe-/rintendent");
        compare(broken(requests, word), filled, "").sound
    };
    assert!(is_sound("", "superintendent"));
    assert!(is_sound(".ev 1\n", "superintendent"));
    assert!(is_sound(".hla xx\n.hpf hyphen.fr\n", "superintendent"));
    assert!(!is_sound(".nh\n", "superintendent"));
    assert!(!is_sound("", r"\%superintendent"));
    assert!(!is_sound("", r"super\%intendent"));
}

#[test]
fn the_command_accepts_the_hyphens_of_another_language() {
    let options = "-ms -rLL=11P --language=fr";
    let ran = kpfill(paragraphs(1), &format!("{options} --check --json")).succeeded();
    let found: serde_json::Value = serde_json::from_slice(&ran.stdout).unwrap();
    assert!(found["stats"]["hyphenated_lines"].as_u64() > Some(0));
    // Held to groff's own patterns, the same output is not sound.
    let mut source = Source::default();
    source.add("-", paragraphs(1).as_bytes()).unwrap();
    let groff = Groff::new(vec!["-ms".into(), "-rLL=11P".into()]).unwrap();
    let planning = Planning {
        with_groffs_patterns: true,
        ..Planning::default()
    };
    let check = Check::run_after(planning, &groff, &source, &fill(paragraphs(1), options));
    assert!(!check.unwrap().sound);
}

#[test]
fn the_same_word_may_be_hyphenated_in_one_paragraph_and_not_in_the_next() {
    let document = |first, second| broken("", first) + ".sp\n" + &broken(".nh\n", second);
    let (whole, pieces) = ("superintendent", "super-/intendent");
    assert!(compare(document(whole, whole), document(pieces, whole), "").sound);
    assert!(!compare(document(whole, whole), document(whole, pieces), "").sound);
}

#[test]
fn a_page_trap_may_turn_hyphenation_on() {
    let trap = ".nh\n.de foot\n'bp\n.hy 4\n..\n.wh -1i foot\n.sp 70v\n";
    assert!(verdict_on_break(trap, "superintendent", "super-/intendent").sound);
}

#[test]
fn a_hyphen_is_repeated_on_the_next_line_only_if_the_author_wrote_it() {
    let is_sound = |word, pieces| verdict_on_break("", word, pieces).sound;
    assert!(is_sound("harbour-master", "harbour-/master"));
    assert!(is_sound("harbour-master", "harbour-/-master"));
    assert!(is_sound(r"harbour-\pmaster", "harbour-/-master"));
    assert!(!is_sound("superintendent", "super-/-intendent"));
    assert!(!is_sound("harbour-master", "harbour-/--master"));
    assert!(!is_sound("harbour - master", "harbour -/- master"));
}

#[test]
fn a_hyphen_that_ends_groffs_line_is_known_for_the_authors_or_for_groffs() {
    // In Courier the first line has room for 29 characters, up to the hyphen.
    let (head, wide) = (".ft CR\n.ll 174p\n", ".ft CR\n");
    for (word, end, other, is_sound) in [
        ("superintendent", "super-", "superintendent", true),
        ("superintendent", "super-", "super-intendent", false),
        ("superintendent", "super-", "super-/-intendent", false),
        ("light-house", "light-", "light-house", true),
        ("light-house", "light-", "light-/-house", true),
        ("light-house", "light-", "lighthouse", false),
    ] {
        let check = compare(broken(head, word), broken(wide, other), "");
        assert!(check.plain.proof.lines[0].text.ends_with(end), "{word}");
        let words_differ = (check.differences.iter()).any(|found| found.kind == Harm::Words);
        assert_eq!(!words_differ, is_sound, "{other}: {check}");
    }
}

#[test]
fn damage_to_kpfills_own_output_is_found() {
    let dir = tempfile::tempdir().unwrap();
    let chapter = "The chapter tells of the winter when the breakwater gave way.\n";
    fs::write(dir.path().join("chapter"), chapter).unwrap();
    let options = format!("{NARROW} -I{}", dir.path().display());
    let document = format!(".PP\n{PROSE}.PP\n.nh\n\\%Notwithstanding\n.PP\n.so chapter\n");
    let filled = String::from_utf8(fill(&document, &options)).unwrap();
    assert!(compare(&document, &filled, &options).sound);
    let cut = &filled[..filled.rfind("\n.PP\n").unwrap() + 1];
    for (damaged, file, line) in [
        (cut.to_owned(), "chapter", 1),
        (
            format!("{cut}.PP\n.so elsewhere\n").replace(".so", ".if 0 .so"),
            "chapter",
            1,
        ),
        (filled.replace("Notwith", "Notwith-\n.br\n"), "-", 11),
        (
            filled.replace("winter", "win\\[u0074]er\\[u00E9]"),
            "chapter",
            1,
        ),
    ] {
        let check = compare(&document, damaged, &options);
        assert!(!check.sound);
        let place = check.differences[0].place.as_ref().unwrap();
        assert_eq!((place.file.as_str(), place.line), (file, line), "{check}");
    }
}

#[test]
fn an_include_that_decoding_would_lose_is_found() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("café");
    fs::write(&path, "The included words.\n").unwrap();
    for request in ["so", "if 1 .so"] {
        let document = format!("A naïve beginning.\n.{request} {}\n", path.display());
        let decoded = |text: &str| text.replace('ï', "\\[u00EF]");
        let check = compare(&document, decoded(&document).replace('é', "\\[u00E9]"), "");
        assert!(!check.sound, "{check}");
        let check = compare(
            &document,
            "A na\\[u00EF]ve beginning. The included words.\n",
            "",
        );
        assert!(check.sound || request != "so", "{check}");
    }
}

#[test]
fn an_included_file_that_reaches_eqn_is_found() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("prices");
    let head = ".EQ\ndelim $$\n.EN\n";
    for (word, decoded) in [("berth", "berth"), ("café", "caf\\[u00E9]")] {
        let prices = |word| format!("The {word} costs $5 a night and $30 a week.\n");
        fs::write(&path, prices(word)).unwrap();
        let document = format!("{head}.so {}\n", path.display());
        assert!(!compare(document, head.to_owned() + &prices(decoded), "-e").sound);
    }
}

#[test]
fn a_file_that_is_decoded_wrongly_is_found() {
    assert!(compare(b"Un caf\xE9 noir.\n", "Un caf\\[u00E9] noir.\n", "").sound);
    assert!(!compare(b"Un caf\xE9 noir.\n", "Un caf noir.\n", "").sound);
    assert!(!compare("Un café noir.\n", "Un caf\\[u00E8] noir.\n", "").sound);
}

/// What `--check --json` says when it runs in a directory of these files.
#[track_caller]
fn check_files(files: &[(&str, &str)], arguments: &str, stdin: &str) -> serde_json::Value {
    let dir = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(dir.path().join(name), text).unwrap();
    }
    let mut command = kpfill_command(&format!("--check --json {arguments}"));
    let ran = run(command.current_dir(&dir), stdin).succeeded();
    serde_json::from_slice(&ran.stdout).unwrap()
}

#[test]
fn the_baseline_is_groff_on_the_users_files() {
    let (first, second) = (paragraphs(1), ".PP\nThis is \\n[.F].\n");
    let found = check_files(&[("a", &first), ("b", second)], "-ms a - b", PROSE);
    assert_eq!(found["baseline"], "groff -ms a - b");
    assert_eq!(found["notes"], serde_json::json!([]));
}

#[test]
fn a_file_that_can_be_read_only_once_is_checked() {
    let found = check_files(&[], "-ms /dev/stdin", &paragraphs(2));
    assert!(found["groff"]["lines"].as_u64() > Some(5));
}

#[test]
fn groff_alone_is_told_of_utf8_and_the_user_is_told_so() {
    let accented = paragraphs(1) + "A naïve café.\n";
    let files = [("text", accented.as_str()), ("book", ".so text\n")];
    for (file, baseline) in [
        ("text", "groff -ms -Kutf-8 text"),
        ("book", "soelim book | groff -ms -Kutf-8"),
    ] {
        let found = check_files(&files, &format!("-ms {file}"), "");
        assert_eq!(found["baseline"], baseline);
        assert!(found["notes"][0].as_str().unwrap().ends_with(baseline));
    }
}

#[test]
fn a_difference_in_any_script_is_found_with_its_line() {
    let document = "Первая строка о погоде.\nВторая строка о гавани и маяке.\n";
    let filled = fill(document.replace("гавани", "море"), "-Tutf8");
    let check = compare(document, filled, "-Tutf8");
    assert_eq!(check.differences[0].place.as_ref().unwrap().line, 2);
}

#[test]
fn a_margin_character_follows_the_line_and_not_the_word() {
    for request in [r".mc \(lh", ".mc x 2p", ".mc 7"] {
        let marked = PROSE.replacen("In fine", &format!("{request}\nIn fine"), 1);
        let marked = marked.replacen("although", ".mc\nalthough", 1);
        let document = format!(".PP\n{marked}");
        let check = assert_sound(&document, NARROW, "");
        assert_ne!(texts(&check.plain.proof), texts(&check.filled.proof));
    }
}

#[test]
fn a_failure_of_groff_alone_is_not_blamed_on_kpfill() {
    for ending in [".ab giving up\n", ".kp no-such-setting 1\n.ab giving up\n"] {
        let ran = kpfill(paragraphs(1) + ending, "--check -ms");
        assert_eq!(ran.code, Some(1));
        let cause = "groff alone fails on this document, without kpfill: giving up";
        assert!(ran.stderr.contains(cause), "{}", ran.stderr);
    }
    let ran = kpfill(paragraphs(1) + ".so absent\n", "--check -ms").succeeded();
    let note = "\nnote: groff alone reports an error too: ";
    assert!(ran.text().contains(note), "{}", ran.text());
}

#[test]
fn a_failure_after_kpfill_alone_is_a_difference() {
    let check = compare(PROSE, format!("{PROSE}.ab giving up\n"), "");
    assert!(!check.sound);
    assert!(
        check.differences[0].message.contains("giving up"),
        "{check}"
    );
}

/// In Courier every glyph and space is 6 points wide, so a line holds 20.
const COURIER: &str = ".ft CR\n.ll 120p\n.nh\n";
/// groff sets these with gaps of 1 space, then 1.33, then 1.
const EVEN: &str = "aaaa bbbb cccc dd ee\nffff gggg hhhh iiii\njjjj kkkk llll m nnn\nend\n";
/// Its first line has gaps of 5 spaces.
const GAPING: &str = ".sp\noooo ppp qqq\nrrrrrrrrrrrr sss ttt\nfinis\n";

#[test]
fn a_line_looser_than_groffs_loosest_is_listed_and_is_no_difference() {
    let document = format!("{COURIER}{EVEN}{GAPING}");
    let check = compare(&document, document.replace("hhhh ", "hhhh\\p "), "");
    assert!(check.sound, "{check}");
    let [first, ..] = &check.looser[..] else {
        panic!("{check}");
    };
    // The gaping line of the next paragraph is no excuse.
    assert_eq!(first.place.as_ref().unwrap().line, 5);
    assert_eq!((first.gap, (first.groff_gap * 100.0).round()), (4.0, 133.0));
    assert!(
        check
            .to_string()
            .contains("\n-:5: “ffff gggg hhhh” has gaps of 4.00")
    );
    let json = serde_json::to_value(&check).unwrap();
    assert_eq!(json["looser"][0]["line"], 5);
}

#[test]
fn a_loose_line_is_not_listed_if_groff_has_a_looser_one_in_the_paragraph() {
    let gaping = GAPING.strip_prefix(".sp\n").unwrap().replace("finis\n", "");
    // The two settings break alike after the gaping line, and a page may end there too.
    for trap in ["", ".de foot\n'bp\n..\n.wh 2v foot\n"] {
        let document = format!("{COURIER}{trap}{gaping}{EVEN}");
        let check = compare(&document, document.replace("hhhh ", "hhhh\\p "), "");
        assert!(check.filled.spacing.loose > check.plain.spacing.loose);
        assert_eq!(check.looser, [], "{trap}");
    }
}

#[test]
fn groff_alone_gets_the_insertions_that_kpfill_has_read() {
    let letter = format!("Dear\n.rd\n{PROSE}");
    let found = check_files(&[("letter", &letter)], "letter", "Harbour Master,\n");
    assert_eq!(found["baseline"], "groff letter");
}

#[test]
fn groff_alone_gets_the_default_encoding() {
    let found = check_files(&[("text", PROSE)], "-k -Dlatin1 text", "");
    assert_eq!(found["baseline"], "groff -k -D latin1 text");
}

#[test]
fn a_pasted_character_that_groff_drops_may_do_what_it_means() {
    let is_sound = |word: &str, set: &str| {
        let document = |word| broken("", word);
        compare(document(word), document(set), "-Kutf-8").sound
    };
    for (pasted, set) in [
        ("\u{2011}", "-"),
        (r"\[u2011]", "-"),
        ("\u{202F}", r"\0"),
        ("\u{A0}", r"\0"),
        ("\u{200B}", "/"),
    ] {
        let set = format!("harbour{set}master");
        assert!(is_sound(&format!("harbour{pasted}master"), &set), "{set}");
        assert!(!is_sound("harbourmaster", &set), "{set}");
    }
}

#[test]
fn a_gap_beside_code_is_measured_in_the_spaces_of_the_text() {
    let words = r"\f(CRab\fP to \f(CRcd\fP of \f(CRef\fP at";
    let document = format!(".ll 100p\n.nh\n{words} in the harbour of the town\n");
    let check = compare(&document, document.replace(" at", r"\p at"), "");
    let line = &check.filled.proof.lines[0];
    // A space of Times at 10 points is 2,500 units wide.
    assert_eq!(
        check.looser[0].gap,
        line.median_gap().unwrap() as f64 / 2500.0
    );
}

#[test]
fn a_space_that_has_closed_up_is_quoted_as_it_looks() {
    let check = compare("The tide turned.\n", ".ss 1\nThe tide turned.\n", "");
    let message = "“The tide turned.” becomes “Thetideturned.”";
    assert_eq!(check.differences[0].message, message);
}

#[test]
fn pages_are_proofread_with_the_default_encoding() {
    let document = common::paragraphs(12);
    let ran = common::kpfill(document, "-ms -k -Dlatin1 --pages --stats");
    assert!(ran.stderr.starts_with("planned: 12 ") && !ran.stderr.contains("cannot list"));
}

#[test]
fn the_plan_is_for_the_preprocessors_that_are_added_too() {
    let sum = "$a sub 1 + b sub 2 + c sub 3$";
    let document = format!(
        ".EQ\ndelim $$\n.EN\n.LP\n{}",
        PROSE.replace("the ", &format!("{sum} "))
    );
    let ran = common::kpfill(&document, "--check --stats -ms -t");
    assert_eq!(ran.code, Some(0));
    assert!(ran.stderr.contains("left to groff: 0 "), "{}", ran.stderr);
    assert_eq!(common::kpfill(&document, "--run -t -z").stderr, "");
}

#[test]
fn a_database_that_groff_misreads_gives_no_new_error() {
    let document = ".R1\ndatabase books\n.R2\n.LP\nSee\n.[\nboats\n.]\n";
    let books = "%A A. Keeper\n%T Boats \u{2013} and how to count them at night\n%D 1901\n";
    let found = check_files(&[("text", document), ("books", books)], "-R -ms text", "");
    assert_eq!(found["sound"], true, "{found}");
}
