//! Forward references. As under pdfmom, one run of groff exports strings that the next is given;
//! between the two, the document is planned again for the text that they hold.

mod branches;
pub mod definitions;
pub mod pipe;

use std::hash::{DefaultHasher, Hash, Hasher};

use super::Failure;
use super::console::Console;
use super::planning::Draft;
use super::sources::Sources;
use super::typeset::Groff;
use crate::pipeline::Invocation;
use crate::{GroffOptions, Job, Note};

/// The options under which the macro packages export their references.
pub const EXPORTING: [&str; 2] = ["-dPDF.EXPORT=1", "-dLABEL.REFS=1"];
const TITLES: &[u8] = include_bytes!("../../../macros/titles.tmac");
/// A reference can move the text that it refers to, and so change without end.
const MAX_PLANS: usize = 5;

pub fn is_mom(options: &GroffOptions) -> bool {
    (options.macros.iter()).any(|name| matches!(name.as_str(), "om" | "mom"))
}

pub enum Resolved {
    /// No text depends on these definitions, so the plan stands.
    Unused(Vec<u8>),
    /// A new plan, which begins with its definitions.
    Replanned(Box<Draft>),
}

/// A document, and the means to plan it and to set it.
pub struct Resolver<'a> {
    pub job: &'a Job,
    pub invocation: &'a Invocation,
    pub sources: &'a Sources,
    pub groff: &'a Groff,
}

#[derive(PartialEq)]
struct Survey {
    definitions: Vec<u8>,
    /// A hash of everything that was set.
    pages: u64,
}

impl Resolver<'_> {
    /// `first` was planned with no reference known.
    pub fn resolve(&self, first: &Draft, console: &mut Console) -> Result<Resolved, Failure> {
        let survey = self.survey(&[&first.troff], console)?;
        let known = &survey.definitions;
        if known.is_empty() || self.survey(&[&self.before(known), &first.troff], console)? == survey
        {
            return Ok(Resolved::Unused(self.before(known)));
        }
        let mut invocation = self.invocation.clone();
        let mut known = survey.definitions;
        let mut plans = 1;
        loop {
            console.begin_pass("planning");
            invocation.preamble = self.before(&known);
            let mut draft = Draft::plan(self.job, &invocation, self.sources, console)?;
            let found = self.survey(&[&draft.troff], console)?.definitions;
            plans += 1;
            let is_settled = found == known || found.is_empty();
            if !is_settled && plans == MAX_PLANS {
                draft.notes.push(Note::Warning(format!(
                    "the references still change after {plans} plans, so one may be wrong"
                )));
            }
            if is_settled || plans == MAX_PLANS {
                return Ok(Resolved::Replanned(Box::new(draft)));
            }
            known = found;
        }
    }

    /// What goes before the document, if these definitions are known.
    fn before(&self, definitions: &[u8]) -> Vec<u8> {
        [&self.invocation.preamble, definitions].concat()
    }

    /// If groff fails, nothing is found. It will say why when it sets the document.
    fn survey(&self, parts: &[&[u8]], console: &mut Console) -> Result<Survey, Failure> {
        console.begin_pass("finding references");
        let options = [&EXPORTING[..], &["-Z"]].concat();
        let ran = self
            .groff
            .run(&options, &[TITLES, &parts.concat()].concat())?;
        let mut pages = DefaultHasher::new();
        ran.stdout.hash(&mut pages);
        Ok(Survey {
            definitions: match ran.status.success() {
                true => definitions::read(&ran.stderr),
                false => Vec::new(),
            },
            pages: pages.finish(),
        })
    }
}
