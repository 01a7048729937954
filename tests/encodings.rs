//! However a document was saved, groff sets the same pages from kpfill's output.

mod common;

use std::fs;

use common::*;
use unicode_normalization::UnicodeNormalization;

const OPTIONS: &str = "-ms -rLL=14P";

const TEXT: &str = "\
.PP
Le café du port ouvrait très tôt, et les pêcheurs, déjà fatigués, s'y réchauffaient
avant la marée. Personne n'écoutait le géomètre, qui répétait à voix basse
les résultats considérables de ses opérations de la veille.
.PP
Über die Größe der Hafenmauer äußerte er sich später nur höchst widerwillig.
";

/// Everything that groff puts out, which holds each glyph's position.
#[track_caller]
fn pages(filled: &[u8], options: &str) -> String {
    let ran = groff(filled, &format!("{OPTIONS} {options} -Z")).succeeded();
    assert_eq!(ran.stderr, "");
    // preconv names the file.
    ran.text().replace("x F -\n", "")
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars()
        .map(|letter| u8::try_from(letter).unwrap())
        .collect()
}

#[test]
fn every_way_of_saving_sets_the_same_pages() {
    assert_eq!(stats(TEXT, OPTIONS)["planned_paragraphs"], 2);
    assert_sound(TEXT, OPTIONS, "");
    let expected = pages(&fill(TEXT, OPTIONS), "");
    let marked = format!("\u{FEFF}{TEXT}");
    let tagged = format!(".\\\" -*- coding: latin-1 -*-\n{TEXT}");
    for (way, bytes, options) in [
        ("a byte-order mark", marked.clone().into(), ""),
        ("decomposed", TEXT.nfd().collect::<String>().into(), ""),
        ("CRLF", TEXT.replace('\n', "\r\n").into(), ""),
        ("CR", TEXT.replace('\n', "\r").into(), ""),
        ("no final newline", TEXT.trim_end().into(), ""),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes), ""),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes), ""),
        ("UTF-16, unmarked", utf16(TEXT, u16::to_le_bytes), ""),
        ("a coding tag", latin1(&tagged), ""),
        ("named by -K", latin1(TEXT), "-Kcp1252"),
    ] {
        let ran = kpfill(bytes, &format!("{OPTIONS} {options}")).succeeded();
        assert_eq!(ran.stderr, "", "{way}");
        assert!(ran.stdout.is_ascii(), "{way}");
        for preconv in ["", "-k"] {
            assert!(pages(&ran.stdout, preconv) == expected, "{way} {preconv}");
        }
    }
}

#[test]
fn eight_bit_text_passes_through_and_is_planned() {
    let filled = fill(latin1(TEXT), OPTIONS);
    assert!(filled.windows(4).any(|word| word == b"caf\xE9"));
    let check = assert_sound(latin1(TEXT), OPTIONS, "");
    assert!(check.filled.spacing.rms < check.plain.spacing.rms);
}

#[test]
fn run_does_not_tell_groff_that_decoded_text_is_utf16() {
    let options = format!("--run {OPTIONS} -Z");
    let wide = kpfill(
        utf16(TEXT, u16::to_be_bytes),
        &format!("{options} -KUTF-16BE"),
    );
    assert_eq!(wide.succeeded().text(), kpfill(TEXT, &options).text());
}

#[test]
fn each_file_has_its_own_encoding() {
    let dir = tempfile::tempdir().unwrap();
    fs::write(
        dir.path().join("a.ms"),
        utf16("\u{FEFF}.LP\r\ncafé", u16::to_le_bytes),
    )
    .unwrap();
    fs::write(dir.path().join("b.ms"), "\u{FEFF}thé\n.so c.ms\n").unwrap();
    fs::write(dir.path().join("c.ms"), "\u{FEFF}crème\r\n").unwrap();
    let ran = run(kpfill_command("-ms a.ms b.ms").current_dir(&dir), "").succeeded();
    assert_eq!(texts(&set(ran.stdout, "-ms")), ["café thé crème"]);
}

#[test]
fn a_doubt_names_the_file_the_line_and_the_cure() {
    let ran = kpfill(b".LP\nplain\n\x93quoted\x94\n", "-ms").succeeded();
    for part in ["kpfill: -", "3: ", "0x93", "-K cp1252"] {
        assert!(ran.stderr.contains(part), "{}", ran.stderr);
    }
    let unknown = kpfill(TEXT, "-ms -Kklingon");
    assert_eq!(unknown.code, Some(1));
    assert!(unknown.stderr.contains("unknown encoding 'klingon'"));
}
