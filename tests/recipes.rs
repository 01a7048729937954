//! Runs the recipes of docs/recipes.md as they stand there.

mod common;

use std::fs;
use std::process::Command;

use common::*;
use tempfile::TempDir;

const MANUAL: &str = "The manual page and completions";

/// The blocks of code under a heading.
fn blocks(heading: &str) -> Vec<String> {
    let page = fs::read_to_string(in_repository("docs/recipes.md")).unwrap();
    let mut sections = page.split("\n## ");
    let section = sections.find(|section| section.lines().next() == Some(heading));
    let fenced = section.unwrap().split("```").skip(1).step_by(2);
    fenced
        .map(|block| block.split_once('\n').unwrap().1.into())
        .collect()
}

/// A home directory with a document of each kind, where `kpfill` has these options added.
fn home(options: &str) -> TempDir {
    let home = tempfile::tempdir().unwrap();
    script(
        home.path(),
        "kpfill",
        &format!("exec '{KPFILL}' {options} \"$@\""),
    );
    for (name, text) in [
        ("doc.ms", example("paper.ms")),
        ("doc.mom", example("story.mom")),
        (
            "doc.md",
            format!("# The *surveyor*\n\n{PROSE}\n“Café” {PROSE}\n- {PROSE}"),
        ),
        ("Makefile", blocks("make").concat()),
    ] {
        fs::write(home.path().join(name), text).unwrap();
    }
    shell(&home, &blocks(MANUAL).concat());
    home
}

#[track_caller]
fn shell(home: &TempDir, commands: &str) -> String {
    let mut shell = Command::new("bash");
    shell
        .args(["-e", "-o", "pipefail", "-c", commands])
        .current_dir(home);
    shell
        .env("HOME", home.path())
        .env("PATH", path_with(home.path()));
    shell
        .env("MANPATH", home.path().join(".local/share/man"))
        .env("LC_ALL", "C.UTF-8");
    let ran = run(&mut shell, "").succeeded();
    assert!(
        !ran.stderr.contains("kpfill:"),
        "{commands}: {}",
        ran.stderr
    );
    ran.text()
}

/// Asserts that the commands print the same letters with kpfill on and off, in other lines.
#[track_caller]
fn assert_refills(commands: &str, options: &str) {
    let [planned, plain] = [options, "--no-enabled"].map(|options| shell(&home(options), commands));
    assert_ne!(planned, plain, "nothing was planned");
    let letters = |text: &str| {
        // Running heads and folios aside; ligatures come and go with the letterspacing.
        let kept = text.chars().filter(|letter| "bgkpvwy".contains(*letter));
        kept.count()
    };
    let (planned, plain) = (letters(&planned), letters(&plain));
    assert!(
        plain > 100 && planned.abs_diff(plain) * 50 < plain,
        "{planned} against {plain}"
    );
}

#[track_caller]
fn assert_makes_pdf(commands: &str) {
    assert_refills(&format!("{commands}\npdftotext -raw doc.pdf -"), "");
}

#[test]
fn a_pipe() {
    assert_makes_pdf(&blocks("A pipe").concat());
}

#[test]
fn one_command() {
    assert_makes_pdf(&blocks("One command").concat());
}

#[test]
fn to_standard_output() {
    assert_makes_pdf(&blocks("To standard output").concat());
}

#[test]
fn make() {
    assert_makes_pdf("make -s doc.pdf doc.check > log");
}

#[test]
fn pdfmom() {
    assert_makes_pdf(&blocks("pdfmom").concat());
}

#[test]
fn pdfroff() {
    if groff_is_at_least(1, 24) {
        // The page says that this recipe has no use there. Its macros went with the command.
        let refusal = kpfill("", "-mspdf").stderr;
        assert!(refusal.contains("-mspdf: it is gone"), "{refusal}");
    } else {
        assert_makes_pdf(&blocks("pdfroff").concat());
    }
}

#[test]
fn pandoc() {
    let [current, earlier] = blocks("pandoc").try_into().unwrap();
    assert_makes_pdf(&if groff_is_at_least(1, 24) {
        current
    } else {
        earlier
    });
}

#[test]
fn manual_pages() {
    let blocks = blocks("Manual pages");
    assert_makes_pdf(&blocks[0]);
    // In whole cells, the best breaks of short paragraphs may all be groff's own.
    let fewer_hyphens = "--hyphen-demerits=900000 --allow-looser";
    assert_refills(&format!("{}cat doc.txt", blocks[1]), fewer_hyphens);
}

#[test]
fn other_fonts() {
    let (home, blocks) = (home(""), blocks("Other fonts"));
    shell(&home, &blocks[0]);
    let copies = (13..20).map(|picas| format!(".nr LL {picas}P\n.LP\n{PROSE}"));
    let document = format!(".ds CH\n{}", copies.collect::<String>());
    fs::write(home.path().join("doc.ms"), document).unwrap();
    for family in ["Garamond", "Libertine"] {
        shell(&home, &blocks[1].replace("Garamond", family));
        let fonts = shell(&home, "pdffonts doc.pdf");
        let is_embedded = |font: &str| font.contains(family) && font.contains(" yes ");
        assert!(fonts.lines().any(is_embedded), "{fonts}");
        let options = format!("-Ffont -f{family} -ms -Tpdf");
        let told = shell(
            &home,
            &format!("kpfill {options} --check --stats doc.ms 2>&1"),
        );
        assert!(told.contains("planned: 7 paragraphs"), "{told}");
        let metrics = fs::read(home.path().join(format!("font/devpdf/{family}R"))).unwrap();
        assert!(String::from_utf8_lossy(&metrics).contains("\nligatures "));

        // mutool runs words together where their gap is narrow.
        let copied = shell(&home, "mutool draw -q -F txt doc.pdf").replace("-\n", "");
        let words = |text: &str| text.split_whitespace().count();
        assert_eq!(words(&copied), 7 * words(PROSE), "{copied}");
    }
}
