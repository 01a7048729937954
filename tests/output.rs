//! `--output` and `--deps`.

mod common;

use std::fs::{self, File};
use std::process::Command;
use std::time::{Duration, SystemTime};

use common::*;
use tempfile::TempDir;

const TABLE: &str = ".TS\ntab(;);\nl l.\nnorth;café\n.TE\n";

fn folder(files: &[(&str, &str)]) -> TempDir {
    let dir = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(dir.path().join(name), text).unwrap();
    }
    dir
}

fn kpfill_in(dir: &TempDir, options: &str) -> Ran {
    run(kpfill_command(options).current_dir(dir), "")
}

fn read(dir: &TempDir, name: &str) -> Vec<u8> {
    fs::read(dir.path().join(name)).unwrap()
}

#[test]
fn the_extension_chooses_the_device() {
    let dir = folder(&[("doc.ms", &format!(".SH\nLedgers\n{}", paragraphs(1)))]);
    let heads: [(&str, &[u8]); 3] = [("pdf", b"%PDF"), ("PS", b"%!PS"), ("dvi", b"\xF7\x02")];
    for (extension, head) in heads {
        let ran = kpfill_in(&dir, &format!("--output doc.{extension} doc.ms")).succeeded();
        assert_eq!((ran.text().as_str(), ran.stderr.as_str()), ("", ""));
        assert!(read(&dir, &format!("doc.{extension}")).starts_with(head));
    }
    kpfill_in(&dir, "--output doc.txt doc.ms").succeeded();
    let plain = kpfill_in(&dir, "--run -Tutf8 -P-cbou doc.ms").text();
    assert!(plain.contains("\nLedgers\n"), "{plain}");
    assert_eq!(read(&dir, "doc.txt"), plain.as_bytes());
}

#[test]
fn package_preprocessors_encoding_and_included_files_are_recognised() {
    let chapter = format!("{}{TABLE}.EQ\nx sup 2\n.EN\n", paragraphs(2));
    let dir = folder(&[("book", ".so one\n"), ("one", &chapter)]);
    let told = "--run -ms -s -t -e -Tpdf one";
    let expected = pdf_text(&kpfill_in(&dir, told).succeeded().stdout);
    assert!(
        expected.contains("café") && !expected.contains("x sup"),
        "{expected}"
    );
    for options in ["book", "-ms book", "-t one"] {
        let ran = kpfill_in(&dir, &format!("--output book.pdf {options}")).succeeded();
        assert_eq!(ran.stderr, "", "{options}");
        assert_eq!(pdf_text(&read(&dir, "book.pdf")), expected, "{options}");
    }
}

#[test]
fn the_old_file_outlasts_every_kind_of_failure() {
    for (fault, message) in [
        (".ab given up\n", "given up"),
        (".so lost.ms\n", "lost.ms"),
        (".so doc.ms\n", "cycle"),
        (".TS\nzz.\na\n.TE\n", "giving up"),
        (".EQ\na sup {\n.EN\n", "syntax error"),
    ] {
        let dir = folder(&[("doc.ms", &(paragraphs(1) + fault)), ("doc.pdf", "old")]);
        let ran = kpfill_in(&dir, "--output doc.pdf --deps doc.d doc.ms");
        assert_eq!(ran.code, Some(1), "{fault}");
        assert!(ran.stderr.contains(message), "{fault}: {}", ran.stderr);
        assert_eq!(read(&dir, "doc.pdf"), b"old");
        assert_eq!(fs::read_dir(&dir).unwrap().count(), 2);
    }
}

#[test]
fn warnings_are_shown_once_and_are_no_failure() {
    let document = paragraphs(1) + ".tm can't open 'the door'\n\\[unknown]\n";
    let dir = folder(&[("doc.ms", &document), ("doc.pdf", "old")]);
    let told = kpfill_in(&dir, "--output doc.pdf doc.ms")
        .succeeded()
        .stderr;
    assert_eq!(told.lines().count(), 2, "{told}");
    assert!(told.contains("doc.ms:10: warning:"), "{told}");
    assert!(read(&dir, "doc.pdf").starts_with(b"%PDF"));
}

#[test]
fn an_input_is_never_replaced() {
    let figure = "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 9 9\n";
    let files = [
        ("book.txt", ".LP\n.so one.txt\n.PSPIC figure.ps\n"),
        ("one.txt", PROSE),
        ("figure.ps", figure),
        ("two.ms", ".LP\ntext\n"),
    ];
    let dir = folder(&files);
    for options in [
        "--output ./book.txt",
        "--output one.txt",
        "--output figure.ps",
        "--output two.ms",
        "-Tpdf --output two.ms",
        "-Tutf8 --output two.ms",
        "--output new.pdf --deps two.ms",
        "--output new.pdf --deps one.txt",
        "--output new.pdf --deps ./new.pdf",
    ] {
        let ran = kpfill_in(&dir, &format!("{options} book.txt"));
        assert_eq!(ran.code, Some(2), "{options}: {}", ran.stderr);
    }
    for (name, text) in files {
        assert_eq!(read(&dir, name), text.as_bytes());
    }
    assert_eq!(fs::read_dir(&dir).unwrap().count(), files.len());
}

