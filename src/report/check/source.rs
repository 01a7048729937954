//! The author's files, and where in them a piece of output came from.
//!
//! This only guesses at what groff reads. It finds line numbers for messages and suggests
//! baselines; groff itself is always given the files.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use memchr::memmem;
use rustc_hash::FxHashSet;

use crate::report::stats::Place;
use crate::troff::control::Control;
use crate::troff::escape::{Kind, tokens};

/// How deep included files are followed.
const MAX_DEPTH: usize = 16;
/// How many letters in a row are looked for, from the surest to the most forgiving.
const SEARCH_LENGTHS: [usize; 4] = [48, 24, 14, 8];
/// The requests and macros that number output lines.
const NUMBERING: [&[u8]; 4] = [b"nm", b"n1", b"n2", b"NUMBER_LINES"];
/// The requests that read another file.
const INCLUDING: [&[u8]; 3] = [b"so", b"soquiet", b"nx"];

/// A document before kpfill has touched it.
#[derive(Debug, Default)]
pub struct Source {
    encoding: Option<String>,
    include_dirs: Vec<PathBuf>,
    inputs: Vec<InputFile>,
    /// Standard input, if it is there for `.rd` and is no part of the document.
    insertions: Vec<u8>,
    /// The letters and digits of the text, as `letters` gives them.
    letters: Vec<u8>,
    /// The letters beyond ASCII that the text holds as UTF-8.
    alphabet: FxHashSet<char>,
    lines: Vec<SourceLine>,
    /// Each of the [`JOINTS`], between the characters on either side of it.
    joints: FxHashSet<[char; 3]>,
    numbers_lines: bool,
    included: FxHashSet<PathBuf>,
    has_includes: bool,
    includes_unicode: bool,
    has_unicode_file_name: bool,
}

/// A file of the command line.
#[derive(Debug)]
pub(crate) struct InputFile {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

impl InputFile {
    pub fn is_stdin(&self) -> bool {
        self.path == Path::new("-")
    }
}

/// An encoding that kpfill recognises by itself, and groff only with an option.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// The file has a coding tag.
    Tagged,
    Utf8,
    /// It begins with a byte-order mark, which preconv would print if it were told the order.
    Utf16,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    pub fn of(bytes: &[u8]) -> Option<Encoding> {
        let mut lines = bytes.split(|&byte| byte == b'\n');
        let holds = |line, text| memmem::find(line, text).is_some();
        let is_tag = |line| holds(line, b"-*-") && holds(line, b"coding:");
        let is_utf8 = |line: &[u8]| {
            !line.is_ascii() && str::from_utf8(line).is_ok() && !line.starts_with(b".\\\"")
        };
        match bytes {
            _ if bytes.is_ascii() && !bytes.contains(&0) => None,
            [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => Some(Encoding::Utf16),
            [1..=255, 0, 1..=255, 0, ..] => Some(Encoding::Utf16Le),
            [0, 1..=255, 0, 1..=255, ..] => Some(Encoding::Utf16Be),
            [0xEF, 0xBB, 0xBF, ..] => Some(Encoding::Utf8),
            _ if lines.clone().take(2).any(is_tag) => Some(Encoding::Tagged),
            _ => lines.any(is_utf8).then_some(Encoding::Utf8),
        }
    }

    /// The option with which groff reads it.
    pub fn option(self) -> &'static str {
        match self {
            Encoding::Tagged => "-k",
            Encoding::Utf8 => "-Kutf-8",
            Encoding::Utf16 => "-Kutf-16",
            Encoding::Utf16Le => "-Kutf-16le",
            Encoding::Utf16Be => "-Kutf-16be",
        }
    }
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

