//! Hyphenation as the document asks for it.

use std::collections::BTreeSet;
use std::fs;

use crate::common::{PROSE, Proof, groff_is_at_least, kpfill_command, run, set};
use crate::outcome::fill_planned;
use crate::sweep::Sweep;
use crate::trial::column;

const GERMAN: &str = "\
Die Hafenbehörde veröffentlichte regelmäßig ausführliche Wasserstandsmeldungen,
deren Zuverlässigkeit die einheimischen Küstenfischer gewöhnlich bezweifelten.
Gelegentlich überprüfte ein Vermessungsbeamter sämtliche Aufzeichnungen persönlich
und erklärte anschließend die Unregelmäßigkeiten für vollkommen bedeutungslos.
";

const FRENCH: &str = "\
La capitainerie publiait régulièrement des prévisions extraordinairement détaillées,
dont les pêcheurs contestaient généralement la prétendue exactitude.
Un vérificateur examinait périodiquement les enregistrements précédents
et déclarait invariablement leurs irrégularités parfaitement négligeables.
";

/// Makes hyphens free, so that there are many to look at.
pub const EAGER: &str = "--no-letterspace --hyphen-demerits=0 --edge-hyphen-demerits=0 \
    --double-hyphen-demerits=0 --ladder-demerits=0";

/// Each broken word, as what stands before its hyphen and after it.
pub fn broken_words(proof: &Proof) -> BTreeSet<(String, String)> {
    let pairs = proof.lines.windows(2);
    let parts = pairs.filter_map(|pair| {
        let head = pair[0].text.strip_suffix('-')?.rsplit(' ').next()?;
        Some((head.into(), pair[1].text.split(' ').next()?.into()))
    });
    parts.collect()
}

/// Every way in which groff would break the words of `text`. On a line too short for anything it
/// breaks at each point.
pub fn groffs_points(requests: &str, text: &str, options: &str) -> BTreeSet<(String, String)> {
    let proof = set(
        format!(".pl 999i\n.hy 4\n{requests}.ll 1u\n.hlm\n{text}"),
        options,
    );
    let words = proof
        .lines
        .split_inclusive(|line| !line.text.ends_with('-'));
    let mut points = BTreeSet::new();
    for lines in words {
        let parts: Vec<_> = lines
            .iter()
            .map(|line| line.text.trim_end_matches('-'))
            .collect();
        points.extend((1..parts.len()).map(|at| (parts[..at].concat(), parts[at..].concat())));
    }
    points
}

#[track_caller]
fn assert_groffs_points(requests: &str, text: &str, options: &str) -> BTreeSet<(String, String)> {
    let sweep = Sweep::planned(requests, text, options, EAGER);
    let (used, allowed) = (
        broken_words(sweep.filled()),
        groffs_points(requests, text, options),
    );
    assert!(used.len() >= 3, "{used:?}");
    assert!(used.is_subset(&allowed), "{:?}", used.difference(&allowed));
    used
}

#[test]
fn each_mode_of_hyphenation_keeps_its_minima() {
    for (mode, before, after) in [(1, 2, 2), (4, 2, 3), (8, 3, 2), (12, 3, 3)] {
        for (head, tail) in assert_groffs_points(&format!(".hy {mode}\n"), PROSE, "") {
            let letters = |part: &str| part.chars().filter(|c| c.is_alphabetic()).count();
            assert!(letters(&head) >= before && letters(&tail) >= after);
        }
    }
}

#[test]
fn hyphenation_may_be_switched_off() {
    for request in [".nh\n", ".hy 0\n", ".hlm 0\n"] {
        let sweep = Sweep::justified(request, PROSE, "", EAGER);
        assert_eq!(broken_words(sweep.filled()), BTreeSet::new());
    }
}

#[test]
fn hyphenation_may_be_switched_off_for_a_part_of_a_paragraph() {
    let paragraph = format!("{PROSE}.nh\n{}.hy 4\n", PROSE.to_uppercase());
    let broken = broken_words(Sweep::justified("", &paragraph, "", EAGER).filled());
    assert!(!broken.is_empty());
    assert!(broken.iter().all(|(_, tail)| *tail != tail.to_uppercase()));
}

#[test]
fn hyphens_in_a_row_are_limited() {
    let text = "internationalization notwithstanding, telecommunications\n".repeat(8);
    let longest_run = |request| {
        let sweep = Sweep::planned(request, &text, "", EAGER);
        let runs = sweep.lines().split(|line| !line.is_hyphenated());
        runs.map(<[_]>::len).max().unwrap()
    };
    assert!(longest_run("") > 2);
    assert_eq!([".hlm 1\n", ".hlm 2\n"].map(longest_run), [1, 2]);
}

#[test]
fn the_authors_points_replace_the_patterns() {
    let points = BTreeSet::from([("measu".into(), "rements".into())]);
    for (requests, words) in [
        (
            ".hw measu-rements satisfaction\n",
            "measurements satisfaction",
        ),
        ("", r"measu\%rements \%satisfaction"),
        (".nh\n", r"measu\%rements satisfaction"),
    ] {
        let text = format!("{words} of a\n{words}\n").repeat(4);
        let sweep = Sweep::planned(requests, &text, "", EAGER);
        assert_eq!(broken_words(sweep.filled()), points, "{requests}{words}");
    }
}