#[test]
fn a_misspelt_setting_is_named_and_the_document_is_still_written() {
    let document = ".if d kpfill .kpfill microtpye\n.LP\nThe tide was out.\n";
    let dir = folder(&[("doc.ms", document)]);
    let told = "kpfill: doc.ms:1: there is no parameter 'microtpye'; did you mean 'microtype'?\n";
    for options in [
        "--run",
        "--run -ms",
        "--run --report=a.html",
        "--output=doc.pdf",
    ] {
        let ran = kpfill_in(&dir, &format!("{options} -Tpdf doc.ms"));
        assert_eq!((ran.code, ran.stderr.as_str()), (Some(1), told));
        let pdf = fs::read(dir.path().join("doc.pdf")).unwrap_or(ran.stdout);
        assert!(pdf_text(&pdf).contains("The tide was out."), "{options}");
    }
}

#[test]
fn make_rebuilds_for_each_file_that_is_read_and_for_no_other() {
    let makefile =
        format!("book.ps:\n\t'{KPFILL}' -M. --output $@ --deps book.d book.ms\n-include book.d\n");
    let read = [
        (
            "book.ms",
            ".mso own.tmac\n.LP\n.so a$#%:=;.ms\n.PSPIC figure.eps\n",
        ),
        ("own.tmac", ".ds place harbour\n"),
        ("a$#%:=;.ms", ".so inner.ms\n"),
        ("inner.ms", PROSE),
        (
            "figure.eps",
            "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 9 9\n",
        ),
    ];
    let dir = folder(&[&read[..], &[("Makefile", &makefile), ("other.ms", "")]].concat());
    let make = |options: &[&str]| run(Command::new("make").args(options).current_dir(&dir), "");
    make(&[]).succeeded();
    let is_needed = |name: &str| {
        let file = File::open(dir.path().join(name)).unwrap();
        let hour = Duration::from_secs(3600);
        file.set_modified(SystemTime::now() + hour).unwrap();
        let asked = make(&["-q"]);
        file.set_modified(SystemTime::now() - hour).unwrap();
        assert!(matches!(asked.code, Some(0 | 1)), "{}", asked.stderr);
        asked.code == Some(1)
    };
    for (name, _) in read {
        assert!(is_needed(name), "{name}");
    }
    assert!(!is_needed("other.ms"));

    fs::write(dir.path().join("book.ms"), paragraphs(1)).unwrap();
    for (name, _) in &read[1..] {
        fs::remove_file(dir.path().join(name)).unwrap();
    }
    make(&[]).succeeded();
    let rules = fs::read_to_string(dir.path().join("book.d")).unwrap();
    assert_eq!(rules, "book.ps: \\\n book.ms\n\nbook.ms:\n");
}

#[test]
fn a_terminal_sees_the_passes_and_then_an_empty_line() {
    let dir = folder(&[("doc.ms", &paragraphs(1))]);
    let mut terminal = Command::new("script");
    let command = format!("'{KPFILL}' --output doc.ps doc.ms");
    terminal
        .args(["-qec", &command, "/dev/null"])
        .env("TERM", "xterm");
    let screen = run(terminal.current_dir(&dir), "").succeeded().text();
    assert!(screen.contains("kpfill: pass 1: planning"), "{screen:?}");
    assert!(
        screen.ends_with("pass 2: typesetting\r\x1b[K"),
        "{screen:?}"
    );
}

#[test]
fn letterspaced_lines_of_a_pdf_end_at_the_margin() {
    let document = format!(".po 1i\n.ll 4i\n.nh\n{}", PROSE.repeat(6));
    let dir = folder(&[("doc.tr", &document)]);
    kpfill_in(&dir, "--output doc.pdf doc.tr").succeeded();
    let run_pdf = kpfill_in(&dir, "--run -Tpdf doc.tr").succeeded().stdout;
    for pdf in [read(&dir, "doc.pdf"), run_pdf] {
        let words = run(Command::new("pdftotext").args(["-bbox", "-", "-"]), pdf).succeeded();
        let edge = |rest: &str| rest.split('"').next().unwrap().parse::<f64>().unwrap();
        let words = words.text();
        let furthest = words.split("xMax=\"").skip(1).map(edge).fold(0.0, f64::max);
        assert!((furthest - 360.0).abs() < 0.3, "{furthest}");
    }
}