    /// Appends a file of the command line, or standard input if `path` is `-`, and gives its bytes.
    pub fn add(&mut self, path: impl AsRef<Path>, mut reader: impl Read) -> io::Result<&[u8]> {
        let (path, mut bytes) = (path.as_ref().to_owned(), Vec::new());
        reader.read_to_end(&mut bytes)?;
        self.index_file(&path.to_string_lossy(), &bytes, 0);
        self.inputs.push(InputFile { path, bytes });
        Ok(&self.inputs[self.inputs.len() - 1].bytes)
    }

    pub(crate) fn inputs(&self) -> &[InputFile] {
        &self.inputs
    }

    pub(crate) fn set_insertions(&mut self, bytes: &[u8]) {
        self.insertions = bytes.into();
    }

    /// The bytes of standard input.
    pub(crate) fn stdin(&self) -> &[u8] {
        let stdin = self.inputs.iter().find(|input| input.is_stdin());
        stdin.map_or(&self.insertions, |input| &input.bytes)
    }

    /// The value of `-K`.
    pub(crate) fn declared_encoding(&self) -> Option<&str> {
        self.encoding.as_deref()
    }

    pub(crate) fn has_includes(&self) -> bool {
        self.has_includes
    }

    /// Whether an included file is in UTF-8.
    pub(crate) fn includes_unicode(&self) -> bool {
        self.includes_unicode
    }

    /// Whether the name of an included file is not ASCII.
    pub(crate) fn has_unicode_file_name(&self) -> bool {
        self.has_unicode_file_name
    }

