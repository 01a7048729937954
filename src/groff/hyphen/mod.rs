//! Hyphenates words as the user's troff would, by following the requests that troff obeys.

pub mod chosen;
mod codes;
mod language;
mod patterns;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use self::chosen::Chosen;
use self::codes::Codes;
use self::language::{Language, Mode, Source};
use crate::groff::font::glyph::{Glyph, Glyphs};
use crate::groff::hyphen::patterns::MAX_WORD;
use crate::groff::install::{FileError, Installation, Version, read_file};
use crate::groff::request::Request;
use crate::groff::{languages, startup};

const HYPHEN: Glyph = Glyph::byte(b'-');

/// Patterns that cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum HyphenationError {
    #[error(
        "cannot find the hyphenation patterns '{0}' on groff's macro path; install the full groff \
         package (apt install groff), or name their directory with -M"
    )]
    MissingFile(String),
    #[error(
        "no hyphenation patterns for language '{name}': groff has none, and TeX's are not \
         installed; install them (apt install texlive-lang-{package}), or name a file with --patterns"
    )]
    MissingLanguage { name: String, package: &'static str },
    #[error(
        "no hyphenation patterns for language '{0}' in groff or TeX; give a code or name such as \
         pt, en_GB or german, or name a file with --patterns"
    )]
    UnknownLanguage(String),
    #[error("{}: no hyphenation patterns in this file; expected \\patterns{{...}} or a list like 'a1b 2bc'", .0.display())]
    NoPatterns(PathBuf),
    #[error("{}: the patterns use more than 128 letters beyond ASCII", .0.display())]
    TooManyLetters(PathBuf),
    #[error(transparent)]
    File(#[from] FileError),
}

impl HyphenationError {
    fn missing(language: &str) -> HyphenationError {
        let name = language.to_owned();
        match languages::find(language) {
            Some(&languages::Language { package, .. }) => Self::MissingLanguage { name, package },
            None => Self::UnknownLanguage(name),
        }
    }
}

/// troff's hyphenation state: languages, their patterns and exceptions, and hyphenation codes.
#[derive(Debug)]
pub struct Hyphenator {
    installation: Installation,
    codes: Codes,
    file_codes: [u8; 256],
    languages: FxHashMap<String, Language>,
    /// Overrides every language.
    chosen: Option<Chosen>,
    choice: Option<Choice>,
    /// Earlier choices, which a document may come back to.
    set_aside: FxHashMap<Choice, Chosen>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
enum Choice {
    Language(String),
    File(PathBuf),
}

impl Hyphenator {
    /// The state before troff reads its startup files.
    pub fn new(installation: Installation) -> Hyphenator {
        Hyphenator {
            installation,
            codes: Codes::default(),
            file_codes: std::array::from_fn(|byte| (byte as u8).to_ascii_lowercase()),
            languages: FxHashMap::default(),
            chosen: None,
            choice: None,
            set_aside: FxHashMap::default(),
        }
    }

    /// Builds the dictionaries now, which takes some milliseconds, for a caller that would
    /// otherwise be waiting for troff.
    pub fn prepare(&self) {
        for language in self.languages.values().filter(|_| self.chosen.is_none()) {
            language.dictionary();
        }
    }

    /// `.hpf`, or `.hpfa` with `append`. The dictionary is built when a word first needs it.
    pub fn load(
        &mut self,
        language: &str,
        file: &str,
        append: bool,
    ) -> Result<(), HyphenationError> {
        let language = self.languages.entry(language.into()).or_default();
        // troff drops the old patterns even if it cannot read the new ones.
        if !append {
            language.drop_patterns();
        }
        let path = self.installation.macro_file(file);
        let path = path.ok_or_else(|| HyphenationError::MissingFile(file.into()))?;
        language.load(Source {
            text: read_file(&path)?,
            codes: self.file_codes,
        });
        Ok(())
    }

