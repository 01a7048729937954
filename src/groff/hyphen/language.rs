//! One hyphenation language: its pattern files and the author's exceptions.

use std::cell::{RefCell, RefMut};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::groff::hyphen::patterns::{Dictionary, PatternFile, split_exception};

/// The value of `.hy`.
#[derive(Clone, Copy, Debug)]
pub struct Mode(pub u32);

impl Mode {
    const NOT_LAST_TWO: u32 = 4;
    const NOT_FIRST_TWO: u32 = 8;
    const LAST_ONE: u32 = 16;
    const FIRST_ONE: u32 = 32;

    /// The fewest letters before a hyphen.
    pub fn head(self) -> usize {
        2 + self.flag(Mode::NOT_FIRST_TWO) - self.flag(Mode::FIRST_ONE)
    }

    /// The fewest letters after a hyphen.
    pub fn tail(self) -> usize {
        2 + self.flag(Mode::NOT_LAST_TWO) - self.flag(Mode::LAST_ONE)
    }

    fn flag(self, bit: u32) -> usize {
        usize::from(self.0 & bit != 0)
    }
}

/// A pattern file as `.hpf` met it.
#[derive(Debug, PartialEq, Eq)]
pub struct Source {
    pub text: Vec<u8>,
    /// The state of `.hpfcode`.
    pub codes: [u8; 256],
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Loaded {
    source: Arc<Source>,
    /// `.hpf` drops the patterns of earlier files, but not their exceptions.
    has_patterns: bool,
}

#[derive(Debug, Default)]
pub struct Language {
    files: Vec<Loaded>,
    /// Built on first use, and kept with the files it came from: a document that changes language
    /// loads the same ones again and again.
    built: RefCell<Option<(Vec<Loaded>, Dictionary)>>,
    /// From `.hw`.
    words: FxHashMap<Vec<u8>, Vec<usize>>,
}

impl Language {
    /// A language whose dictionary does not come through `.hpf`.
    pub fn with_dictionary(dictionary: Dictionary) -> Language {
        Language {
            built: RefCell::new(Some((Vec::new(), dictionary))),
            ..Language::default()
        }
    }

    pub fn drop_patterns(&mut self) {
        for file in &mut self.files {
            file.has_patterns = false;
        }
    }

    pub fn load(&mut self, source: Source) {
        let known = self.files.iter().position(|file| *file.source == source);
        let source = known.map_or_else(|| Arc::new(source), |at| self.files.remove(at).source);
        self.files.push(Loaded {
            source,
            has_patterns: true,
        });
    }

    /// Adds a word of hyphenation codes with `-` at its points.
    pub fn add_word(&mut self, word: &[u8]) {
        let (letters, points) = split_exception(word);
        self.words.insert(letters, points);
    }

    /// Calls `point` with the number of letters before each place where the run may break.
    pub fn points(&self, letters: &[u8], mode: Mode, point: impl FnMut(usize)) {
        let length = letters.len();
        if let Some(points) = self.words.get(letters) {
            // The author's own points hold in every mode.
            return points
                .iter()
                .copied()
                .filter(|&at| at < length)
                .for_each(point);
        }
        let mut dictionary = self.dictionary();
        let leaves_tail = |at: usize| at + mode.tail() <= length;
        match dictionary.exception(letters) {
            // troff checks an exception's first two points against the head alone.
            Some(points) => {
                let allowed =
                    |&at: &usize| at >= mode.head() && at < length && (at <= 2 || leaves_tail(at));
                points.iter().copied().filter(allowed).for_each(point);
            }
            None if length < mode.head() + mode.tail() => {}
            None => {
                let allowed = |&at: &usize| at >= mode.head() && leaves_tail(at);
                let points = dictionary.points(letters).into_iter();
                points.filter(allowed).for_each(point);
            }
        }
    }

    /// Builds the dictionary, unless that is done.
    pub fn dictionary(&self) -> RefMut<'_, Dictionary> {
        RefMut::map(self.built.borrow_mut(), |built| {
            built.take_if(|(files, _)| *files != self.files);
            let build = || (self.files.clone(), self.build());
            &mut built.get_or_insert_with(build).1
        })
    }

    fn build(&self) -> Dictionary {
        let mut all = PatternFile::default();
        for Loaded {
            source,
            has_patterns,
        } in &self.files
        {
            let file = PatternFile::parse(&source.text);
            let code = |&byte: &u8| match byte {
                b'0'..=b'9' => byte,
                _ => source.codes[usize::from(byte)],
            };
            for pattern in file.patterns.iter().filter(|_| *has_patterns) {
                all.patterns.push(pattern.iter().map(code));
            }
            for word in file.exceptions.iter() {
                all.exceptions.push(word.iter().map(code));
            }
        }
        Dictionary::new(all)
    }
}
