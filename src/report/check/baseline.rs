//! Runs groff alone on the author's own files.
//!
//! kpfill understands some input that groff needs to be told about, such as UTF-8 without `-k`.
//! Such a document has more than one baseline: the user's command, and that command with what
//! groff lacks. Every one of them is made of groff's own programs.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::proof::{Groff, GroffError, Proof};
use super::source::{Encoding, Source};

/// The options of the preprocessors that soelim would show an included file to.
const PREPROCESSORS: [&str; 8] = ["-t", "-e", "-p", "-R", "-g", "-G", "-j", "-J"];
const ANY_PATTERNS: &str = "kp-any.tex";
const HYPHENS_MACROS: &str = include_str!("../../../macros/hyphens.tmac");

/// One way to have groff alone read the document.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    /// Options beside the user's.
    options: Vec<&'static str>,
    /// Whether soelim runs in front of groff. With `-s` it runs after preconv, which then never
    /// sees the included files.
    soelim_first: bool,
}

impl Reading {
    /// Whether it is the user's command and no more.
    pub fn is_as_given(&self) -> bool {
        *self == Reading::default()
    }
}

/// The pages of a narrow setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pages {
    /// So long that hardly any header or footnote interrupts the text.
    Long,
    Usual,
}

/// groff, and the author's files.
pub struct Baseline<'a> {
    groff: &'a Groff,
    source: &'a Source,
    /// What groff is given for each input: its name, or a copy if it cannot be read twice.
    paths: Vec<PathBuf>,
    _copies: Option<TempDir>,
}

impl<'a> Baseline<'a> {
    pub fn new(groff: &'a Groff, source: &'a Source) -> Result<Self, GroffError> {
        let (mut paths, mut copies) = (Vec::new(), None);
        for (number, input) in source.inputs().iter().enumerate() {
            if input.is_stdin() || can_be_read_again(&input.path) {
                paths.push(input.path.clone());
            } else {
                let dir = copies.take().map_or_else(tempfile::tempdir, Ok)?;
                let copy = dir.path().join(number.to_string());
                fs::write(&copy, &input.bytes)?;
                paths.push(copy);
                copies = Some(dir);
            }
        }
        Ok(Baseline {
            groff,
            source,
            paths,
            _copies: copies,
        })
    }

    /// The readings that kpfill may rightly agree with, the likeliest first. If kpfill
    /// `chose_preprocessors` itself, it has looked for their input in included files too.
    pub fn readings(&self, chose_preprocessors: bool) -> Vec<Reading> {
        let reading = |options: &[&'static str], soelim_first| Reading {
            options: options.into(),
            soelim_first,
        };
        let mut readings = Vec::new();
        if self.source.declared_encoding().is_none() {
            let inputs = self.source.inputs().iter();
            for encoding in inputs.filter_map(|input| Encoding::of(&input.bytes)) {
                let reading = reading(&[encoding.option()], false);
                // preconv would rewrite such a name, and the file would be missing on both sides.
                if !readings.contains(&reading) && !self.source.has_unicode_file_name() {
                    readings.push(reading);
                }
            }
        }
        let place = if self.has(&["-k", "-D"]) {
            0
        } else {
            readings.len()
        };
        readings.insert(place, Reading::default());
        if chose_preprocessors && self.source.has_includes() {
            for mut reading in readings.clone() {
                reading.options.push("-s");
                readings.push(reading);
            }
        }
        if (self.source.includes_unicode() || self.source.has_unicode_file_name())
            && (chose_preprocessors || self.soelim_changes_nothing())
        {
            readings.push(reading(&[Encoding::Utf8.option()], true));
        }
        readings
    }

    /// Whether the preprocessors would leave the included files alone if they saw them.
    fn soelim_changes_nothing(&self) -> bool {
        if !self.has(&PREPROCESSORS) {
            return true;
        }
        let texts = |options: &[&'static str]| {
            let reading = Reading {
                options: options.into(),
                soelim_first: false,
            };
            let lines = self.set(&reading).ok()?.lines.into_iter();
            Some(lines.map(|line| line.text).collect::<Vec<_>>())
        };
        texts(&[]) == texts(&["-s"])
    }

