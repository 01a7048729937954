//! One document, set with and without kpfill.

use std::path::Path;
use std::{fs, thread};

use serde_json::Value;

use crate::common::{Check, Line, PROSE, Proof, compare, kpfill, texts};

/// An inch on the devices ps and pdf, and their page offset when no macro package changes it.
pub const INCH: i64 = 72_000;
pub const PICA: i64 = INCH / 6;

/// A document without macros that sets [`PROSE`] in a narrow column, after some `requests`.
pub fn column(requests: &str) -> String {
    format!(".ll 13P\n.hy 4\n{requests}{PROSE}")
}

/// [`PROSE`] with some input lines put in twice.
pub fn prose_with(lines: &str) -> String {
    let prose: Vec<&str> = PROSE.split_inclusive('\n').collect();
    [&prose[..1], &prose[1..4], &prose[4..]]
        .map(<[&str]>::concat)
        .join(lines)
}

/// The folder that holds these macros as a package, and the options that load it.
pub fn package(macros: &str) -> (tempfile::TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("wide.tmac"), macros).unwrap();
    let groff = format!("-M{} -mwide", folder.path().display());
    (folder, groff)
}

pub struct Trial {
    document: Vec<u8>,
    options: String,
    /// kpfill's output.
    pub troff: String,
    pub stats: Value,
    pub check: Check,
}

impl Trial {
    /// Asserts that kpfill has no complaint and does no harm, with all of groff's warnings on.
    /// That holds if nothing is planned, so go on to an assertion from [`crate::outcome`].
    #[track_caller]
    pub fn sound(document: impl AsRef<[u8]>, groff_options: &str, kpfill_options: &str) -> Trial {
        let options = format!("{groff_options} {kpfill_options}");
        let ran = kpfill(&document, &format!("{options} --stats --json")).succeeded();
        let trial = Trial {
            troff: ran.text(),
            stats: serde_json::from_str(&ran.stderr).unwrap_or_default(),
            check: compare(&document, &ran.stdout, &format!("-ww {groff_options}")),
            document: document.as_ref().into(),
            options,
        };
        assert!(trial.stats.is_object(), "{}", ran.stderr);
        assert!(trial.check.sound, "{}", trial.check);
        trial
    }

    /// Asserts too that kpfill breaks lines, and leaves no paragraph to groff.
    #[track_caller]
    pub fn planned(document: impl AsRef<[u8]>, groff_options: &str, kpfill_options: &str) -> Trial {
        let trial = Trial::sound(document, groff_options, kpfill_options);
        trial.assert_planned();
        trial
    }

    pub fn plain(&self) -> &Proof {
        &self.check.plain.proof
    }

    pub fn filled(&self) -> &Proof {
        &self.check.filled.proof
    }

    pub fn lines(&self) -> &[Line] {
        &self.filled().lines
    }

    pub fn texts(&self) -> Vec<&str> {
        texts(self.filled())
    }

    /// A figure of `--stats`.
    pub fn count(&self, field: &str) -> usize {
        self.stats[field].as_u64().unwrap() as usize
    }

    /// The first line of each paragraph that is left to groff, and why it is.
    pub fn unplanned(&self) -> Vec<(u64, &str)> {
        let entries = self.stats["unplanned"].as_array().unwrap().iter();
        entries
            .map(|entry| (entry["line"].as_u64(), entry["reason"].as_str()))
            .map(|(line, reason)| (line.unwrap(), reason.unwrap()))
            .collect()
    }

    /// Asserts that every glyph is where groff alone puts it.
    #[track_caller]
    pub fn assert_untouched(&self) {
        assert_same_pages(self.filled(), self.plain());
    }

    /// Asserts the same characters in the same order, fonts, sizes and colours, with none of the
    /// allowances that `--check` makes for running heads and footnotes.
    #[track_caller]
    pub fn assert_same_text(&self) {
        let [plain, filled] = [self.plain(), self.filled()].map(letters);
        for (at, (was, is)) in plain.iter().zip(&filled).enumerate() {
            let spell = |letters: &[Letter]| -> String {
                let near = letters[at.saturating_sub(20)..=at].iter();
                near.map(|letter| format!("{}{}", letter.joint, letter.look.0))
                    .collect()
            };
            let is_joined_alike = was.readings().iter().any(|one| is.readings().contains(one));
            assert!(
                was.look == is.look && is_joined_alike,
                "{:?} {:?} became {:?} {:?}",
                spell(&plain),
                was.look,
                spell(&filled),
                is.look
            );
        }
        assert_eq!(filled.len(), plain.len(), "the number of characters");
    }
}