    /// One pair of `.hcode`.
    pub fn set_code(&mut self, glyph: Glyph, like: Glyph) {
        // From 1.24 the second character lends its code. Before, it was the code.
        let lends = self.installation.is_at_least(Version(1, 24));
        match like.as_byte() {
            Some(digit) if digit.is_ascii_digit() => {}
            Some(code) if !lends || glyph == like => self.codes.set(glyph, code),
            _ if lends => self.codes.set(glyph, self.codes.get(like)),
            _ => {}
        }
    }

    /// One pair of `.hpfcode`.
    pub fn set_file_code(&mut self, from: u8, to: u8) {
        self.file_codes[usize::from(from)] = to;
    }

    /// One pair of `.trin`.
    pub fn translate_input(&mut self, from: Glyph, to: Glyph) {
        self.codes.translate(from, to);
    }

    /// The glyph that `.trin` makes of an input character: the one to measure for an 8-bit byte.
    pub fn translated(&self, glyph: Glyph) -> Glyph {
        self.codes.translated(glyph)
    }

    /// One word of `.hw`, with `-` at its points.
    pub fn add_exception(&mut self, language: &str, word: &[Glyph]) {
        let code = |&glyph: &Glyph| match &self.chosen {
            _ if glyph == HYPHEN => b'-',
            Some(_) => self.code(glyph),
            None => self.codes.get(glyph),
        };
        let codes: Vec<u8> = word.iter().map(code).collect();
        let language = match &mut self.chosen {
            Some(chosen) => &mut chosen.language,
            None => self.languages.entry(language.into()).or_default(),
        };
        // troff starts a new word after a character that is not a letter.
        codes
            .split(|&code| code == 0)
            .for_each(|run| language.add_word(run));
    }

    /// Overrides every language with groff's own patterns for `name`, or else with TeX's.
    pub fn use_language(
        &mut self,
        name: &str,
        glyphs: &mut Glyphs,
    ) -> Result<(), HyphenationError> {
        self.choose(Choice::Language(name.into()), |this| {
            for code in languages::pattern_codes(name) {
                if let Some(chosen) = this.groff_language(&code, glyphs) {
                    return Ok(chosen);
                }
                if let Some(chosen) = Chosen::from_tex(&code, glyphs)? {
                    return Ok(chosen);
                }
            }
            Err(HyphenationError::missing(name))
        })
    }

    /// Overrides every language with a TeX pattern file, in UTF-8 or an 8-bit encoding.
    pub fn use_patterns(
        &mut self,
        path: &Path,
        glyphs: &mut Glyphs,
    ) -> Result<(), HyphenationError> {
        self.choose(Choice::File(path.into()), |_| Chosen::read(path, glyphs))
    }

    /// Hyphenates as the document asks again.
    pub fn use_documents_patterns(&mut self) {
        self.set_aside
            .extend(self.choice.take().zip(self.chosen.take()));
    }

    fn choose(
        &mut self,
        choice: Choice,
        read: impl FnOnce(&Hyphenator) -> Result<Chosen, HyphenationError>,
    ) -> Result<(), HyphenationError> {
        if self.choice.as_ref() != Some(&choice) {
            let chosen = self
                .set_aside
                .remove(&choice)
                .map_or_else(|| read(self), Ok)?;
            self.use_documents_patterns();
            (self.choice, self.chosen) = (Some(choice), Some(chosen));
        }
        Ok(())
    }

    /// The glyph's hyphenation code; 0 if it is not a letter.
    pub fn code(&self, glyph: Glyph) -> u8 {
        let codes = self
            .chosen
            .as_ref()
            .map_or(&self.codes, |chosen| &chosen.codes);
        codes.get(self.translated(glyph))
    }

