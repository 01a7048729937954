//! Sets a document with and without kpfill, and compares the two.

pub mod compare;
pub mod proof;
pub mod source;
pub mod spacing;

use std::{fmt, panic, thread};

use serde::Serialize;

use compare::{Difference, compare};
use proof::{Press, PressError, Proof};
use source::Source;
use spacing::{Margins, Spacing, gap_ratios};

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
}

impl Check {
    /// Sets `source` and `filled`, which is kpfill's output for it.
    pub fn run(press: &Press, source: &Source, filled: &[u8]) -> Result<Check, PressError> {
        let (plain, filled) = thread::scope(|scope| {
            let plain = scope.spawn(|| press.set(source.troff()));
            let filled = press.set_filled(filled);
            (
                plain
                    .join()
                    .unwrap_or_else(|cause| panic::resume_unwind(cause)),
                filled,
            )
        });
        let (plain, filled) = (plain?, filled?);
        let differences = compare(&plain, &filled, source);
        let margins = Margins::of(&[&plain, &filled]);
        let [plain, filled] = [plain, filled].map(|proof| {
            let ratios = gap_ratios(&proof, &margins);
            let spacing = Spacing::of(&proof, &ratios);
            Setting {
                proof,
                ratios,
                spacing,
            }
        });
        Ok(Check {
            sound: differences.is_empty(),
            plain,
            filled,
            differences,
        })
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
        for difference in &self.differences {
            match &difference.place {
                Some(place) => write!(f, "\n{place}: {}", difference.message)?,
                None => write!(f, "\n{}", difference.message)?,
            }
        }
        writeln!(f, "\n{}", self.verdict())
    }
}
