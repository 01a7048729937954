//! What the author writes to allow or forbid a break: `\%`, `\:`, `.hys` and `.hym`.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::common::{Line, PROSE, fill, set};
use crate::languages::{EAGER, broken_words};
use crate::sweep::Sweep;
use crate::trial::{Trial, prose_with};

/// Makes every break inside a word worth taking, and adds none of kpfill's own.
const EVERY_BREAK: &str = ".if d kpfill .kpfill preset=tex pretolerance=-1 right-skip=0plus1fil \
    hyphen-penalty=-9000 explicit-hyphen-penalty=-9000 double-hyphen-demerits=0 \
    final-hyphen-demerits=0 hyphenate-code no-break-urls no-break-slashes\n";

fn generated_word(rng: &mut Rng) -> String {
    let stems = [
        "harbour",
        "master",
        "superintendent",
        "of",
        "considerable",
        "ledgers",
    ];
    let openings = [
        "", "", "", r"\%", r"\%", "(", r"\%(", r"\&\%", r"(\,\%", r"\fI\%",
    ];
    let joints = [
        "-",
        "-",
        "/",
        r"\(em",
        r"\%",
        r"\%",
        r"\%-",
        r"-\%",
        r"\:",
        r"\:\%",
        r"/\:",
        r"\&",
        r"\&\%",
        r"\|\%",
        r"\fB\%",
        r"\%\fI",
        r"\h'1p'\%",
        "\\c\n\\%",
    ];
    let endings = ["", "", "", ",", ")", r"\%", r"\&"];
    let mut word = [*rng.choice(&openings).unwrap(), rng.choice(stems).unwrap()].concat();
    for _ in 0..rng.usize(..3) {
        word.extend([rng.choice(joints).unwrap(), rng.choice(stems).unwrap()]);
    }
    word + rng.choice(endings).unwrap() + r"\fR"
}

/// For each word between two zeros, its breaks: what precedes each less any hyphens, and the
/// hyphens that end the line.
fn breaks(lines: &[Line]) -> Vec<Vec<(String, usize)>> {
    let text: String = lines
        .iter()
        .map(|line| format!("{}\n", line.text))
        .collect();
    let of_word = |word: &str| {
        let word = word.trim();
        let heads = word.match_indices('\n').map(|(at, _)| &word[..at]);
        let describe = |head: &str| {
            let hyphens = head.len() - head.trim_end_matches('-').len();
            (head.replace(['-', '\n', ' '], ""), hyphens)
        };
        heads.map(describe).collect()
    };
    text.split('0').map(of_word).collect()
}

#[test]
fn generated_words_are_broken_where_groff_would() {
    let rng = &mut Rng::with_seed(16);
    let words: Vec<String> = (0..600).map(|_| generated_word(rng)).collect();
    let text: String = words
        .iter()
        .map(|word| format!("{word} 0\n.br\n"))
        .collect();
    // groff loses some breaks beside a kerned pair.
    let document = |requests| format!(".pl 9999i\n.hy 4\n.kern 0\n{requests}{text}");
    // On a line too short for anything, groff breaks at each point.
    let groffs = breaks(&set(document(".ll 1u\n"), "-Wbreak").lines);
    let ours = breaks(&set(fill(document(EVERY_BREAK), ""), "").lines);
    assert_eq!([ours.len(), groffs.len()], [words.len() + 1; 2]);
    let mut faults = Vec::new();
    for (word, (ours, groffs)) in words.iter().zip(ours.iter().zip(&groffs)) {
        // Only groff's first break is sure, as it hyphenates the rest of a word anew. It also
        // breaks a full line at a motion or a `\:` before it has seen a mark that follows. After a
        // dash it would add a hyphen that nobody wants.
        let is_sure = [r"\h", r"\|", r"\:", r"-\%", r"em\%"]
            .iter()
            .all(|it| !word.contains(it));
        let first = groffs.first().filter(|_| is_sure);
        let lacks_first = first.is_some_and(|first| !ours.contains(first));
        if lacks_first || ours.iter().any(|point| !groffs.contains(point)) {
            faults.push(format!("{word:?}: {ours:?}, but groff {groffs:?}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_protected_word_stays_whole_if_it_fits_a_line() {
    for word in [
        "harbour-master-general",
        "https://example.org/a/b.repo",
        "reader/writer",
    ] {
        let sweep = Sweep::planned("", &prose_with(&format!("\\%{word}\n")), "", "");
        assert_eq!(sweep.whole(word), 2.0, "{word}");
    }
}

#[test]
fn a_protected_address_that_fits_no_line_is_broken_after_a_separator() {
    let address = "https://example.org/ledgers/harbour/soundings/autumn/first.html";
    let trial = Trial::planned(format!(".ll 13P\n{PROSE}\\%{address}\n{PROSE}"), "", "");
    assert!(trial.texts().concat().contains(address));
}

#[test]
fn a_mark_after_a_bracket_in_a_macro_adds_no_hyphen() {
    let words = "zz zz\n.RI ( \\%superintendent )\n".repeat(5);
    for measure in (120..190).step_by(10) {
        let trial = Trial::sound(
            format!(".TH A 1\n.SH B\n.ll {measure}p\n{words}"),
            "-man",
            "",
        );
        assert_eq!(trial.unplanned(), []);
        assert!(trial.texts().iter().all(|line| !line.ends_with('-')));
    }
}

#[test]
fn a_mark_after_a_hyphen_adds_no_second_one() {
    let sweep = Sweep::planned("", &"of a \\%light-\\%house\n".repeat(8), "", EAGER);
    assert_eq!(sweep.whole("light-house"), 8.0);
}

#[test]
fn a_mark_before_a_hyphen_doubles_it() {
    let sweep = Sweep::planned("", &"o seu guarda\\%-chuva\n".repeat(8), "", EAGER);
    let doubled = BTreeSet::from([("guarda".into(), "-chuva".into())]);
    assert_eq!(broken_words(sweep.filled()), doubled);
}

#[test]
fn a_hyphenation_zone_keeps_hyphens_away() {
    let hyphens = |requests: &str, options| {
        let sweep = Sweep::planned(requests, PROSE, "", options);
        broken_words(sweep.filled()).len()
    };
    let ragged = format!("{EAGER} --ragged-hyphen-demerits=0");
    for (mode, request, other, options) in [
        ("b", "hys", "hym", EAGER),
        ("b", "hys", "hym", "--preset=tex"),
        ("b", "hys", "hym", "--algorithm=schaffter"),
        ("l", "hym", "hys", &ragged),
    ] {
        assert_eq!(
            hyphens(&format!(".ad {mode}\n.{request} 100n\n"), options),
            0
        );
        assert!(hyphens(&format!(".ad {mode}\n.{other} 100n\n"), options) > 0);
    }
}