#[test]
fn a_break_point_adds_no_hyphen() {
    let text = "the zzzzzzzz\\:qqqqqqqq of a\n".repeat(8);
    let sweep = Sweep::planned("", &text, "", "");
    assert!(sweep.breaks_between("z", "q"));
    assert_eq!(broken_words(sweep.filled()), BTreeSet::new());
}

#[test]
fn the_soft_hyphen_character_may_be_changed() {
    let proof = set(fill_planned(column(".shc =\n"), EAGER, 1), "");
    assert_eq!(proof.messages, [""; 0]);
    assert!(proof.lines.iter().any(|line| line.text.ends_with('=')));
    assert_eq!(broken_words(&proof), BTreeSet::new());
}

#[test]
fn brackets_and_quotes_are_not_letters() {
    let text = "((undertaken)) \\(lq[abandoned]\\(rq \"(remembered),\" a\n".repeat(6);
    assert_groffs_points(".hy 12\n", &text, "");
}

#[test]
fn german_and_french_are_broken_where_groff_would() {
    for (text, language) in [(GERMAN, "-mden"), (GERMAN, "-mde"), (FRENCH, "-mfr")] {
        let used = assert_groffs_points("", text, &format!("-Kutf8 {language}"));
        assert!(!used.is_subset(&groffs_points("", text, "-Kutf8")));
    }
}

#[test]
fn swedish_and_czech_are_broken_where_groff_would() {
    let swedish = "Hamnmyndigheten offentliggjorde regelbundet utförliga vattenståndsmätningar,\n";
    let czech = "Kapitanát pravidelně uveřejňoval neobyčejně podrobné předpovědi,\n";
    for (text, language) in [(swedish, "-msv"), (czech, "-mcs")] {
        assert_groffs_points("", &text.repeat(4), &format!("-Kutf8 -Tutf8 {language}"));
    }
}

#[test]
fn the_language_may_change_in_mid_paragraph() {
    let german = ".hla den\n.hpf hyphen.den\n.hla \\*[first]\n";
    let text = format!("{PROSE}.hla den\n{GERMAN}.hla \\*[first]\n");
    let requests = format!(".ds first \\n[.hla]\n{german}");
    assert_groffs_points(&requests, &text, "-Kutf8");
}

#[test]
fn the_documents_own_patterns_and_codes_are_used() {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("first"), "\\patterns{ a1k o1p }\n").unwrap();
    fs::write(dir.path().join("more"), "\\patterns{ u1l }\n").unwrap();
    let requests = ".hla xx\n.hpf first\n.hpfa more\n.hcode q a\n";
    let text = "takakopulukama mopqkulakopam lulakopum\n".repeat(6);
    let used = assert_groffs_points(requests, &text, &format!("-M{}", dir.path().display()));
    assert!(used.iter().any(|(head, _)| head.ends_with('u')));
}

#[test]
fn a_chosen_language_overrides_the_documents() {
    let text = FRENCH.replace(['é', 'è', 'ê'], "e");
    let sweep = Sweep::justified("", &text, "", &format!("--language=fr {EAGER}"));
    let used = broken_words(sweep.filled());
    assert!(used.is_subset(&groffs_points("", &text, "-mfr")));
    assert!(!used.is_subset(&groffs_points("", &text, "")));
}

#[test]
fn a_language_may_be_named_as_people_name_it() {
    let filled = |name| {
        fill_planned(
            column("") + GERMAN,
            &format!("--language={name} {EAGER}"),
            1,
        )
    };
    let reformed = filled("den");
    assert_ne!(reformed, filled("en"));
    for name in ["german", "Deutsch", "de_AT.UTF-8"] {
        assert!(filled(name) == reformed, "{name}");
    }
    assert!(filled("en_US") == filled("en"));
}

#[test]
fn a_region_takes_its_own_patterns_or_else_its_languages() {
    let tree = tempfile::tempdir().unwrap();
    let folder = tree.path().join("tex/generic/hyph-utf8/patterns/txt");
    fs::create_dir_all(&folder).unwrap();
    for (code, pattern) in [("pt", "a1k"), ("en-gb", "o1p"), ("el-monoton", "u1l")] {
        fs::write(folder.join(format!("hyph-{code}.pat.txt")), pattern).unwrap();
    }
    let text = "takakopulukama mopakulakopam\n".repeat(6);
    let document = (10..16).map(|picas| format!(".ll {picas}P\n{text}.br\n"));
    let document: String = document.collect();
    for (name, last) in [("pt-BR", 'a'), ("en_GB", 'o'), ("el", 'u'), ("greek", 'u')] {
        let mut command = kpfill_command(&format!("--language={name} {EAGER}"));
        let ran = run(command.env("TEXMFHOME", tree.path()), &document).succeeded();
        let broken = broken_words(&set(ran.stdout, ""));
        let is_by_pattern = |(head, _): &(String, _)| head.ends_with(last);
        assert!(
            !broken.is_empty() && broken.iter().all(is_by_pattern),
            "{name}: {broken:?}"
        );
    }
}

#[test]
fn a_file_of_patterns_is_named_as_this_groff_names_it() {
    // From 1.24 a quote may open the name. Earlier it is a part of it, and no such file is found.
    let quote = if groff_is_at_least(1, 24) { "\"" } else { "" };
    assert_groffs_points(&format!(".hla xx\n.hpf {quote}hyphen.den\n"), PROSE, "");
}
