//! Collects paragraphs from passages and the probe's state, has them broken, and marks the result.

mod call;
mod commit;
mod compositor;
mod directives;
mod draft;
pub mod findings;
mod fit;
mod fitted;
mod follow;
mod habits;
mod lexicon;
pub mod makeup;
pub mod mark;
mod open;
mod outline;
mod pages;
mod pieces;
mod points;
mod refill;
mod specimen;
mod survey;
mod table;
mod text;
mod word;
mod xray;

use std::borrow::Cow;
use std::io;

use memchr::memmem;

use crate::groff::font::device::Device;
use crate::groff::font_state::FontState;
use crate::groff::preprocess::{Preprocessors, Tool};
use crate::groff::process::coprocess::Lost;
use crate::probe::{Event, Probe, Reports, State};
use crate::settings::Settings;
use crate::troff::control::{brace_balance, inert};

use crate::linebreak::Breaker;
use crate::linebreak::item::Item;
use crate::troff::reader::{Kind, Passage};
use crate::troff::source::Origin;
use crate::units::Units;
use compositor::Compositor;
use directives::Directives;
use draft::{Anchor, Draft};
use findings::Findings;
use habits::Habits;
use makeup::Makeup;
use mark::{Held, Mark, Spot};
use pages::Foot;
use refill::Diverted;
use specimen::Specimen;

/// Planning stops for good when a program that it depends on is lost.
type Planned<T = ()> = Result<T, Lost>;

/// Lists that one paragraph has done with, for the next to use.
#[derive(Default)]
struct Spare {
    items: Vec<Item>,
    anchors: Vec<Anchor>,
    marks: fit::Marks,
}

pub struct Planner {
    pub probe: Probe,
    pub findings: Findings,
    /// What the macro packages have renamed, old name first.
    pub renamed: Vec<(String, String)>,
    /// Set if pages are to be mended.
    pub makeup: Option<Makeup>,
    pub breaker: Breaker,
    foot: Option<Foot>,
    preprocessors: Preprocessors,
    device: Device,
    compositor: Compositor,
    directives: Directives,
    tracing: bool,

    held: Held,
    /// The open paragraphs: one, and any that it interrupts.
    drafts: Vec<Draft>,
    /// How many have been opened.
    paragraphs: usize,
    spare: Spare,
    diverted: Vec<Diverted>,
    /// Plain lines of the current paragraph that are still to be set.
    batch: Vec<usize>,
    specimen: Specimen,
    /// Its width in the present state, if the probe has given it already.
    specimen_width: Option<Units>,
    /// The first passage of the table being read.
    table: Option<usize>,
    /// How many conditional blocks are open in text that troff skips.
    skipping: i64,

    /// By how many lines the probe may be behind, after paragraphs that groff fills its own way.
    drift: usize,
    /// The probe's last answer.
    state: Option<State>,
    /// The probe has been sent something since then that may have changed it.
    stale: bool,
    /// Where that came from.
    sent: Option<Origin>,
    /// The text lines that `.ul` or `.cu` has still to count.
    underlined: u32,
    habits: Habits,
    /// The text now being passed over has been listed as unplanned.
    is_passing: bool,
}

impl Planner {
    pub fn new(
        probe: Probe,
        preprocessors: Preprocessors,
        device: Device,
        typecase: FontState,
        settings: &Settings,
        tracing: bool,
    ) -> Planner {
        Planner {
            probe,
            findings: Findings::default(),
            renamed: Vec::new(),
            makeup: None,
            breaker: Breaker::default(),
            foot: None,
            preprocessors,
            compositor: Compositor::new(typecase, device.is_terminal(), settings.clone()),
            device,
            directives: Directives::new(settings.clone()),
            tracing,
            held: Held::default(),
            drafts: Vec::new(),
            paragraphs: 0,
            spare: Default::default(),
            diverted: Vec::new(),
            batch: Vec::new(),
            specimen: Specimen::default(),
            specimen_width: None,
            table: None,
            skipping: 0,
            drift: 0,
            state: None,
            stale: true,
            sent: None,
            underlined: 0,
            habits: Habits::default(),
            is_passing: false,
        }
    }

    /// Waits for the macro packages to load.
    pub fn begin(&mut self) -> Planned {
        let events = self.ask()?.events;
        for event in events.iter().filter(|event| event.name == "rn") {
            if let Some((old, new)) = String::from_utf8_lossy(&event.arguments).split_once(' ') {
                self.renamed.push((old.into(), new.trim().into()));
            }
        }
        self.probe
            .request(format_args!("als rn {}rn", self.probe.prefix.clone()));
        self.obey(&events);
        Ok(())
    }

    /// Takes the next passage of the document.
    pub fn feed(&mut self, passage: Passage) -> Planned {
        let kind = passage.kind;
        let number = self.held.push(passage);
        match kind {
            Kind::Table { opens_block } if self.skipping == 0 => {
                self.set_batch()?;
                let first = *self.table.get_or_insert(number);
                if !opens_block {
                    self.table(first)?;
                    self.table = None;
                }
                Ok(())
            }
            _ if self.table.is_some() => Ok(()),
            _ => self.plan(number),
        }
    }

    /// Whether troff will read the next passage itself, so that a `.so` there can be followed.
    pub fn is_reading(&self) -> bool {
        self.skipping == 0 && self.table.is_none()
    }

    /// The page that the probe was last seen on.
    pub fn page(&self) -> Option<i64> {
        self.state.as_ref().map(|state| state.page)
    }