    /// Replaces `out` with each `i` such that a hyphen may go before `word[i]` under `.hy mode`.
    /// Every run of letters in the word is hyphenated by itself.
    pub fn points(&self, language: &str, word: &[Glyph], mode: u32, out: &mut Vec<usize>) {
        out.clear();
        let chosen = self.chosen.as_ref().map(|chosen| &chosen.language);
        let Some(language) = chosen.or_else(|| self.languages.get(language)) else {
            return;
        };
        let mode = Mode(mode);
        let length = word.iter().filter(|&&glyph| glyph != HYPHEN).count();
        if mode.0 == 0 || length < mode.head() + mode.tail() {
            return;
        }
        let mut letters = [0; MAX_WORD];
        let mut start = 0;
        while let Some(rest @ [_, ..]) = word.get(start..) {
            let codes = rest
                .iter()
                .map(|&glyph| self.code(glyph))
                .take_while(|&code| code != 0);
            let run = letters
                .iter_mut()
                .zip(codes)
                .map(|(slot, code)| *slot = code)
                .count();
            if run >= 2 {
                language.points(&letters[..run], mode, |before| out.push(start + before));
            }
            start += run.max(1);
        }
    }

    /// The state that `groff -m<tag>` would hyphenate with, if that loads patterns.
    fn groff_language(&self, tag: &str, glyphs: &mut Glyphs) -> Option<Chosen> {
        let (file, is_english) = (format!("{tag}.tmac"), matches!(tag, "en" | "us"));
        if !is_english {
            self.installation.macro_file(&file)?;
        }
        let mut fresh = Hyphenator::new(self.installation.clone());
        let mut loaded = fresh.run_file("troffrc", glyphs);
        // groff 1.22.4 has no file for English, which it starts in and calls "us".
        if loaded.as_deref() != Some("us") || !is_english {
            loaded = fresh.run_file(&file, glyphs);
        }
        let language = fresh.languages.remove(&loaded?)?;
        Some(Chosen {
            codes: fresh.codes,
            language,
        })
    }

    /// Obeys the hyphenation requests in a macro file. Returns the last language given patterns.
    fn run_file(&mut self, file: &str, glyphs: &mut Glyphs) -> Option<String> {
        let requests = startup::requests(&self.installation, self.installation.device(), file);
        for request in &requests {
            self.obey(request, glyphs);
        }
        let last = requests.into_iter().rfind(|request| request.name == "hpf");
        last.map(|request| request.context)
    }

    /// From 1.24 a file's name is the rest of the line, less a quote at its start.
    fn file_name(&self, request: &Request) -> Option<String> {
        if !self.installation.is_at_least(Version(1, 24)) {
            return request.words().next();
        }
        let name = String::from_utf8_lossy(&request.arguments);
        // The macro that announces the request may have closed the quote.
        Some(name.trim_matches('"').to_owned()).filter(|name| !name.is_empty())
    }

    /// Follows a request. False if it is not about hyphenation.
    pub fn obey(&mut self, request: &Request, glyphs: &mut Glyphs) -> bool {
        let (name, language) = (request.name.as_str(), &request.context);
        match name {
            // troff reports a missing file itself, and goes on without it.
            "hpf" | "hpfa" => {
                if let Some(file) = self.file_name(request) {
                    _ = self.load(language, &file, name == "hpfa");
                }
            }
            "hcode" | "trin" => {
                for pair in glyphs.take_all(&request.arguments).chunks(2) {
                    match (name, pair) {
                        ("hcode", &[Some(glyph), Some(like)]) => self.set_code(glyph, like),
                        (_, &[Some(from), Some(to)]) => self.translate_input(from, to),
                        _ => {}
                    }
                }
            }
            "hpfcode" => {
                let codes: Vec<u8> = request
                    .words()
                    .map_while(|word| word.parse().ok())
                    .collect();
                codes
                    .chunks_exact(2)
                    .for_each(|pair| self.set_file_code(pair[0], pair[1]));
            }
            "hw" => {
                for word in request.arguments.split(u8::is_ascii_whitespace) {
                    let word: Vec<Glyph> = glyphs.take_all(word).into_iter().flatten().collect();
                    self.add_exception(language, &word);
                }
            }
            _ => return false,
        }
        true
    }
}

#[cfg(test)]
mod tests;