    fn index_file(&mut self, name: &str, bytes: &[u8], depth: usize) {
        // Without its null bytes, UTF-16 has the same ASCII letters and line ends.
        let bytes: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != 0).collect();
        for (line, number) in bytes.split(|&byte| byte == b'\n').zip(1..) {
            let line = line.trim_ascii_end();
            let place = Place {
                file: name.into(),
                line: number,
            };
            self.index_line(place, line);
            if let Some(name) = included_name(line).filter(|_| depth < MAX_DEPTH) {
                self.include(&name, depth + 1);
            }
        }
    }

    /// Indexes a file, unless it has been included before.
    fn include(&mut self, name: &str, depth: usize) {
        self.has_includes = true;
        // Versions of groff differ on whether a space ends the name.
        let names = [name, name.split(' ').next().unwrap_or(name)];
        let found = names.into_iter().find_map(|name| {
            let dirs = self.include_dirs.iter().map(|dir| dir.join(name));
            let path = dirs.chain([name.into()]).find(|path| path.is_file())?;
            Some((name, path))
        });
        let Some((name, path)) = found else { return };
        self.has_unicode_file_name |= !name.is_ascii();
        if self.included.insert(path.clone())
            && let Ok(bytes) = fs::read(path)
        {
            self.includes_unicode |= Encoding::of(&bytes) == Some(Encoding::Utf8);
            self.index_file(name, &bytes, depth);
        }
    }

    fn index_line(&mut self, place: Place, line: &[u8]) {
        let start = self.letters.len();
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
            .filter(|three| JOINTS.contains(&three[1]));
        self.joints.extend(joints.map(|three| {
            [
                ascii_or_special(three[0]),
                three[1],
                ascii_or_special(three[2]),
            ]
        }));
        let foreign = |letter: &char| !letter.is_ascii() && letter.is_alphabetic();
        self.alphabet.extend(shown.chars().filter(foreign));
        self.letters.extend(self.letters(&shown));
        let text = String::from_utf8_lossy(line).into();
        self.lines.push(SourceLine { place, text, start });
    }

    /// The letters and digits of `text` that can be looked for, as one byte each. A letter beyond
    /// ASCII is left out if the author never typed it, since it then comes from an escape.
    fn letters(&self, text: &str) -> Vec<u8> {
        let bytes = text.chars().filter_map(|letter| match letter {
            _ if letter.is_ascii_alphanumeric() => Some(letter.to_ascii_lowercase() as u8),
            _ => self
                .alphabet
                .contains(&letter)
                .then_some(letter as u8 | 0x80),
        });
        bytes.collect()
    }

    pub(crate) fn numbers_lines(&self) -> bool {
        self.numbers_lines
    }

    /// Whether `joint` somewhere stands between the end of one text and the start of another.
    pub(crate) fn joins(&self, before: &str, joint: char, after: &str) -> bool {
        let pair = before.chars().next_back().zip(after.chars().next());
        pair.is_some_and(|(last, first)| {
            let three = [ascii_or_special(last), joint, ascii_or_special(first)];
            self.joints.contains(&three)
        })
    }

    /// Whether the author wrote the end of `before` and the start of `after` in a row.
    pub(crate) fn holds(&self, before: &str, after: &str) -> bool {
        /// So many letters or digits on either side are compared.
        const REACH: usize = 6;
        let mut text = self.letters(before);
        text.drain(..text.len().saturating_sub(REACH));
        text.extend(self.letters(after).iter().take(REACH));
        memmem::find(&self.letters, &text).is_some()
    }

    /// The line where the output text `after` begins, following `before`. Of several, it is the
    /// one nearest to `share` of the way through the document.
    pub(crate) fn locate(&self, before: &str, after: &str, share: f64) -> Option<Place> {
        let mut text = self.letters(before);
        let point = text.len();
        text.extend(self.letters(after));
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

/// The file that a line includes, perhaps under a condition.
fn included_name(line: &[u8]) -> Option<String> {
    let control = Control::parse(line)?;
    let arguments = control.arguments();
    let is_including = |word: &[u8]| {
        let name = word.rsplit(|&byte| matches!(byte, b'.' | b'\'')).next();
        name.is_some_and(|name| INCLUDING.contains(&name))
    };
    let first = match control.name {
        b"if" | b"ie" | b"el" | b"do" => {
            let mut words = arguments.iter().map(|argument| &line[argument.clone()]);
            words.position(is_including)? + 1
        }
        name => is_including(name).then_some(0)?,
    };
    let name = &line[arguments.get(first)?.start..arguments.last()?.end];
    Some(String::from_utf8_lossy(name).replace("\\ ", " "))
}

fn ascii_or_special(character: char) -> char {
    if character.is_ascii() {
        character
    } else {
        SPECIAL
    }
}

/// What `without_escapes` leaves of `\:`, of a tab, and of a special character.
pub const BREAK_POINT: char = '\u{200B}';
pub const TAB: char = '\t';
const SPECIAL: char = '\u{FFFD}';
/// groff drops these three where it has no glyph, and kpfill then sets a hyphen or a space.
pub const FIXED_HYPHEN: char = '\u{2011}';
pub const NARROW_SPACE: char = '\u{202F}';
pub const NO_BREAK_SPACE: char = '\u{A0}';
/// What may join two letters differently in the two settings.
const JOINTS: [char; 5] = [BREAK_POINT, TAB, FIXED_HYPHEN, NARROW_SPACE, NO_BREAK_SPACE];

/// Roughly what `text` prints. A mistake here costs at most the line number in a message.
fn without_escapes(text: &[u8]) -> String {
    let mut shown = Vec::new();
    for token in tokens(text, 0..text.len(), None) {
        let character = match token.kind {
            Kind::Byte(byte) => {
                shown.push(byte);
                continue;
            }
            Kind::Special(b"u200B") => BREAK_POINT,
            Kind::Special(b"u2011") => FIXED_HYPHEN,
            Kind::Special(b"u202F") => NARROW_SPACE,
            Kind::Special(b"u00A0") => NO_BREAK_SPACE,
            Kind::Special(_) => SPECIAL,
            Kind::Space => ' ',
            Kind::Positional => TAB,
            Kind::BreakPoint => BREAK_POINT,
            _ => continue,
        };
        shown.extend(character.encode_utf8(&mut [0; 4]).bytes());
    }
    String::from_utf8_lossy(&shown).into()
}
