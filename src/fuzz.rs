//! What the targets in `fuzz/` run. Each function takes any bytes, and panics on a fault.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};

use crate::groff::font::device::Device;
use crate::groff::font::face::{Fonts, Shaping};
use crate::groff::font::glyph::{Glyph, Glyphs};
use crate::groff::hyphen::Hyphenator;
use crate::groff::install::Installation;
use crate::groff::options::GroffOptions;
use crate::groff::request::Request;
use crate::troff::encoding::Decoder;
use crate::troff::escape::tokens;
use crate::troff::reader::Reader;
use crate::troff::source::{Line, Origin};
use crate::units::ScaledPoints;

const DEVICE: &str = "fuzz";

/// Separates the files that one input holds.
const FORM_FEED: u8 = 0x0C;

/// The installed groff, behind a directory that takes the files of each input.
pub struct Sandbox {
    dir: PathBuf,
    installation: Installation,
}

impl Sandbox {
    /// Creates `dir` if need be, and overwrites files in it.
    pub fn new(dir: &Path) -> Sandbox {
        fs::create_dir_all(dir.join(format!("dev{DEVICE}"))).expect("a writable directory");
        let options = GroffOptions {
            device: Some(DEVICE.into()),
            font_dirs: vec![dir.into()],
            macro_dirs: vec![dir.into()],
            ..GroffOptions::default()
        };
        Sandbox {
            dir: dir.into(),
            installation: Installation::find(&options).expect("groff on PATH"),
        }
    }

    /// Takes a `DESC` file, a font `R`, the requests of a startup file and a word, and measures the
    /// word. Returns whether that gave a width.
    pub fn font(&self, input: &[u8]) -> bool {
        let [desc, font, startup, word] = parts(input);
        // Keeps `.hpf` and font names inside groff's directories.
        if desc.contains(&b'/') || startup.contains(&b'/') {
            return false;
        }
        self.write(&format!("dev{DEVICE}/DESC"), desc);
        self.write(&format!("dev{DEVICE}/R"), font);
        let Ok(device) = Device::load(&self.installation, DEVICE) else {
            return false;
        };
        let sizes = [1, 10_000, i32::MAX].map(ScaledPoints);
        assert!(sizes.map(|size| device.em(size)).is_sorted());
        let lines = startup.split(|&byte| byte == b'\n');
        let startup: Vec<Request> = lines.filter_map(|line| Request::parse(line, "@")).collect();
        let mut fonts = Fonts::new(self.installation.clone(), device, &startup);
        let mut hyphenator = Hyphenator::new(self.installation.clone());
        for request in &startup {
            hyphenator.obey(request, &mut fonts.glyphs);
        }
        let word = glyphs(word, &mut fonts.glyphs);
        let mut has_width = false;
        for (size, ligatures) in sizes.into_iter().zip(0..) {
            let Ok(face) = fonts.face("R", size) else {
                return false;
            };
            assert!(face.space(12) <= face.space(24));
            let kern = true;
            let measured = face.measure(&word, Shaping { kern, ligatures });
            assert_eq!(measured.is_some(), word.iter().all(|&one| face.has(one)));
            assert!(measured.is_none_or(|run| run.glyphs as usize <= word.len()));
            has_width |= measured.is_some();
        }
        has_width
    }

    /// Takes a pattern file and a word, which it hyphenates as after `.hpf` and as after
    /// `--patterns`. Returns whether both found a point.
    pub fn patterns(&self, input: &[u8]) -> bool {
        let [file, word] = parts(input);
        self.write("patterns", file);
        let mut names = Glyphs::default();
        let word = glyphs(word, &mut names);
        let has_points = |hyphenator: &Hyphenator| {
            let mut points = Vec::new();
            for mode in [12, 1, 48] {
                hyphenator.points("xx", &word, mode, &mut points);
                assert!(points.is_sorted_by(|left, right| left < right));
                assert!(points.iter().all(|at| (1..word.len()).contains(at)));
            }
            !points.is_empty()
        };
        let mut hyphenator = Hyphenator::new(self.installation.clone());
        let loaded = hyphenator.load("xx", "patterns", false).is_ok() && has_points(&hyphenator);
        let chosen = hyphenator.use_patterns(&self.dir.join("patterns"), &mut names);
        chosen.is_ok() && has_points(&hyphenator) && loaded
    }

    fn write(&self, name: &str, text: &[u8]) {
        fs::write(self.dir.join(name), text).expect("a writable directory");
    }
}

/// Takes a document in any encoding, and reads it to the end. Returns whether it held a line.
pub fn reader(input: &[u8]) -> bool {
    let mut decoder = Decoder::new(input, None).expect("no encoding is named");
    let mut decoded = Vec::new();
    while let Ok(true) = decoder.read_line(&mut decoded) {}

    let line = |text: &[u8]| Line {
        text: text.into(),
        origin: Origin::start_of("input"),
    };
    let lines = decoded.split_inclusive(|&byte| byte == b'\n');
    let mut lines: VecDeque<Line> = lines.map(line).collect();
    let mut reader = Reader::default();
    reader.delimiters = Some((b'$', b'$'));
    let mut read = Vec::new();
    while let Some(passage) = reader.next_passage(&mut lines) {
        let body = passage.body();
        let mut end = body.start;
        for token in tokens(&passage.text, body.clone(), passage.delimiters) {
            assert!(token.span.start == end && token.span.end > end);
            end = token.span.end;
        }
        assert_eq!(end, body.end);
        let arguments = passage.control().map(|control| control.arguments());
        for span in arguments
            .into_iter()
            .flatten()
            .chain(passage.spliced_text())
        {
            assert!(passage.text.get(span).is_some());
        }
        read.extend(passage.text);
    }
    assert_eq!(read, decoded);
    !read.is_empty()
}

fn parts<const N: usize>(input: &[u8]) -> [&[u8]; N] {
    let mut parts = input.splitn(N, |&byte| byte == FORM_FEED);
    std::array::from_fn(|_| parts.next().unwrap_or_default())
}

fn glyphs(word: &[u8], names: &mut Glyphs) -> Vec<Glyph> {
    names.take_all(word).into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_seed_reaches_the_end_of_its_target() {
        let dir = tempfile::tempdir().unwrap();
        let sandbox = Sandbox::new(dir.path());
        assert!(sandbox.font(include_bytes!("../fuzz/seeds/font/typesetter")));
        assert!(sandbox.font(include_bytes!("../fuzz/seeds/font/terminal")));
        assert!(sandbox.patterns(include_bytes!("../fuzz/seeds/patterns/groups")));
        assert!(sandbox.patterns(include_bytes!("../fuzz/seeds/patterns/list")));
        assert!(reader(include_bytes!("../fuzz/seeds/reader/regions")));
    }
}
