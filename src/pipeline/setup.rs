//! Finds out what a document needs, and starts a planner for it.

use super::job::{Cause, Job};
use crate::groff::font::device::Device;
use crate::groff::font_state::FontState;
use crate::groff::install::Installation;
use crate::groff::options::GroffOptions;
use crate::groff::preprocess::Preprocessors;
use crate::paragraph::Planner;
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
pub fn start_planner(job: &Job, options: &GroffOptions) -> Result<Option<Planner>, Cause> {
    let mut installation = Installation::find(options)?;
    if installation.device().ends_with("html") {
        return Ok(None);
    }
    let mut probe = Probe::start(&installation, options).map_err(Cause::Probe)?;
    options.macros.iter().for_each(|name| probe.load(name));
    let started = probe.started();
    if let Ok(start) = &started {
        installation.set_version(&String::from_utf8_lossy(&start.arguments));
    }
    let device = Device::load(&installation, installation.device())?;
    if let Some(name) = options
        .macros
        .iter()
        .find(|name| !installation.has_package(name))
    {
        return Err(Cause::Package(name.clone()));
    }
    let mut typecase = FontState::new(&installation, device.clone());
    typecase.obey(&started.map_err(Cause::Probe)?);
    if let Some(family) = &options.family
        && !device.is_terminal()
    {
        typecase.face(
            &format!("{family}R"),
            ScaledPoints(10 * device.sizescale as i32),
        )?;
    }
    let FontState {
        hyphenator, fonts, ..
    } = &mut typecase;
    match (&job.patterns, &job.language) {
        (Some(file), _) => hyphenator.use_patterns(file, &mut fonts.glyphs)?,
        (_, Some(language)) => hyphenator.use_language(language, &mut fonts.glyphs)?,
        _ => {}
    }
    let preprocessors = Preprocessors::new(installation, options);
    let mut planner = Planner::new(
        probe,
        preprocessors,
        device,
        typecase,
        &job.settings,
        job.trace,
    );
    planner.breaker.counts_rivers = !job.skip_rivers;
    planner.begin().map_err(Cause::Probe)?;
    Ok(Some(planner))
}
