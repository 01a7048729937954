//! Books whose chapters are read with `.so`.

use std::fs;

use tempfile::TempDir;

use crate::common::{PROSE, kpfill, set, texts};
use crate::trial::{INCH, PICA, Trial, assert_justified, column};

/// A directory of these files, and the option that puts it on the search path.
fn shelf(files: &[(&str, &str)]) -> (TempDir, String) {
    let dir = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(dir.path().join(name), text).unwrap();
    }
    let option = format!("-I{}", dir.path().display());
    (dir, option)
}

#[test]
fn nested_files_are_planned() {
    let part = format!("{PROSE}.br\n.so chapter\n");
    let (_dir, search) = shelf(&[("part", &part), ("chapter", PROSE), ("style", ".ll 13P\n")]);
    let trial = Trial::planned(".so style\n.so part\n.br\n.so chapter\n", &search, "");
    assert_eq!(trial.count("planned_paragraphs"), 3);
    assert_eq!(trial.count("planned_lines"), trial.lines().len());
}

#[test]
fn a_paragraph_may_run_through_a_file() {
    let (_dir, search) = shelf(&[("middle", PROSE)]);
    let trial = Trial::planned(column("") + ".so middle\n" + PROSE, &search, "");
    assert_eq!(trial.count("planned_paragraphs"), 1);
    assert_justified(trial.lines(), INCH + 13 * PICA);
}

#[test]
fn the_first_directory_that_has_the_file_is_used() {
    let (_first, first) = shelf(&[("word", "first\n")]);
    let (_second, second) = shelf(&[("word", "second\n")]);
    let trial = Trial::planned(column(".so word\n"), &format!("{first} {second}"), "");
    assert!(trial.texts()[0].starts_with("first The"));
}

#[test]
fn a_file_in_a_skipped_block_is_not_read() {
    let (_dir, search) = shelf(&[("draft", PROSE)]);
    let document = column(".if 0 \\{\\\n.br\n.so draft\n.\\}\n");
    Trial::planned(document, &search, "").assert_same_text();
}

#[test]
fn a_file_named_by_a_string_loses_nothing() {
    let (_dir, search) = shelf(&[("middle", PROSE)]);
    let document = column(".ds name middle\n") + ".so \\*[name]\n" + PROSE;
    let trial = Trial::sound(document, &search, "");
    trial.assert_same_text();
    let reasons: Vec<&str> = trial.unplanned().iter().map(|left| left.1).collect();
    assert!(
        reasons
            .iter()
            .any(|reason| reason
                .contains("middle is left to troff: a macro, a condition or a string")),
        "{reasons:?}"
    );
    assert_eq!((trial.count("planned_paragraphs"), reasons.len()), (0, 2));
}

#[test]
fn a_table_in_a_file_is_set_as_groff_would_set_it() {
    let (_dir, search) = shelf(&[("table", ".TS\nl l.\none\ttwo\n.TE\n")]);
    let document = column(".de TS\n..\n.de TE\n..\n") + ".br\n.so table\n";
    for options in ["-t", "-t -s"] {
        Trial::planned(&document, &format!("{search} {options}"), "").assert_same_text();
    }
}

#[test]
fn warnings_and_reasons_name_the_included_file() {
    let wide = format!("\\[unknown]\n.br\n{}\n", "0".repeat(40));
    let (_dir, search) = shelf(&[("chapter", &wide)]);
    let document = column("") + ".so chapter\n.br\n\\[other]\n";
    let ran = kpfill(document, &format!("{search} --stats")).succeeded();
    assert!(
        ran.stderr.contains("chapter:3: something"),
        "{}",
        ran.stderr
    );
    let messages = set(ran.stdout, "").messages.join("\n");
    assert!(messages.contains("chapter:1: warning"), "{messages}");
    assert!(messages.contains(":12: warning"), "{messages}");
}

#[test]
fn a_cycle_is_refused_by_name_and_the_rest_is_written() {
    let (dir, search) = shelf(&[("hen", "cluck\n.so egg\n"), ("egg", ".so hen\n")]);
    let ran = kpfill(column(".nh\n.so hen\n"), &search);
    assert_eq!(ran.code, Some(1));
    let told = ran
        .stderr
        .replace(&format!("{}/", dir.path().display()), "");
    assert_eq!(
        told,
        "kpfill: egg:1: .so makes a cycle: hen includes egg includes hen\n"
    );
    // The paragraph runs through both files and on, and every break in it is planned.
    let breaks = ran.text().matches("\n.kp-spread ").count();
    let proof = set(ran.stdout, "");
    assert_eq!(breaks + 1, proof.lines.len());
    assert_eq!(proof.messages, [""; 0]);
    assert!(texts(&proof)[0].starts_with("cluck The office"));
}

#[test]
fn a_missing_file_is_left_for_groff_to_report() {
    let trial = Trial::planned(column(".so absent\n"), "", "");
    assert!(trial.filled().messages[0].contains("absent"));
}
