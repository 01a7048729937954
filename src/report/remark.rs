//! A flaw in a paragraph, in the form of a compiler's warning.

use std::fmt;

use super::stats::Place;
use crate::linebreak::item::Join;
use crate::plan::{Flaw, FlawKind, Remedy};

/// A line that is too loose, or a paragraph that is not as the author asked. The document is whole.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// Where the line or the paragraph begins.
    pub place: Place,
    /// What is wrong.
    pub fault: String,
    /// The words of the line, if the remark is about one.
    pub words: Option<String>,
    /// What the author could do about it.
    pub remedy: String,
    /// It is made only under the setting `warn-loose`.
    pub(crate) is_optional: bool,
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: warning: {}", self.place, self.fault)?;
        if let Some(words) = &self.words {
            write!(f, " in \"{words}\"")?;
        }
        write!(f, "; {}", self.remedy)
    }
}

impl From<Flaw> for Remark {
    fn from(Flaw { origin, kind }: Flaw) -> Remark {
        let is_optional = !matches!(kind, FlawKind::Looseness { .. });
        let (fault, words, remedy) = match kind {
            FlawKind::Loose { gap, words, remedy } => {
                let spaces = gap.map(|gap| f64::from(gap.0) / 1000.0);
                let fault = spaces.map(|spaces| format!("gaps of {spaces:.2} spaces"));
                let fault = fault.unwrap_or("the margin is not reached".into());
                (fault, Some(words), advice(remedy))
            }
            FlawKind::Looseness { wanted, made } => {
                let fault = format!("looseness={wanted} cannot be had, only {made}");
                let change = if wanted > 0 { "add" } else { "cut" };
                (fault, None, format!("{change} some words"))
            }
            FlawKind::Unplanned(reason) => {
                let (cause, advice) = reason.explained();
                let fault = format!("groff fills this paragraph, since {cause}");
                (fault, None, advice.into())
            }
        };
        Remark {
            place: (&origin).into(),
            fault,
            words,
            remedy,
            is_optional,
        }
    }
}

fn advice(remedy: Remedy) -> String {
    match remedy {
        Remedy::Settings(settings, start) => {
            format!("put '.if d kpfill .kpfill next {settings}' before {start}")
        }
        Remedy::Break { word, join, after } => {
            let escape = if join == Join::Marked { r"\%" } else { r"\:" };
            let count = match after.into_inner() {
                (first, last) if first == last => first.to_string(),
                (first, last) => format!("{first} to {last}"),
            };
            format!("put {escape} in \"{word}\", after {count} characters")
        }
        Remedy::Reword(1) => "reword it: the line has room for another letter".into(),
        Remedy::Reword(room) => format!("reword it: the line has room for {room} more letters"),
    }
}
