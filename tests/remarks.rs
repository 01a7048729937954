//! The warnings of `--warn-loose`, and of a `looseness` that cannot be had.

mod common;

use std::fs;

use common::*;

/// A warning, taken apart.
#[derive(Debug)]
struct Warning {
    line: usize,
    words: String,
    remedy: String,
}

fn warnings(document: &str, options: &str) -> Vec<Warning> {
    let told = kpfill(document, options).succeeded().stderr;
    let parse = |text: &str| {
        let (line, rest) = text.strip_prefix("-:")?.split_once(": warning: ")?;
        let (words, remedy) = rest.split_once(" in \"")?.1.split_once("\"; ")?;
        Some(Warning {
            line: line.parse().ok()?,
            words: words.into(),
            remedy: remedy.into(),
        })
    };
    let lines = told.lines();
    lines.map(|text| parse(text).expect(text)).collect()
}

/// The lines that groff really sets with wider gaps than this.
fn loose_lines(document: &str, groff_options: &str, spaces: f64) -> Vec<String> {
    let filled = assert_sound(document, groff_options, "").filled;
    let is_loose = |line: &&Line| {
        let gap = line.gaps.iter().min();
        gap.is_some_and(|&gap| gap as f64 > spaces * line.style.space as f64)
    };
    let loose = filled.proof.lines.iter().filter(is_loose);
    loose.map(|line| line.text.replace('‐', "-")).collect()
}

/// The document once the author has done as a warning says. `None` if that is to reword it.
fn remedied(document: &str, remedy: &str) -> Option<String> {
    let advice = remedy.strip_prefix("put ")?;
    if let Some((request, line)) = advice.split_once("' before -:") {
        let mut lines: Vec<&str> = document.lines().collect();
        lines.insert(line.parse::<usize>().unwrap() - 1, &request[1..]);
        return Some(lines.join("\n") + "\n");
    }
    let [escape, word, count] = advice.split('"').collect::<Vec<_>>().try_into().unwrap();
    let count = count.split(' ').find_map(|word| word.parse().ok());
    let (head, tail) = word.split_at(count.unwrap());
    Some(document.replace(word, &format!("{head}{}{tail}", &escape[..2])))
}

#[test]
fn the_lines_that_are_listed_are_those_that_groff_sets_loose() {
    let (document, options) = (paragraphs(1), "-ms -rLL=8P");
    for (option, spaces) in [("--warn-loose", 1.5), ("--warn-loose=1.2", 1.2)] {
        let warned = warnings(&document, &format!("{options} {option}"));
        let listed: Vec<&str> = warned.iter().map(|warning| &*warning.words).collect();
        assert!(!listed.is_empty());
        assert_eq!(listed, loose_lines(&document, options, spaces));
        for Warning { line, words, .. } in &warned {
            let first = words.split(' ').next().unwrap();
            let source = document.lines().nth(line - 1).unwrap();
            assert!(source.contains(first), "{first} in {source}");
        }
    }
    assert_eq!(kpfill(&document, options).stderr, "");
}

#[test]
fn every_remedy_cures_its_line() {
    let mut tried = Vec::new();
    for (picas, hyphenation) in (9..13).flat_map(|picas| [(picas, ".hy 4"), (picas, ".nh")]) {
        let document = format!(".ll {picas}P\n{hyphenation}\n{PROSE}");
        let before = warnings(&document, "--warn-loose");
        for warning in &before {
            let Some(changed) = remedied(&document, &warning.remedy) else {
                continue;
            };
            let after = warnings(&changed, "--warn-loose");
            assert!(
                after.len() < before.len() && after.iter().all(|left| left.words != warning.words),
                "{picas} picas, {hyphenation}: {warning:?} leaves {after:?}"
            );
            tried.push(warning.remedy.clone());
        }
    }
    for kind in [r"\%", "max-track", "glyph-scaling"] {
        let is_tried = tried.iter().any(|remedy| remedy.contains(kind));
        assert!(is_tried, "{kind} in {tried:?}");
    }
}

#[test]
fn a_line_is_named_by_its_own_file_and_shown_without_markup() {
    let dir = tempfile::tempdir().unwrap();
    let chapter = ".LP\nWe \\fBsat\\fP in\n.I \"a café\" ,\n\\%harbourmastersofficebuilding.\n";
    fs::write(dir.path().join("one.ms"), chapter).unwrap();
    let book = ".if d kpfill .kpfill warn-loose=2\n.so one.ms\n";
    let told = run(kpfill_command("-ms -rLL=12P").current_dir(&dir), book).stderr;
    assert!(told.starts_with("one.ms:2: warning: gaps of "), "{told}");
    assert!(told.contains("in \"We sat in a café,\"; put "), "{told}");
}

#[test]
fn a_paragraph_that_groff_fills_is_not_passed_over_in_silence() {
    let document = format!(".ll 10P\n\\%{}\n{PROSE}", "m".repeat(99));
    let told = kpfill(document, "--warn-loose").succeeded().stderr;
    let expected =
        "-:2: warning: groff fills this paragraph, since something that cannot be broken";
    assert!(told.starts_with(expected), "{told}");
}

#[test]
fn a_looseness_that_cannot_be_had_is_reported() {
    let told = |looseness: i32| {
        let document = format!(".ll 14P\n.if d kpfill .kpfill next looseness={looseness}\n{PROSE}");
        let ran = kpfill(document, "").succeeded();
        (set(&ran.stdout, "").lines.len() as i32, ran.stderr)
    };
    let (usual, _) = told(0);
    assert_eq!(told(1), (usual + 1, String::new()));
    let (lines, warning) = told(-9);
    let made = lines - usual;
    let expected =
        format!("-:3: warning: looseness=-9 cannot be had, only {made}; cut some words\n");
    assert_eq!(warning, expected);
}

#[test]
fn json_on_standard_error_holds_the_warnings_and_stays_json() {
    for mode in ["", "--report=/dev/null"] {
        let ran = kpfill(PROSE, &format!("--looseness=-9 --stats --json {mode}")).succeeded();
        let figures: serde_json::Value = serde_json::from_str(&ran.stderr).unwrap();
        let warning = figures["warnings"][0].as_str().unwrap();
        assert!(
            warning.starts_with("-:1: warning: looseness=-9"),
            "{warning}"
        );
    }
}
