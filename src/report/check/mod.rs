//! Sets a document with and without kpfill, and compares the two.

mod baseline;
pub mod compare;
pub mod proof;
pub mod source;
pub mod spacing;

use std::{fmt, panic, thread};

use serde::Serialize;

use baseline::{Baseline, Pages, Reading};
use compare::{Comparison, Difference, Harm, LooserLine, errors_in};
use proof::{Groff, GroffError, Proof};
use source::Source;
use spacing::{Margins, Spacing, gap_ratios};

/// What the check must know of how kpfill was run. The default suits any run, at the price of
/// accepting a hyphen between any two letters of a word that groff would hyphenate.
#[derive(Clone, Copy, Debug, Default)]
pub struct Planning {
    /// kpfill hyphenated by the document's patterns, and not by `--language` or `--patterns`.
    pub with_groffs_patterns: bool,
    /// kpfill found that the document needs a preprocessor that the user did not name.
    pub chose_preprocessors: bool,
}

/// One of the two settings, with its figures.
#[derive(Debug, Serialize)]
pub struct Setting {
    /// What groff set.
    #[serde(skip)]
    pub proof: Proof,
    /// For each line that is justified, its gap in natural spaces.
    #[serde(skip)]
    pub ratios: Vec<Option<f64>>,
    /// How evenly it is set.
    #[serde(flatten)]
    pub spacing: Spacing,
}

/// What kpfill did to a document.
#[derive(Debug, Serialize)]
pub struct Check {
    /// Whether there are no differences.
    pub sound: bool,
    /// The document as groff alone sets it.
    #[serde(rename = "groff")]
    pub plain: Setting,
    /// The document as groff sets it after kpfill.
    #[serde(rename = "kpfill")]
    pub filled: Setting,
    /// Whatever differs, other than breaks and spacing.
    pub differences: Vec<Difference>,
    /// The loose lines that are looser than any of groff's in the same paragraph.
    pub looser: Vec<LooserLine>,
    /// The command that made groff's own setting.
    pub baseline: String,
    /// What limits the verdict, in sentences.
    pub notes: Vec<String>,
}

/// How kpfill's setting compares with one reading of the source.
#[derive(Default)]
struct Findings {
    differences: Vec<Difference>,
    looser: Vec<LooserLine>,
    notes: Vec<String>,
}

impl Check {
    /// Sets `source` and `filled`, which is the output of any run of kpfill on it.
    pub fn run(groff: &Groff, source: &Source, filled: &[u8]) -> Result<Check, GroffError> {
        Check::run_after(Planning::default(), groff, source, filled)
    }

    /// The same, for a run of which more is known.
    pub fn run_after(
        planning: Planning,
        groff: &Groff,
        source: &Source,
        filled: &[u8],
    ) -> Result<Check, GroffError> {
        let baseline = Baseline::new(groff, source)?;
        let readings = baseline.readings(planning.chose_preprocessors);
        let (first, filled) = both(|| baseline.set(&readings[0]), || groff.set_filled(filled));
        let (filled, failure) = match filled {
            Err(GroffError::Failed(failure)) => (Proof::default(), Some(failure)),
            filled => (filled?, None),
        };
        let judge = |reading, plain: Result<Proof, GroffError>| {
            let plain = plain?;
            let narrow =
                |pages| baseline.set_narrow(reading, pages, !planning.with_groffs_patterns);
            let findings = match &failure {
                Some(failure) => Findings::of_failure(failure),
                None => Findings::of(&plain, &filled, source, planning, narrow),
            };
            Ok((reading, plain, findings))
        };
        // preconv rewrites the names of files too. A reading that loses a file by that must not
        // excuse kpfill for losing it.
        let distance = |judged: &Result<(&Reading, Proof, Findings), GroffError>| match judged {
            Ok((_, plain, findings)) => {
                let unopened = errors_in(plain).filter(|error| error.contains(" open '"));
                (unopened.count(), findings.differences.len())
            }
            Err(_) => (usize::MAX, 0),
        };
        let mut nearest = judge(&readings[0], first);
        for reading in &readings[1..] {
            if distance(&nearest) > (0, 0) {
                let other = judge(reading, baseline.set(reading));
                nearest = std::cmp::min_by_key(nearest, other, distance);
            }
        }
        let (reading, plain, mut findings) = nearest?;
        let command = baseline.command(reading);
        if !reading.is_as_given() {
            let note = "groff alone needs more options to read this document; it was run as";
            findings.notes.push(format!("{note}: {command}"));
        }
        if let Some((error, _)) = errors_in(&plain).zip(errors_in(&filled)).next() {
            let note = format!("groff alone reports an error too: {error}");
            findings.notes.push(note);
        }
        Ok(Check::new([plain, filled], findings, command))
    }

