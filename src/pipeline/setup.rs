//! Finds out what a document needs, and starts a planner for it.

use super::job::{Cause, Job};
use crate::emit::Head;
use crate::groff::font::device::Device;
use crate::groff::font_state::FontState;
use crate::groff::install::Installation;
use crate::groff::options::GroffOptions;
use crate::groff::startup;
use crate::linebreak::Breaker;
use crate::page::PageMender;
use crate::plan::{Filler, Planner};
use crate::probe::Probe;
use crate::troff::guess::Guess;
use crate::troff::reader::{Kind, Passage};
use crate::troff::source::Source;
use crate::units::ScaledPoints;

/// How many lines are read in search of a macro package.
const MAX_GUESSING: usize = 1000;

/// The package that the document's first lines call for.
pub fn guess_package(source: &mut Source) -> Option<String> {
    let mut guess = Guess::default();
    let certain = (0..MAX_GUESSING)
        .map_while(|index| Some(guess.see(source.peek(index)?)))
        .flatten()
        .next();
    certain
        .unwrap_or_else(|| guess.best())
        .macro_option()
        .map(String::from)
}

/// Adds the preprocessor that a passage is written for.
pub fn note_preprocessor(options: &mut GroffOptions, passage: &Passage) {
    options.tbl |= matches!(passage.kind, Kind::Table { .. });
    options.eqn |= passage.kind == Kind::Equation;
    options.pic |= passage.kind == Kind::Picture;
    options.refer |= passage.citation.is_some() || passage.kind == Kind::References;
}

/// `None` for a device on which groff does not break lines.
pub fn start_planner<'a>(
    job: &Job,
    options: &GroffOptions,
    mender: Option<&'a mut PageMender>,
) -> Result<Option<(Planner<'a>, Head)>, Cause> {
    let mut installation = Installation::find(options)?;
    if installation.device().ends_with("html") {
        return Ok(None);
    }
    let mut probe = Probe::start(&installation, options).map_err(Cause::Probe)?;
    let startup = startup::requests(&installation, installation.device(), "troffrc");
    let version = probe.wait_for_start();
    if let Ok(version) = &version {
        installation.set_version(version);
    }
    // A missing device or package explains a lost probe better than its own error does.
    let device = Device::load(&installation, installation.device())?;
    if let Some(name) = (options.macros.iter()).find(|name| !installation.has_package(name)) {
        return Err(Cause::Package(name.clone()));
    }
    version.map_err(Cause::Probe)?;

    let mut fonts = FontState::new(&installation, device.clone(), &startup);
    if let Some(family) = options.family.as_ref().filter(|_| !device.is_terminal()) {
        let size = ScaledPoints(10 * device.sizescale as i32);
        fonts.face(&format!("{family}R"), size)?;
    }
    fonts.choose_patterns(job.patterns.as_deref(), job.language.as_deref())?;
    // troff is still loading the macro packages.
    fonts.hyphenator().prepare();
    let arguments = options.arguments().into_iter();
    let head = Head {
        options: arguments
            .map(|word| word.to_string_lossy().into())
            .collect(),
        renamed: probe.wait_for_packages().map_err(Cause::Probe)?,
    };
    let mut breaker = Breaker::default();
    breaker.counts_rivers = !job.skip_rivers;
    let filler = Filler::new(breaker, mender, job.trace);
    Ok(Some((
        Planner::new(probe, fonts, &job.settings, filler),
        head,
    )))
}
