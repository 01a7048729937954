//! Finds out what a document needs, and starts a planner for it.

use super::job::{Cause, Input, Invocation, Job, Outcome};
use crate::emit::Head;
use crate::groff::font::device::Device;
use crate::groff::font_state::FontState;
use crate::groff::install::{Installation, Version};
use crate::groff::options::GroffOptions;
use crate::groff::startup;
use crate::input::Document;
use crate::linebreak::Breaker;
use crate::page::Surveyor;
use crate::plan::{Filler, Planner};
use crate::probe::{Probe, Scout};
use crate::troff::tool::{Tool, Tools};
use crate::units::ScaledPoints;
use crate::words::PASTED;

/// A document, and the groff that is to set it.
pub struct Opened<'a> {
    pub installation: Installation,
    pub document: Document<'a>,
    /// The macro packages that groff would load, or else the one that the document calls for.
    pub packages: Vec<String>,
    /// The user's options, with that package.
    pub options: GroffOptions,
}

impl<'a> Opened<'a> {
    pub fn new(
        installation: Installation,
        job: &Job,
        invocation: &'a Invocation,
        inputs: Vec<Input>,
    ) -> Opened<'a> {
        let inputs = inputs.into_iter().map(|input| (input.name, input.reader));
        let insertions = invocation.insertions.as_ref();
        let mut document = Document::new(&installation, inputs.collect(), insertions);
        // In a pipe, a refer that is not named may be run by hand, with options of its own.
        document.runs_refer |=
            invocation.completes_options && installation.tools().expects(Tool::Refer);
        let (mut packages, mut options) = (installation.packages(), job.groff.clone());
        if packages.is_empty() {
            packages.extend(document.package().macro_option().map(String::from));
            options.macros.clone_from(&packages);
        }
        packages.iter().for_each(|name| document.note_package(name));
        Opened {
            installation,
            document,
            packages,
            options,
        }
    }

    /// What the passages that have been read show of the document's needs.
    pub fn outcome(&self) -> Outcome {
        let named = self.installation.tools();
        let may_add = |tool| Tools::default().expects(tool);
        let is_lacking = |&tool: &Tool| !named.contains(tool) && may_add(tool);
        let mut outcome = Outcome {
            groff: self.options.clone(),
            files: self.document.log().files.clone(),
            lacking: self.document.needs.iter().filter(is_lacking).collect(),
            ..Outcome::default()
        };
        for tool in outcome.lacking.iter() {
            outcome.groff.add(tool);
        }
        outcome
    }
}

pub fn start_planner<'a>(
    job: &Job,
    opened: &Opened,
    surveyor: Option<&'a mut Surveyor>,
) -> Result<(Planner<'a>, Head), Cause> {
    let (mut installation, options) = (opened.installation.clone(), &opened.options);
    let mut probe = Probe::start(&installation, &opened.packages).map_err(Cause::Probe)?;
    let startup = startup::requests(&installation, installation.device(), "troffrc");
    let version = probe.wait_for_start();
    if let Ok(version) = &version {
        installation.set_version(version);
    }
    // A missing device or package explains a lost probe better than its own error does.
    let device = Device::load(&installation, installation.device())?;
    if let Some(name) = (opened.packages.iter()).find(|name| !installation.has_package(name)) {
        let is_pdfmark = matches!(name.as_str(), "pdfmark" | "spdf");
        return Err(
            match is_pdfmark && installation.is_at_least(Version(1, 24)) {
                true => Cause::Retired(name.clone()),
                false => Cause::Package(name.clone()),
            },
        );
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
    let mut scout = Scout::new(&installation, &opened.packages);
    let signs = opened.document.log().signs;
    if signs.stored_text.is_some() {
        scout.keep_up();
    }
    probe.preprocessors().prepare(signs.tools);
    let arguments = options.arguments().into_iter();
    let definitions = if job.settings.obeys_pasted() {
        PASTED
    } else {
        ""
    };
    probe.define(definitions);
    let head = Head {
        definitions,
        options: arguments
            .map(|word| word.to_string_lossy().into())
            .collect(),
        renamed: probe.wait_for_packages().map_err(Cause::Probe)?,
    };
    if surveyor.is_some() {
        probe.watch_needs();
    }
    let mut breaker = Breaker::default();
    breaker.counts_rivers = !job.skip_rivers;
    let filler = Filler::new(breaker, surveyor, job.trace);
    Ok((
        Planner::new((probe, scout), fonts, &job.settings, filler),
        head,
    ))
}