    /// Why groff alone cannot set `source`, if it cannot.
    pub(crate) fn failure_alone(groff: &Groff, source: &Source) -> Option<GroffError> {
        let failure = Baseline::new(groff, source).ok()?.set(&Reading::default());
        failure
            .err()
            .filter(|error| matches!(error, GroffError::FailedAlone(_)))
    }

    fn new(proofs: [Proof; 2], findings: Findings, baseline: String) -> Check {
        let margins = Margins::of(&proofs.each_ref());
        let [plain, filled] = proofs.map(|proof| {
            let ratios = gap_ratios(&proof, &margins);
            let spacing = Spacing::of(&proof, &ratios);
            Setting {
                proof,
                ratios,
                spacing,
            }
        });
        Check {
            sound: findings.differences.is_empty(),
            plain,
            filled,
            differences: findings.differences,
            looser: findings.looser,
            baseline,
            notes: findings.notes,
        }
    }

    /// Both settings, under the names that the user sees.
    pub(crate) fn settings(&self) -> [(&'static str, &Setting); 2] {
        [("groff", &self.plain), ("kpfill", &self.filled)]
    }

    /// The result in a sentence.
    pub(crate) fn verdict(&self) -> &'static str {
        if self.sound {
            "sound: the same words in the same fonts, margins kept, no guard stood down, no new warning"
        } else {
            "not sound: kpfill changes more than the breaks and the spacing"
        }
    }
}

impl Findings {
    fn of(
        plain: &Proof,
        filled: &Proof,
        source: &Source,
        planning: Planning,
        narrow: impl Fn(Pages) -> Result<Proof, GroffError>,
    ) -> Findings {
        let mut comparison = Comparison::new(plain, filled, source);
        let mut notes = Vec::new();
        if let Err(error) = comparison.check_hyphens(planning.with_groffs_patterns, narrow) {
            notes.push(format!("hyphens were not checked: {error}"));
        }
        Findings {
            looser: comparison.looser_lines(),
            differences: comparison.into_differences(),
            notes,
        }
    }

    fn of_failure(failure: &proof::Failure) -> Findings {
        let difference = Difference {
            kind: Harm::Warning,
            place: None,
            message: format!("groff fails on kpfill's output, and not on the source: {failure}"),
        };
        Findings {
            differences: vec![difference],
            ..Findings::default()
        }
    }
}

/// Does two things at once.
fn both<A: Send, B>(one: impl FnOnce() -> A + Send, other: impl FnOnce() -> B) -> (A, B) {
    thread::scope(|scope| {
        let (one, other) = (scope.spawn(one), other());
        let one = one.join();
        (
            one.unwrap_or_else(|cause| panic::resume_unwind(cause)),
            other,
        )
    })
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:6}", "")?;
        for (heading, _) in self.plain.spacing.cells() {
            write!(f, "{heading:>9}")?;
        }
        for (name, setting) in self.settings() {
            write!(f, "\n{name:6}")?;
            for (_, figure) in setting.spacing.cells() {
                write!(f, "{figure:>9}")?;
            }
        }
        let differences = self.differences.iter();
        let differences = differences.map(|found| (&found.place, &found.message));
        let looser = self.looser.iter().map(|line| (&line.place, &line.message));
        for (place, message) in differences.chain(looser) {
            match place {
                Some(place) => write!(f, "\n{place}: {message}")?,
                None => write!(f, "\n{message}")?,
            }
        }
        for note in &self.notes {
            write!(f, "\nnote: {note}")?;
        }
        writeln!(f, "\n{}", self.verdict())
    }
}
