//! What a caller gives to [`fill`](crate::fill), and what comes back.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::PathBuf;

use super::restart::PagesWanted;
use crate::groff::font::device::DeviceError;
use crate::groff::font::file::FontError;
use crate::groff::hyphen::HyphenationError;
use crate::groff::install::InstallationError;
use crate::groff::options::GroffOptions;
use crate::groff::process::coprocess::Lost;
use crate::input::{Insertions, SourceError};
use crate::report::pages::PageEnd;
use crate::report::remark::Remark;
use crate::report::stats::{Figures, Stats};
use crate::settings::Settings;
use crate::troff::tool::{Tool, Tools};

/// How to fill a document.
#[derive(Clone, Debug, Default)]
pub struct Job {
    /// The options that groff will be given.
    pub groff: GroffOptions,
    /// The parameters of line breaking, until the document changes them.
    pub settings: Settings,
    /// Hyphenate in this language, whatever `.hla` says. It is the setting `language`.
    pub language: Option<String>,
    /// Hyphenate with this file of TeX patterns, whatever the document asks for.
    pub patterns: Option<PathBuf>,
    /// Mend widows, orphans and short last pages. The document is then held in memory.
    pub pages: bool,
    /// Describe the breaking of each paragraph in a [`Note::Trace`].
    pub trace: bool,
    /// Save a little time by leaving [`Stats::rivers`] at 0. Rivers are still avoided.
    pub skip_rivers: bool,
}

impl Job {
    /// The same job, with `language` and `pages` alike in its fields and in its settings.
    pub(super) fn harmonised(&self) -> Job {
        let mut job = self.clone();
        // Neither value can be refused.
        if let Some(language) = &self.language {
            _ = job.settings.set("language", language);
        }
        if self.pages {
            _ = job.settings.set("pages", "on");
        }
        job.language = job.settings.language().map(String::from);
        job.pages = job.settings.mends_pages();
        job
    }
}

/// What the command knows of a run beyond its [`Job`].
#[derive(Clone, Debug, Default)]
pub struct Invocation {
    /// groff's options that bear on the plan, and that [`GroffOptions`] has no field for.
    pub options: Vec<OsString>,
    /// kpfill starts groff itself, with whatever preprocessors the document turns out to need.
    pub completes_options: bool,
    /// Set unless the document is on standard input.
    pub insertions: Option<Insertions>,
    /// Give a [`Note::Progress`] even without [`Job::pages`].
    pub shows_progress: bool,
    /// Lines of troff to go before the document's own.
    pub preamble: Vec<u8>,
    /// Where a pass notes that the document has the setting `pages`.
    pub pages_wanted: PagesWanted,
    /// Nobody will read the list of faults at page ends, for which groff has to be run.
    pub skips_page_faults: bool,
    /// The thread is kpfill's own, so it may be held to one processor.
    pub owns_thread: bool,
    /// The inputs are whole files, so that reading ahead never waits for a writer.
    pub reads_ahead: bool,
    /// Called once all of the output has been written and flushed, if that is before kpfill has
    /// cleared up.
    pub on_written: Option<fn()>,
}

impl Invocation {
    /// The letters of the [`Invocation::options`].
    pub const LETTERS: &str = "oDacgGjJNSUX";
}

/// One file of a document.
pub struct Input {
    /// Its name in messages, or `-` for standard input.
    pub name: String,
    /// Its bytes, in any encoding that kpfill reads.
    pub reader: Box<dyn Read + Send>,
}

/// Something to tell the user while the work goes on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// A doubt or a loss of quality. The document is still whole.
    Warning(String),
    /// A line that is looser than the setting `warn-loose`, or a `looseness` that cannot be had.
    Remark(Remark),
    /// The feasible breaks of one paragraph.
    Trace(String),
    /// The page that a pass of [`Job::pages`] has reached.
    Progress {
        /// The pass, counted from 1.
        pass: u8,
        /// The page number.
        page: i64,
    },
}

/// What a run found out.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// What was planned and what was not.
    pub stats: Stats,
    /// The options of the [`Job`], completed by what the document showed that it needs.
    pub groff: GroffOptions,
    /// The files that the document reads besides the [`Input`]s, as they were found: those that it
    /// includes under any condition, its own macro files, and the data of its preprocessors.
    pub files: Vec<PathBuf>,
    /// The preprocessors that the document needs, and that the options did not name.
    pub(crate) lacking: Tools,
    /// A setting in the document has named a language.
    pub(crate) names_language: bool,
    /// What [`Stats::pages`] lists, with more about each.
    pub(crate) page_ends: Vec<PageEnd>,
}

impl Outcome {
    pub(crate) fn figures(&self) -> Figures<'_> {
        Figures::new(&self.stats, &self.page_ends)
    }

    /// The options with which groff sets the output to show its pages. It stays in its safer mode.
    pub(super) fn proof_arguments(&self, invocation: &Invocation) -> Vec<OsString> {
        let mut arguments = [self.groff.arguments(), self.other_switches()].concat();
        let mut words = invocation.options.iter().cloned();
        while let Some(option) = words.next() {
            let is = |letters: &[u8]| matches!(option.as_encoded_bytes(), [b'-', it] if letters.contains(it));
            let value = is(b"oD").then(|| words.next()).flatten();
            if is(b"DgGjJN") {
                arguments.extend([option].into_iter().chain(value));
            }
        }
        arguments
    }

    /// The options for those of the lacking preprocessors that [`Outcome::groff`] cannot hold.
    pub(crate) fn other_switches(&self) -> Vec<OsString> {
        let has_no_field = |tool: &Tool| !GroffOptions::default().add(*tool);
        let tools = self.lacking.iter().filter(has_no_field);
        tools.map(|tool| tool.switch().into()).collect()
    }
}

/// Why a document could not be filled. As much of it as could be read has still been written.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(#[from] pub(super) Cause);

#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("{0}: {1}")]
    Input(String, io::Error),
    #[error(transparent)]
    Source(#[from] SourceError),
    #[error(transparent)]
    Installation(#[from] InstallationError),
    #[error(transparent)]
    Device(#[from] DeviceError),
    #[error(transparent)]
    Font(#[from] FontError),
    #[error(transparent)]
    Hyphenation(#[from] HyphenationError),
    #[error(
        "groff has no macro package for -m{0}; install the full groff package (apt install \
         groff), or name the package's directory with -M"
    )]
    Package(String),
    #[error(
        "groff has no macro package for -m{0}: it is gone since groff 1.24, and -Tpdf has the \
         macros for links and bookmarks; {advice}",
        advice = if .0 == "spdf" { "use -ms -Tpdf" } else { "leave the option out" }
    )]
    Retired(String),
    #[error("{0}; check groff's installation (apt install groff) and the options given")]
    Probe(Lost),
    #[error("{}", .0.join("\n"))]
    Settings(Vec<String>, Box<Outcome>),
}

impl Error {
    /// What the run found out, if nothing was wrong but some of the document's settings.
    pub(crate) fn outcome(&self) -> Option<&Outcome> {
        match &self.0 {
            Cause::Settings(_, outcome) => Some(outcome),
            _ => None,
        }
    }

    /// Whether the reader of the output has gone away.
    pub fn is_broken_pipe(&self) -> bool {
        matches!(&self.0, Cause::Output(error) if error.kind() == io::ErrorKind::BrokenPipe)
    }
}