/// A failed test shows the lines, and leaves its document to be tried by hand.
impl Drop for Trial {
    fn drop(&mut self) {
        if thread::panicking() {
            let test = thread::current()
                .name()
                .unwrap_or("test")
                .replace("::", "-");
            let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(test);
            _ = fs::write(&path, &self.document);
            eprintln!("{}", self.texts().join("\n"));
            eprintln!("kpfill {} {}", self.options, path.display());
        }
    }
}

/// A character other than a hyphen.
struct Letter<'a> {
    /// The character, and its font, size and colour.
    look: (char, &'a str, i64, &'a str),
    /// The hyphens, spaces and line ends before it.
    joint: String,
}

impl Letter<'_> {
    /// What the joint could be if no line ended in it.
    fn readings(&self) -> Vec<String> {
        let endings = [("\n", " "), ("\n", ""), ("-\n", "")];
        let read = |(ending, within)| self.joint.replace(ending, within);
        endings.map(read).into()
    }
}

fn letters(proof: &Proof) -> Vec<Letter<'_>> {
    let (mut letters, mut joint) = (Vec::new(), String::new());
    for line in &proof.lines {
        for (index, glyph) in proof.glyphs(line).iter().enumerate() {
            let style = proof.style(glyph);
            if glyph.spaced && index > 0 {
                joint.push(' ');
            }
            for character in proof.spelling(glyph).chars() {
                match character {
                    '-' => joint.push('-'),
                    _ => letters.push(Letter {
                        look: (character, &style.font, style.size, &style.colour),
                        joint: std::mem::take(&mut joint),
                    }),
                }
            }
        }
        joint.push('\n');
    }
    letters
}

/// Where a line's material ends: letterspacing follows its last glyph too.
pub fn edge(line: &Line) -> i64 {
    line.right + line.track
}

/// Asserts that each line of a paragraph but its last ends on the margin, and that none passes it.
#[track_caller]
pub fn assert_justified(paragraph: &[Line], margin: i64) {
    let (last, others) = paragraph.split_last().unwrap();
    assert!(!others.is_empty(), "one line: {}", last.text);
    for line in paragraph {
        // The last glyph may be letterspaced otherwise than the rest.
        let leeway = line.style.em / 25;
        let short = margin - edge(line);
        assert!(
            short >= -leeway && (short <= leeway || std::ptr::eq(line, last)),
            "{:?} ends {short} units before the margin",
            line.text
        );
    }
}

#[track_caller]
pub fn assert_same_pages(one: &Proof, other: &Proof) {
    assert_eq!(texts(one), texts(other));
    for (line, twin) in one.lines.iter().zip(&other.lines) {
        let places = |proof: &Proof, line: &Line| -> Vec<_> {
            let glyphs = proof.glyphs(line).iter();
            glyphs.map(|glyph| (line.page, glyph.x, glyph.y)).collect()
        };
        assert_eq!(places(one, line), places(other, twin), "{}", line.text);
    }
}

/// The lines from the first that holds `first` to the next that ends in `last`.
#[track_caller]
pub fn lines_between<'a>(lines: &'a [Line], first: &str, last: &str) -> &'a [Line] {
    let start = lines.iter().position(|line| line.text.contains(first));
    let rest = &lines[start.unwrap_or_else(|| panic!("no line holds {first:?}"))..];
    let end = rest.iter().position(|line| line.text.ends_with(last));
    &rest[..=end.unwrap_or_else(|| panic!("no line ends in {last:?}"))]
}

/// The lines of the first copy of [`PROSE`].
#[track_caller]
pub fn prose_lines(lines: &[Line]) -> &[Line] {
    lines_between(lines, "The office", "ures.")
}
