//! The author's files: what groff alone is given, and where in them a piece of output came from.

use std::fs;
use std::path::{Path, PathBuf};

use memchr::memmem;
use rustc_hash::FxHashSet;

use crate::report::stats::Place;
use crate::troff::control::Control;
use crate::troff::encoding::{DecodeError, Decoder};
use crate::troff::escape::{Kind, tokens};

/// How deep `.so` is followed.
const MAX_DEPTH: usize = 16;
/// How many letters in a row are looked for, from the surest to the most forgiving.
const SEARCH_LENGTHS: [usize; 4] = [48, 24, 14, 8];
/// The requests and macros that number output lines.
const NUMBERING: [&[u8]; 4] = [b"nm", b"n1", b"n2", b"NUMBER_LINES"];

/// A document before kpfill has touched it.
#[derive(Debug, Default)]
pub struct Source {
    encoding: Option<String>,
    include_dirs: Vec<PathBuf>,
    troff: Vec<u8>,
    /// The ASCII letters and digits of the text, in lower case.
    letters: Vec<u8>,
    lines: Vec<SourceLine>,
    /// Each `\:` and tab, between the characters on either side of it.
    joints: FxHashSet<[char; 3]>,
    numbers_lines: bool,
    open: Vec<PathBuf>,
}

#[derive(Debug)]
struct SourceLine {
    place: Place,
    text: String,
    /// Where its letters begin.
    start: usize,
}

impl Source {
    /// How many letters on either side of a place help to find it.
    pub(crate) const CONTEXT: usize = 48;

    /// An empty document, whose files will be read under these values of `-K` and `-I`.
    pub fn new(encoding: Option<String>, include_dirs: Vec<PathBuf>) -> Source {
        Source {
            encoding,
            include_dirs,
            ..Source::default()
        }
    }

    /// Appends a file.
    pub fn add(&mut self, name: &str, bytes: &[u8]) -> Result<(), DecodeError> {
        let mut decoder = Decoder::new(bytes, self.encoding.as_deref())?;
        let (mut line, mut number) = (Vec::new(), 0);
        self.resume(name, 1);
        while decoder.read_line(&mut line)? {
            number += 1;
            if self.include(&line) {
                self.resume(name, number + 1);
            } else {
                self.troff.extend(&line);
            }
            self.index(
                Place {
                    file: name.into(),
                    line: number,
                },
                &line,
            );
            line.clear();
        }
        Ok(())
    }

    /// The document for groff alone: decoded, so that the encoding is no difference.
    pub fn troff(&self) -> &[u8] {
        &self.troff
    }

    fn resume(&mut self, name: &str, line: usize) {
        let name = name.replace(
            |character: char| !character.is_ascii_graphic() || character == '\\',
            "_",
        );
        self.troff.extend(format!(".lf {line} {name}\n").bytes());
    }

    /// Indexes the file that a `.so` line names. True if its text also takes the place of the
    /// line, because groff would not decode it.
    fn include(&mut self, line: &[u8]) -> bool {
        let request = Control::parse(line).filter(|control| control.name == b"so");
        let Some(name) = request.and_then(|request| str::from_utf8(request.argument(0)?).ok())
        else {
            return false;
        };
        let dirs = self
            .include_dirs
            .iter()
            .map(PathBuf::as_path)
            .chain([Path::new("")]);
        let path = dirs.map(|dir| dir.join(name)).find(|path| path.is_file());
        let path = path.filter(|path| self.open.len() < MAX_DEPTH && !self.open.contains(path));
        let Some((Ok(bytes), path)) = path.map(|path| (fs::read(&path), path)) else {
            return false;
        };
        let before = self.troff.len();
        self.open.push(path);
        let decoded = self.add(name, &bytes).is_ok()
            && (bytes.contains(&0) || memmem::find(&self.troff[before..], br"\[u").is_some());
        self.open.pop();
        if !decoded {
            self.troff.truncate(before);
        }
        decoded
    }