    fn has(&self, options: &[&str]) -> bool {
        let mut arguments = self.groff.arguments().iter();
        arguments.any(|argument| options.iter().any(|option| argument == option))
    }

    /// The pages that groff alone sets.
    pub fn set(&self, reading: &Reading) -> Result<Proof, GroffError> {
        self.run(reading, &[]).map_err(|error| match error {
            GroffError::Failed(failure) => GroffError::FailedAlone(failure),
            error => error,
        })
    }

    /// The document broken wherever groff can break it, as `macros/hyphens.tmac` describes.
    pub fn set_narrow(
        &self,
        reading: &Reading,
        pages: Pages,
        any_patterns: bool,
    ) -> Result<Proof, GroffError> {
        let dir = tempfile::tempdir()?;
        fs::write(dir.path().join("kp-hyphens.tmac"), HYPHENS_MACROS)?;
        let mut options: Vec<OsString> = vec!["-E".into(), "-M".into(), dir.path().into()];
        if pages == Pages::Long {
            options.push("-rkp-long-pages=1".into());
        }
        if any_patterns {
            let patterns: String = ('a'..='z').map(|letter| format!("1{letter}1\n")).collect();
            fs::write(dir.path().join(ANY_PATTERNS), patterns)?;
            options.push("-rkp-any-patterns=1".into());
        }
        options.push("-mkp-hyphens".into());
        self.run(reading, &options)
    }

    fn run(&self, reading: &Reading, first: &[OsString]) -> Result<Proof, GroffError> {
        let (options, stdin) = (self.options(reading), self.source.stdin());
        let files = self.paths.iter().map(OsString::from);
        let files: Vec<OsString> = ["--".into()].into_iter().chain(files).collect();
        if !reading.soelim_first {
            return self.groff.run(first, &[options, files].concat(), stdin);
        }
        let arguments = self.soelim_options().chain(files);
        let (document, messages) = self.groff.soelim(arguments, stdin)?;
        let mut proof = self.groff.run(first, &options, &document)?;
        proof.messages.extend(messages);
        Ok(proof)
    }

    /// What a reading adds to the options with which kpfill's output is set. That output is ASCII,
    /// so those may lack the user's `-K`.
    fn options(&self, reading: &Reading) -> Vec<OsString> {
        let declared = self.source.declared_encoding();
        let declared = declared.map(|name| OsString::from(format!("-K{name}")));
        let declared = declared.filter(|option| !self.groff.arguments().contains(option));
        let added = reading.options.iter().map(OsString::from);
        declared.into_iter().chain(added).collect()
    }

    fn soelim_options(&self) -> impl Iterator<Item = OsString> {
        let arguments = self.groff.arguments().iter();
        arguments
            .filter(|argument| *argument == "-C" || argument.as_encoded_bytes().starts_with(b"-I"))
            .cloned()
    }

    /// The command of a reading, as a user would type it.
    pub fn command(&self, reading: &Reading) -> String {
        let files = self.source.inputs().iter();
        let files = files.map(|input| OsString::from(&input.path));
        let groff = ["groff".into()].into_iter();
        let groff = groff.chain(self.groff.arguments().iter().cloned());
        let groff = groff.chain(self.options(reading));
        if !reading.soelim_first {
            return shell_words(groff.chain(files));
        }
        let soelim = ["soelim".into()].into_iter().chain(self.soelim_options());
        let soelim = shell_words(soelim.chain(files));
        format!("{soelim} | {}", shell_words(groff))
    }
}

/// A pipe is empty once kpfill has read it, and `/dev/stdin` is another file for groff.
fn can_be_read_again(path: &Path) -> bool {
    let is_descriptor = ["/dev/stdin", "/dev/fd", "/proc"].map(|dir| path.starts_with(dir));
    path.is_file() && !is_descriptor.contains(&true)
}

fn shell_words(words: impl Iterator<Item = OsString>) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "-_.,/=+:".contains(letter);
    let quoted = words.map(|word| match word.to_string_lossy() {
        word if word.chars().all(is_plain) => word.into_owned(),
        word => format!("'{}'", word.replace('\'', r"'\''")),
    });
    quoted.collect::<Vec<_>>().join(" ")
}
