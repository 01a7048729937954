//! `language` and `pages`, set by the document itself.

mod common;

use common::*;
use fastrand::Rng;

const GERMAN: &str = "\
Die Hafenverwaltung druckte ausnahmslos umfangreiche Wasserstandsmeldungen,
deren Glaubhaftigkeit die einheimischen Hochseefischer entschieden bezweifelten.
Gelegentlich untersuchte ein Vermessungsbeamter verschiedene Aufzeichnungen
und nannte nachher die Ungenauigkeiten vollkommen bedeutungslos.
";

fn setting(arguments: &str) -> String {
    format!(".if d kpfill .kpfill {arguments}\n")
}

/// The lines of a narrow German paragraph after each of the `openings`.
fn german(openings: &[&str], options: &str) -> Vec<Vec<String>> {
    let pages = openings.iter().map(|lines| format!("{lines}{GERMAN}.bp\n"));
    let document = format!(".ll 10P\n.hy 4\n{}", String::from_iter(pages));
    let checked = kpfill(&document, &format!("--check {options}")).succeeded();
    assert_eq!(checked.stderr, "");
    let proof = set(fill(&document, options), "");
    let pages = proof.lines.chunk_by(|one, next| one.page == next.page);
    let texts = |lines: &[Line]| lines.iter().map(|line| line.text.clone()).collect();
    pages.map(texts).collect()
}

#[test]
fn a_language_holds_as_long_as_any_other_setting() {
    let [en, de] = ["", "--language=den"].map(|options| german(&[""], options).remove(0));
    assert_ne!(en, de);
    let (on, off) = (setting("language=den"), setting("language=auto"));
    let once = setting("next language=den");
    assert_eq!(
        german(&["", &on, "", &off, &once, ""], ""),
        [&en, &de, &de, &en, &de, &en].map(Vec::clone)
    );
    assert_eq!(german(&["", &off], "--language=den"), [de, en]);
}

#[test]
fn an_exception_belongs_to_the_standing_language() {
    let is_whole = |lines: &[String]| lines.iter().all(|line| !line.ends_with('-'));
    let words = GERMAN.replace(['\n', ',', '.'], " ");
    let exceptions = format!(".hw {words}\n");
    let (on, once) = (setting("language=den"), setting("next language=den"));
    let pages = german(&[&once, &exceptions, &on, &exceptions], "");
    let whole: Vec<bool> = pages.iter().map(|lines| is_whole(lines)).collect();
    assert_eq!(whole, [false, true, false, true]);
}

#[test]
fn a_language_without_patterns_is_refused_with_its_place() {
    let document = format!(".ll 10P\n{}{PROSE}", setting("language=klingon"));
    let ran = kpfill(&document, "");
    assert_eq!(ran.code, Some(1));
    let refusal = ":2: no hyphenation patterns for language 'klingon'";
    assert!(ran.stderr.contains(refusal), "{}", ran.stderr);
    let usual = fill(format!(".ll 10P\n{PROSE}"), "");
    assert_eq!(texts(&set(ran.stdout, "")), texts(&set(usual, "")));
}

const BOOK: &str = "-ms -rLL=20P --page-limit=1000000 --allow-looser";

/// Paragraphs of many lengths on short pages.
fn chapter(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let stock: Vec<&str> = PROSE.split_whitespace().collect();
    let mut paragraph = |_| {
        let words = (0..random.usize(35..90)).map(|_| stock[random.usize(..stock.len())]);
        format!(".PP\n{}\n", words.collect::<Vec<_>>().join(" "))
    };
    format!(
        ".pl 30P\n{}",
        String::from_iter((0..40).map(&mut paragraph))
    )
}

/// Comments of about so many bytes.
fn padding(length: usize) -> String {
    format!(".\\\" {}\n", "-".repeat(995)).repeat(length / 1000)
}

#[test]
fn pages_does_what_its_flag_does() {
    let macro_call = ".de MEND\n.if d kpfill .kpfill pages\n..\n.MEND\n";
    for head in [setting("pages"), macro_call.into()] {
        let document = head + &chapter(1);
        let by_flag = kpfill(&document, &format!("{BOOK} --pages --stats")).succeeded();
        let by_itself = kpfill(&document, &format!("{BOOK} --stats")).succeeded();
        assert!(by_itself.stdout == by_flag.stdout);
        assert_eq!(by_itself.stderr, by_flag.stderr);
        let plain = set(fill(chapter(1), BOOK), "-ms -rLL=20P");
        assert_ne!(texts(&set(by_itself.stdout, "-ms -rLL=20P")), texts(&plain));
    }
}

#[test]
fn pages_holds_from_where_it_is_switched_on() {
    // The first chapter has gone out before the setting is read.
    let first = format!("{}{}.bp\n", chapter(1), padding(100_000));
    let book = |line: &str| format!("{first}{line}{}", chapter(2));
    let lines = |document: &str, options: &str| {
        let ran = kpfill(document, &format!("{BOOK} {options}")).succeeded();
        assert_eq!(ran.stderr, "");
        let proof = set(ran.stdout, "-ms -rLL=20P");
        assert_eq!(proof.messages, [""; 0]);
        let texts = proof.lines.into_iter().map(|line| line.text);
        texts.collect::<Vec<_>>()
    };
    let (plain, mended) = (lines(&book(""), ""), lines(&book(&setting("pages")), ""));
    let before = lines(&first, "").len();
    assert_eq!(mended[..before], plain[..before]);
    assert_ne!(mended[before..], plain[before..]);
    assert_ne!(lines(&book(""), "--pages")[..before], plain[..before]);
    assert_eq!(lines(&(setting("no-pages") + &book("")), "--pages"), plain);
}

#[test]
fn pages_that_comes_too_late_costs_only_a_warning() {
    let book = |line: &str| format!("{}{line}{}", padding(1_300_000), chapter(1));
    let ran = kpfill(book(&setting("pages")), BOOK).succeeded();
    assert!(
        ran.stderr.contains("'pages' comes too late"),
        "{}",
        ran.stderr
    );
    let [late, plain] = [ran.stdout, fill(book(""), BOOK)].map(|it| set(it, "-ms -rLL=20P"));
    assert_eq!(texts(&late), texts(&plain));
}