    fn index(&mut self, place: Place, line: &[u8]) {
        let (start, line) = (self.letters.len(), line.trim_ascii_end());
        let shown = match Control::parse(line) {
            Some(control) => {
                self.numbers_lines |= NUMBERING.contains(&control.name);
                control
                    .arguments()
                    .into_iter()
                    .map(|argument| without_escapes(&line[argument]))
                    .collect()
            }
            None => without_escapes(line),
        };
        let characters: Vec<char> = shown.chars().collect();
        let joints = characters
            .windows(3)
            .filter(|three| matches!(three[1], BREAK_POINT | TAB));
        self.joints
            .extend(joints.map(|three| [three[0], three[1], three[2]]));
        self.letters.extend(letters(&shown));
        let text = String::from_utf8_lossy(line).into();
        self.lines.push(SourceLine { place, text, start });
    }

    pub(crate) fn numbers_lines(&self) -> bool {
        self.numbers_lines
    }

    /// Whether `joint` somewhere stands between the end of one text and the start of another.
    pub(crate) fn joins(&self, before: &str, joint: char, after: &str) -> bool {
        let plain = |character: char| {
            if character.is_ascii() {
                character
            } else {
                SPECIAL
            }
        };
        let pair = before.chars().next_back().zip(after.chars().next());
        pair.is_some_and(|(last, first)| self.joints.contains(&[plain(last), joint, plain(first)]))
    }

    /// Whether the author wrote the end of `before` and the start of `after` in a row.
    pub(crate) fn holds(&self, before: &str, after: &str) -> bool {
        /// So many letters or digits on either side are compared.
        const REACH: usize = 6;
        let mut text = letters(before);
        text.drain(..text.len().saturating_sub(REACH));
        text.extend(letters(after).iter().take(REACH));
        memmem::find(&self.letters, &text).is_some()
    }

    /// The line where the output text `after` begins, following `before`. Of several, it is the
    /// one nearest to `share` of the way through the document.
    pub(crate) fn locate(&self, before: &str, after: &str, share: f64) -> Option<Place> {
        let mut text = letters(before);
        let point = text.len();
        text.extend(letters(after));
        let expected = (share * self.letters.len() as f64) as usize;
        let find = |start: usize, length: usize| {
            let found = memmem::find_iter(&self.letters, text.get(start..start + length)?);
            let at = found.min_by_key(|at| at.abs_diff(expected))?;
            // If the letters found do not include the point, take the one nearest to it.
            Some(at + point.saturating_sub(start).min(length - 1))
        };
        let around = |length: usize| {
            let starts = [
                point,
                point.saturating_sub(length / 2),
                point.saturating_sub(length - 1),
            ];
            starts.into_iter().find_map(|start| find(start, length))
        };
        let at = SEARCH_LENGTHS.into_iter().find_map(around).or_else(|| {
            let length = SEARCH_LENGTHS[3].min(text.len()).max(1);
            (point..text.len())
                .chain((0..point).rev())
                .find_map(|start| find(start, length))
        })?;
        let earlier = &self.lines[..self.lines.partition_point(|line| line.start <= at)];
        earlier.last().map(|line| line.place.clone())
    }

    /// What the author wrote on a line.
    pub(crate) fn line(&self, place: &Place) -> Option<&str> {
        let line = self.lines.iter().find(|line| line.place == *place)?;
        Some(&line.text)
    }
}

fn letters(text: &str) -> Vec<u8> {
    let letters = text.bytes().filter(u8::is_ascii_alphanumeric);
    letters.map(|letter| letter.to_ascii_lowercase()).collect()
}

/// What `without_escapes` leaves of `\:`, of a tab, and of a special character.
pub const BREAK_POINT: char = '\u{200B}';
pub const TAB: char = '\t';
const SPECIAL: char = '\u{FFFD}';

/// Roughly what `text` prints. A mistake here costs at most the line number in a message.
fn without_escapes(text: &[u8]) -> String {
    let shown = tokens(text, 0..text.len(), None).filter_map(|token| match token.kind {
        Kind::Byte(byte) if byte.is_ascii() => Some(char::from(byte)),
        Kind::Byte(_) | Kind::Special(_) => Some(SPECIAL),
        Kind::Space => Some(' '),
        Kind::Positional => Some(TAB),
        Kind::BreakPoint => Some(BREAK_POINT),
        _ => None,
    });
    shown.collect()
}
