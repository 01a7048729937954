//! The rules of each language, and the settings that switch them off.

use crate::common::{Line, set};
use crate::languages::EAGER;
use crate::sweep::Sweep;
use crate::trial::Trial;

/// Asserts that no line is `forbidden`, and that some would be without the `setting`.
#[track_caller]
fn assert_rule(requests: &str, text: &str, setting: &str, forbidden: impl Fn(&str) -> bool) {
    let offences = |options: &str| -> Vec<String> {
        let sweep = Sweep::planned(requests, &text.repeat(3), "-Kutf8", options);
        let lines = sweep.texts().into_iter().filter(|line| forbidden(line));
        lines.map(String::from).collect()
    };
    assert_eq!(offences(""), [""; 0]);
    assert_ne!(offences(&format!("--no-{setting}")), [""; 0]);
}

const FRENCH: &str = "\
Le gardien demanda : « Qui va là ? »
Personne ne répondit ; il recommença
: « \\fIHolà\\fP ! répondez ! » Le vent soufflait ; que faire ?
";

fn parts_punctuation(line: &str) -> bool {
    line.starts_with([';', ':', '?', '!', '»']) || line.ends_with('«')
}

#[test]
fn french_punctuation_stays_with_its_word() {
    assert_rule(".hla fr\n", FRENCH, "tie-punctuation", parts_punctuation);
}

#[test]
fn the_rules_are_those_of_the_language_in_force() {
    for (requests, options, is_french) in [
        ("", "", false),
        (".mso fr.tmac\n", "", true),
        ("", "--language=fr_CA", true),
        (".hla fr\n", "--language=en", false),
    ] {
        let sweep = Sweep::planned(requests, &FRENCH.repeat(3), "-Kutf8", options);
        let is_kept = !sweep.texts().into_iter().any(parts_punctuation);
        assert_eq!(is_kept, is_french, "{requests} {options}");
    }
}

#[test]
fn no_word_of_one_letter_ends_a_czech_slovak_or_polish_line() {
    let text = "Stary kapitan w porcie i z okna patrzy na morze, a\no poranku (u rybaka) kupuje.\n";
    let ends_in_letter = |line: &str| {
        let last = line.rsplit([' ', '(']).next();
        last.is_some_and(|word| word.len() == 1)
    };
    for language in ["cs", "sk", "pl"] {
        assert_rule(
            &format!(".hla {language}\n"),
            text,
            "tie-letters",
            ends_in_letter,
        );
    }
}

#[test]
fn a_compounds_hyphen_is_repeated_where_the_language_asks() {
    let text = "na molu zeleno-modry a\n".repeat(9);
    for (language, options, tail) in [
        ("cs", "", "-modry"),
        ("sk", "", "-modry"),
        ("pl", "", "-modry"),
        ("pt", "", "-modry"),
        ("pt", "--no-repeat-hyphen", "modry"),
        ("de", "", "modry"),
    ] {
        // A sweep would take the second hyphen for a change of text. `--check` does not.
        let copies = (120..200)
            .step_by(7)
            .map(|measure| format!(".ll {measure}p\n{text}.br\n"));
        let document = format!(".hla {language}\n{}", copies.collect::<String>());
        let trial = Trial::planned(document, "", options);
        let broken = trial
            .lines()
            .windows(2)
            .filter(|pair| pair[0].is_hyphenated());
        let next: Vec<&str> = broken.map(|pair| &*pair[1].text).collect();
        assert!(
            !next.is_empty() && next.iter().all(|line| line.starts_with(tail)),
            "{language}"
        );
    }
}

#[test]
fn a_spaced_dash_does_not_begin_a_line() {
    let text = "The ledger \\(em a heavy book \\(em lay open, and the master \\(en an old man\n\
        \\(en wrote in it -- slowly -- every day.\n";
    assert_rule("", text, "tie-dashes", |line| {
        line.starts_with(['—', '–', '-'])
    });
}

#[test]
fn french_dashes_stay_with_their_aside() {
    let text =
        "Le registre — un gros livre — restait ouvert, et le patron — un vieil homme — lisait.\n";
    assert_rule(".hla fr\n", text, "tie-dashes", |line| {
        let ends_in_opening = line.ends_with("registre —") || line.ends_with("patron —");
        ends_in_opening || line.starts_with("— restait") || line.starts_with("— lisait")
    });
}

#[test]
fn words_that_slashes_join_break_after_a_slash() {
    let text = "the superintendent/harbourmaster of km/h and\n".repeat(6);
    let is_hyphenated = |sweep: &Sweep| sweep.lines().iter().any(Line::is_hyphenated);
    let sweep = Sweep::planned("", &text, "", &format!("{EAGER} --allow-looser"));
    assert!(sweep.breaks_between("/", "harbour") && !is_hyphenated(&sweep));
    assert_eq!(sweep.whole("km/h"), 6.0);
    let sweep = Sweep::planned("", &text, "", &format!("{EAGER} --no-break-slashes"));
    assert!(!sweep.breaks_between("/", "") && is_hyphenated(&sweep));
}

/// The text with a line for each break, after `word` is set many times at many measures.
fn pasted(word: &str, device: &str) -> String {
    let text = format!("so {word} of a\n").repeat(6);
    let copies = (29..45).map(|measure| format!(".ll {measure}n\n{text}.br\n"));
    let document = format!(".pl 999i\n.nh\n{}", copies.collect::<String>());
    let trial = Trial::sound(document, &format!("-Kutf8 {device}"), "");
    assert_eq!(trial.unplanned(), []);
    assert_eq!(trial.filled().messages, [""; 0]);
    let text = trial.texts().join("\n");
    text.replace(['\u{200B}', '\u{2060}'], "")
        .replace('\u{2011}', "-")
        .replace('\u{202F}', " ")
}

#[test]
fn pasted_characters_do_what_they_mean() {
    for device in ["-Tps", "-Tutf8"] {
        let whole = |word, shown| pasted(word, device).matches(shown).count();
        assert!(whole("light-house", "light-house") < 96);
        assert_eq!(whole("light\u{2011}house", "light-house"), 96);
        assert_eq!(whole("light-\u{2060}house", "light-house"), 96);
        assert!(whole("light\u{200B}house", "light\nhouse") > 0);
        assert_eq!(whole("light\u{202F}house", "light\nhouse"), 0);
    }
}

#[test]
fn a_pasted_narrow_space_has_a_width_unless_it_is_left_to_groff() {
    let width = |text: &str, options| {
        let trial = Trial::sound(format!("{text}\n"), "-Kutf8", options);
        trial.lines()[0].right
    };
    assert_eq!(width("10\u{202F}000", ""), width(r"10\|000", ""));
    let groffs = set("10\u{202F}000\n", "-Kutf8").lines[0].right;
    assert_eq!(width("10\u{202F}000", "--no-pasted-characters"), groffs);
}
