//! Widths against real groff's `\w`.

use std::fmt::Write;
use std::fs;

use super::*;
use crate::groff::font::file::fields;
use crate::groff::install::MAX_FILE_SIZE;
use crate::groff::install::testing::{groff, installation, installation_with};

const NORMAL: Shaping = Shaping {
    kern: true,
    ligatures: 1,
};

/// Weighted toward what kerns, joins, breaks or comes from a special font.
const PIECES: &str = r"f f f ff fi fl ffi ffl i l A V W T Y P L a e o r v w y n t s . , - ' ` ( ) 1 7 / ?
    \[hy] \[em] \[en] \- \[lq] \[rq] \[cq] \[ff] \[fi] \[:a] \[u00E9] \['A] \[ss] \[*a] \[*b] \[>=] \N'65'";

fn fonts(installation: &Installation, device: &str) -> Fonts {
    Fonts::new(
        installation.clone(),
        Device::load(installation, device).unwrap(),
        &crate::groff::startup::requests(installation, device, "troffrc"),
    )
}

/// A document that asks groff for widths, and kpfill's answer to each question.
struct Comparison {
    fonts: Fonts,
    document: String,
    answers: Vec<(String, Units)>,
    random: fastrand::Rng,
}

impl Comparison {
    fn new(installation: &Installation, device: &str) -> Comparison {
        let (fonts, random) = (fonts(installation, device), fastrand::Rng::with_seed(7));
        Comparison {
            fonts,
            document: String::new(),
            answers: Vec::new(),
            random,
        }
    }

    fn select(&mut self, font: &str, size: i32) -> Rc<Face> {
        writeln!(self.document, ".ft {font}\n.ps {size}u").unwrap();
        let face = self.fonts.face(font, ScaledPoints(size)).unwrap();
        for twelfths in [7, 23, 12] {
            writeln!(self.document, ".ss {twelfths}").unwrap();
            self.ask(&face, " ", face.space(twelfths));
        }
        face
    }

    fn ask(&mut self, face: &Face, text: &str, width: Units) {
        writeln!(self.document, ".nr w \\w\x02{text}\x02\n.tm \\nw").unwrap();
        self.answers
            .push((format!("{text} in {} at {}", face.name, face.size.0), width));
    }

    fn word(&mut self, face: &Face, word: &str, shaping: Shaping) -> bool {
        let glyphs: Vec<Glyph> = self
            .fonts
            .glyphs
            .take_all(word.as_bytes())
            .into_iter()
            .flatten()
            .collect();
        let measured = face.measure(&glyphs, shaping);
        measured
            .map(|measured| self.ask(face, word, measured.width))
            .is_some()
    }

    fn random_words(&mut self, face: &Face, count: usize) {
        let mut pieces: Vec<&str> = PIECES.split_whitespace().collect();
        let glyphs = &mut self.fonts.glyphs;
        pieces.retain(|piece| face.has(glyphs.take(&mut piece.as_bytes()).unwrap()));
        for (kern, ligatures) in [(true, 1), (true, 1), (true, 2), (true, 0), (false, 1)] {
            writeln!(self.document, ".kern {}\n.lg {ligatures}", u8::from(kern)).unwrap();
            for _ in 0..count / 5 {
                let length = self.random.usize(1..9);
                let word: String = (0..length)
                    .map(|_| *self.random.choice(&pieces).unwrap())
                    .collect();
                assert!(
                    self.word(face, &word, Shaping { kern, ligatures }),
                    "{word} in {}",
                    face.name
                );
            }
        }
    }

    fn check(self) {
        let device = format!("-T{}", self.fonts.device.name);
        let report = groff(
            &self.fonts.installation,
            &["-z", &device],
            self.document.as_bytes(),
        )
        .stderr;
        let widths: Vec<i64> = String::from_utf8_lossy(&report)
            .lines()
            .flat_map(str::parse)
            .collect();
        assert_eq!(widths.len(), self.answers.len());
        let wrong = self
            .answers
            .iter()
            .zip(widths)
            .filter(|((_, ours), theirs)| ours.0 != *theirs);
        let wrong: Vec<_> = wrong
            .map(|((what, ours), theirs)| format!("{what}: {ours}, not {theirs}"))
            .collect();
        assert!(
            wrong.is_empty(),
            "{device}: {} wrong: {:#?}",
            wrong.len(),
            &wrong[..wrong.len().min(30)]
        );
    }
}

/// The names and texts of a device's own font files.
fn font_files(installation: &Installation, device: &str) -> Vec<(String, Vec<u8>)> {
    let desc = installation.font_file(device, "DESC").unwrap();
    let entries = fs::read_dir(desc.parent().unwrap()).unwrap().flatten();
    let mut files: Vec<_> = entries
        .filter_map(|entry| {
            Some((
                entry.file_name().into_string().ok()?,
                fs::read(entry.path()).ok()?,
            ))
        })
        .filter(|(_, text)| {
            text.split(|&byte| byte == b'\n')
                .any(|line| line.starts_with(b"name "))
        })
        .collect();
    files.sort();
    files
}

fn check_every_text_font(device: &str, sizes: &[i32], at_least: usize) {
    let installation = installation();
    let mut comparison = Comparison::new(&installation, device);
    let mut checked = 0;
    for (name, _) in font_files(&installation, device) {
        let font = comparison.fonts.font(&name).unwrap();
        let has = |&letter: &u8| font.listed_width(Glyph::byte(letter)).is_some();
        let is_text = comparison.fonts.device.unicode || b"fAay".iter().all(has);
        if is_text {
            for &size in sizes {
                let face = comparison.select(&name, size);
                comparison.random_words(&face, 100);
            }
            checked += 1;
        }
    }
    assert!(checked >= at_least, "only {checked} fonts for {device}");
    comparison.check();
}

#[test]
fn words_in_postscript_fonts() {
    check_every_text_font("ps", &[1000, 7300, 10_000, 10_951, 36_000], 33);
}

#[test]
fn words_in_pdf_fonts() {
    check_every_text_font("pdf", &[8000, 10_500, 12_345], 12);
}

#[test]
fn words_in_printer_fonts() {
    check_every_text_font("dvi", &[800, 1000, 1095], 10);
    check_every_text_font("lj4", &[37, 40], 20);
}

#[test]
fn words_on_terminals() {
    for device in ["utf8", "ascii", "latin1"] {
        check_every_text_font(device, &[10], 4);
    }
}

#[test]
fn every_glyph_that_is_measured_has_groffs_width() {
    let installation = installation();
    let blocks = (0x21..0x500)
        .chain(0x1E00..0x2800)
        .chain(0x2E80..0x3400)
        .chain(0xFE00..0x10000)
        .chain(0x1F300..0x1F700)
        .chain(0xFB00..0xFB05);
    let mut names: Vec<String> = blocks
        .chain([0x4E00, 0xAC00, 0x1F600])
        .map(|code| format!("\\[u{code:04X}]"))
        .collect();
    names.extend(
        (b'!'..=b'~')
            .filter(|&byte| byte != b'\\')
            .map(|byte| char::from(byte).to_string()),
    );
    names.extend((161..=255).map(|code| format!("\\[char{code}]")));
    for (_, text) in ["ps", "dvi", "lj4"]
        .iter()
        .flat_map(|device| font_files(&installation, device))
    {
        let firsts = text
            .split(|&byte| byte == b'\n')
            .filter_map(|line| fields(line).next());
        let plain = firsts.filter(|name| {
            name.len() > 1
                && name
                    .iter()
                    .all(|byte| byte.is_ascii_graphic() && !b"\\]".contains(byte))
        });
        names.extend(plain.map(|name| format!("\\[{}]", String::from_utf8_lossy(name))));
    }
    names.sort();
    names.dedup();
    for (device, fonts, size) in [
        ("ps", &["TR", "CR", "HBI"][..], 11_000),
        ("pdf", &["TI"], 9000),
        ("dvi", &["TR", "TI", "CW"], 1000),
        ("lj4", &["TR"], 40),
        ("utf8", &["R"], 10),
        ("ascii", &["R"], 10),
    ] {
        let mut comparison = Comparison::new(&installation, device);
        for font in fonts {
            let face = comparison.select(font, size);
            let measured = names
                .iter()
                .filter(|name| comparison.word(&face, name, NORMAL))
                .count();
            assert!(
                measured > if face.device.is_terminal() { 100 } else { 250 },
                "{device} {font}: {measured}"
            );
        }
        comparison.check();
    }
}

#[test]
fn a_font_that_the_user_installed() {
    let dir = tempfile::tempdir().unwrap();
    fs::create_dir(dir.path().join("devps")).unwrap();
    let text = "name OwnR\nligatures ff fi ffi fl 0\nkernpairs\nA f -31\nV f -17\nV fi 45\nV Fi -9\no fi 80\n\
                - A 50\nA - -50\nf f 13\nff l 21\ncharset\nA 701 2 65\nV 689 2 86\nf 333 2 102\ni 277 2 105\n\
                l 281 2 108\no 499 0 111\n- 301 0 45\nhy \"\nff 601 2 1\nfi 555 2 2\nFi 803 2 3\n";
    fs::write(dir.path().join("devps/OwnR"), text).unwrap();
    let mut comparison = Comparison::new(&installation_with(dir.path()), "ps");

    let face = comparison.select("OwnR", 10_700);
    comparison.random_words(&face, 2000);
    comparison.check();
}

#[test]
fn wide_characters_that_a_terminal_font_lists() {
    let dir = tempfile::tempdir().unwrap();
    fs::create_dir(dir.path().join("devutf8")).unwrap();
    let text = "name W\nspacewidth 24\ncharset\nu4E00 24 0 0x4E00\n";
    fs::write(dir.path().join("devutf8/W"), text).unwrap();
    let mut comparison = Comparison::new(&installation_with(dir.path()), "utf8");
    let face = comparison.select("W", 10);
    for word in [r"\[u4E00]", r"\[u4E01]\[u3042]\[uAC00]a"] {
        assert!(comparison.word(&face, word, NORMAL));
    }
    comparison.check();
}

#[test]
fn a_font_past_the_size_limit_is_refused() {
    for name in ["devps/TR", "devps/S"] {
        let dir = tempfile::tempdir().unwrap();
        fs::create_dir(dir.path().join("devps")).unwrap();
        let file = fs::File::create(dir.path().join(name)).unwrap();
        file.set_len(MAX_FILE_SIZE + 1).unwrap();
        let face = fonts(&installation_with(dir.path()), "ps").face("TR", ScaledPoints(10_000));
        let message = face.unwrap_err().to_string();
        let expected = format!("{name}: larger than the limit of 32 MiB");
        assert!(message.ends_with(&expected), "{message}");
    }
}

#[test]
fn ligatures_count_as_one_glyph() {
    let face = fonts(&installation(), "ps")
        .face("TR", ScaledPoints(10_000))
        .unwrap();
    let count = |ligatures| {
        face.measure(
            &b"fish".map(Glyph::byte),
            Shaping {
                kern: true,
                ligatures,
            },
        )
        .unwrap()
        .glyphs
    };
    assert_eq!((count(0), count(1)), (4, 3));
    assert!(face.kern(Glyph::byte(b'A'), Glyph::byte(b'V')) < Units::ZERO);
}

#[test]
fn faces_are_found_by_name() {
    let mut ps = fonts(&installation(), "ps");
    let mut face = |name| ps.face(name, ScaledPoints(10_000));
    assert!(face("CR").unwrap().is_monospaced() && !face("TR").unwrap().is_monospaced());
    assert!(
        face("Q")
            .unwrap_err()
            .to_string()
            .contains("devps/Q with -F")
    );
}