    /// Ends the document.
    pub fn finish(&mut self) -> Planned {
        self.set_batch()?;
        self.leave(self.held.end(), true)?;
        if !self.diverted.is_empty() {
            self.refresh()?;
        }
        while !self.drafts.is_empty() {
            self.close();
        }
        self.last_page();
        Ok(())
    }

    /// Gives `write` the passages that will get no more marks, or with `all` every passage.
    pub fn release(
        &mut self,
        all: bool,
        write: impl FnMut(&Passage, &[Mark]) -> io::Result<()>,
    ) -> io::Result<()> {
        while all && !self.drafts.is_empty() {
            self.close();
        }
        self.stop_waiting(all);
        let open = self.drafts.iter().map(|draft| draft.start.spot.passage);
        let diverted = self.diverted.iter().map(|diverted| diverted.start);
        let needed = open
            .chain(diverted)
            .chain(self.table)
            .min()
            .filter(|_| !all);
        self.held.release(needed.unwrap_or(self.held.end()), write)
    }

    fn plan(&mut self, number: usize) -> Planned {
        let passage = self.held.get(number);
        if self.skipping > 0 {
            self.skipping = (self.skipping + brace_balance(&passage.text)).max(0);
            return Ok(());
        }
        if self
            .sent
            .as_ref()
            .is_none_or(|sent| sent.file != passage.origin.file)
            && self.state.is_some()
        {
            // The document may print its own name.
            self.probe
                .request(format_args!("lf 1 {}", inert(&passage.origin.file)));
            self.sent = Some(passage.origin.clone());
        }
        match passage.kind {
            Kind::Comment => {}
            Kind::Plain | Kind::Text => self.text(number)?,
            Kind::References => self.preprocessors.instruct_refer(&passage.text),
            _ => {
                self.set_batch()?;
                self.call(number, None)?;
            }
        }
        if self.probe.is_behind() {
            self.set_batch()?;
            self.stale = true;
            self.refresh()?;
        }
        Ok(())
    }

    /// The paragraph that troff is in.
    fn current(&self) -> Option<&Draft> {
        self.drafts.last().filter(|draft| draft.absence.is_none())
    }

    fn current_mut(&mut self) -> Option<&mut Draft> {
        self.drafts
            .last_mut()
            .filter(|draft| draft.absence.is_none())
    }

    /// Whether an input trap is counting text lines.
    fn is_trapped(&self) -> bool {
        self.underlined > 0 || self.state.as_ref().is_some_and(|state| state.input_trap)
    }

    fn ask(&mut self) -> Planned<Reports> {
        let state = self.probe.ask()?;
        let has_broken = state
            .as_ref()
            .is_some_and(|state| state.pending == Units::ZERO);
        self.is_passing &= !has_broken;
        self.state = state;
        self.specimen_width = None;
        self.stale = false;
        Ok(std::mem::take(&mut self.probe.reports))
    }

    fn refresh(&mut self) -> Planned {
        match (self.stale, self.current()) {
            (false, _) => Ok(()),
            (true, None) => self.observe(),
            (true, Some(_)) => {
                let events = self.ask()?.events;
                self.obey(&events);
                Ok(())
            }
        }
    }

    fn obey(&mut self, events: &[Event]) {
        for event in events {
            let arguments = String::from_utf8_lossy(&event.arguments);
            match event.name.as_str() {
                "refill" => self.read_back(event),
                "ul" => self.underlined = arguments.trim().parse().unwrap_or(1),
                "kpfill" => {
                    let draft = self
                        .drafts
                        .last_mut()
                        .filter(|draft| draft.absence.is_none());
                    if let Err(refusal) = self.directives.obey(&arguments, draft) {
                        let place = self.sent.as_ref().map(|origin| format!("{origin}: "));
                        self.findings
                            .refusals
                            .push(place.unwrap_or_default() + &refusal);
                    }
                }
                _ if self.compositor.obey(event) => self.specimen = Specimen::default(),
                _ => {}
            }
        }
    }

    fn send_passage(&mut self, start: Spot) -> Planned {
        let passage = self.held.get(start.passage).clone();
        self.send(&passage, &passage.text[start.at..])
    }

    /// Sends the probe `text`, a form of `passage`, as groff's preprocessors would leave it.
    fn send(&mut self, passage: &Passage, text: &[u8]) -> Planned {
        self.sent = Some(passage.origin.clone());
        if self.state.as_ref().is_some_and(|state| state.compatible) && !self.stale {
            // The last `.do` reads the first token of the next line before the mode is back.
            self.probe.send(b".\n");
        }
        let text = match passage.kind {
            Kind::Picture => self.preprocessors.run(Tool::Pic, text)?.into(),
            _ if passage.citation.is_some() => self.preprocessors.run(Tool::Refer, text)?.into(),
            _ => Cow::Borrowed(text),
        };
        let has_equation = match passage.kind {
            Kind::Equation => true,
            Kind::Region if memmem::find(&text, b"\n.EQ").is_some() => true,
            Kind::Picture => passage.finds_equation_in(&text),
            _ => passage.finds_equation_in(&passage.text),
        };
        if has_equation {
            let set = self
                .preprocessors
                .run(Tool::Eqn, &self.probe.veil_markers(&text, true))?;
            self.probe.send(&self.probe.veil_markers(&set, false));
        } else {
            self.probe.send(&text);
        }
        Ok(())
    }
}
