//! Patterns that the user chose over the document's, from files that groff knows nothing of.

use std::collections::BTreeMap;
use std::env;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use encoding_rs::Encoding;
use unicode_normalization::char::is_combining_mark;

use super::HyphenationError;
use super::codes::Codes;
use super::language::Language;
use crate::groff::font::glyph::Glyphs;
use crate::groff::hyphen::patterns::{Dictionary, PatternFile};
use crate::groff::install::read_file;

/// Where systems keep TeX's files, for those without `kpsewhich`.
const TEX_TREES: [&str; 4] = [
    "/usr/share/texlive/texmf-dist",
    "/usr/share/texmf-dist",
    "/usr/local/share/texmf",
    "/usr/share/texmf",
];

/// Words by which a pattern file's comments name its 8-bit encoding.
const ENCODING_HINTS: [(&[&str], &Encoding); 6] = [
    (&["8859-15", "latin-9", "latin9"], encoding_rs::ISO_8859_15),
    (&["8859-2", "latin-2", "latin2"], encoding_rs::ISO_8859_2),
    (&["8859-9", "latin-5", "latin5"], encoding_rs::WINDOWS_1254),
    (&["8859-5"], encoding_rs::ISO_8859_5),
    (&["8859-7"], encoding_rs::ISO_8859_7),
    (&["koi8"], encoding_rs::KOI8_R),
];

/// These are letters even where no pattern has them, or they would cut a word in two.
const ACCENTED_LATIN: RangeInclusive<char> = 'À'..='ſ';

/// A code that matches no pattern.
const OTHER_LETTER: u8 = 1;

/// Patterns with the codes that they are written in.
#[derive(Debug)]
pub struct Chosen {
    pub codes: Codes,
    pub language: Language,
}

impl Chosen {
    /// Reads the hyph-utf8 files of a language tag such as `pt` or `en-gb`, if TeX has them.
    pub fn from_tex(tag: &str, glyphs: &mut Glyphs) -> Result<Option<Chosen>, HyphenationError> {
        // The plain lists come first, since a few of the TeX files rely on macros.
        let found = tex_file("txt", &format!("hyph-{tag}.pat.txt"));
        let found = found.or_else(|| tex_file("tex", &format!("hyph-{tag}.tex")));
        found.map(|path| Chosen::read(&path, glyphs)).transpose()
    }

    /// Reads a pattern file, and for hyph-utf8's `x.pat.txt` the exceptions in `x.hyp.txt` too.
    pub fn read(path: &Path, glyphs: &mut Glyphs) -> Result<Chosen, HyphenationError> {
        let text = read_file(path)?;
        let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&text);
        let mut file = PatternFile::parse(text);
        let stem = path.to_str().and_then(|path| path.strip_suffix(".pat.txt"));
        if let Some(exceptions) = stem.map(|stem| PathBuf::from(format!("{stem}.hyp.txt")))
            && exceptions.is_file()
        {
            file.exceptions = PatternFile::parse(&read_file(&exceptions)?).patterns;
        }
        Chosen::new(path, text, file, glyphs)
    }

    fn new(
        path: &Path,
        text: &[u8],
        mut file: PatternFile,
        glyphs: &mut Glyphs,
    ) -> Result<Chosen, HyphenationError> {
        let is_utf8 = file
            .patterns
            .iter()
            .chain(file.exceptions.iter())
            .all(|word| str::from_utf8(word).is_ok());
        let encoding = if is_utf8 {
            encoding_rs::UTF_8
        } else {
            hinted_encoding(text)
        };
        let mut alphabet = Alphabet::default();
        for (words, marks) in [
            (&mut file.patterns, ".0123456789"),
            (&mut file.exceptions, "-"),
        ] {
            let decoded = words
                .iter()
                .map(|word| encoding.decode_without_bom_handling(word).0);
            *words = decoded
                .filter_map(|word| alphabet.encode(&word, marks))
                .collect();
        }
        if alphabet.overflowed {
            return Err(HyphenationError::TooManyLetters(path.into()));
        }
        let is_pattern = |word: &[u8]| {
            word.iter().any(u8::is_ascii_digit) && word.iter().any(|&code| code >= b'a')
        };
        if !file.patterns.iter().any(is_pattern) {
            return Err(HyphenationError::NoPatterns(path.into()));
        }
        let mut codes = Codes::default();
        for letter in ACCENTED_LATIN.filter(|letter| letter.is_alphabetic()) {
            codes.set(glyphs.of_character(letter), OTHER_LETTER);
        }
        for (&letter, &code) in &alphabet.codes {
            codes.set(glyphs.of_character(letter), code);
            let mut capitals = letter.to_uppercase();
            if let (Some(capital), None) = (capitals.next(), capitals.next())
                && !capital.is_ascii()
            {
                codes.set(glyphs.of_character(capital), code);
            }
        }
        Ok(Chosen {
            codes,
            language: Language::with_dictionary(Dictionary::new(file)),
        })
    }
}

/// Gives each letter beyond ASCII one of the codes above 127.
#[derive(Default)]
struct Alphabet {
    codes: BTreeMap<char, u8>,
    overflowed: bool,
}

impl Alphabet {
    /// `None` for a word with punctuation in it, which no run of letters could match.
    fn encode(&mut self, word: &str, marks: &str) -> Option<Vec<u8>> {
        let code = |character: char| match character {
            _ if character.is_ascii_alphabetic() || marks.contains(character) => {
                Some(character as u8)
            }
            _ if character.is_alphabetic() || is_combining_mark(character) => self.code(character),
            _ => None,
        };
        word.chars()
            .flat_map(char::to_lowercase)
            .map(code)
            .collect()
    }

    fn code(&mut self, letter: char) -> Option<u8> {
        if let Some(&code) = self.codes.get(&letter) {
            return Some(code);
        }
        let code = u8::try_from(128 + self.codes.len()).ok();
        self.overflowed |= code.is_none();
        self.codes.insert(letter, code?);
        code
    }
}

fn hinted_encoding(text: &[u8]) -> &'static Encoding {
    let text = String::from_utf8_lossy(text).to_ascii_lowercase();
    let hinted = ENCODING_HINTS
        .iter()
        .find(|(hints, _)| hints.iter().any(|hint| text.contains(hint)));
    hinted.map_or(encoding_rs::WINDOWS_1252, |&(_, encoding)| encoding)
}

fn tex_file(format: &str, name: &str) -> Option<PathBuf> {
    let own = env::var_os("TEXMFHOME").map(PathBuf::from);
    let trees = own.into_iter().chain(TEX_TREES.map(PathBuf::from));
    let mut paths = trees.map(|tree| {
        tree.join("tex/generic/hyph-utf8/patterns")
            .join(format)
            .join(name)
    });
    paths.find(|path| path.is_file()).or_else(|| {
        let output = Command::new("kpsewhich")
            .arg(name)
            .stdin(Stdio::null())
            .output()
            .ok()?;
        Some(PathBuf::from(
            str::from_utf8(&output.stdout).ok()?.trim_end(),
        ))
        .filter(|path| path.is_file())
    })
}
