//! The planner: takes the document's passages in order, has each measured, and gives what was
//! measured to the paragraph that troff is in.

mod batch;
mod call;
mod filler;
mod findings;
mod first_call;
mod open;
mod review;
mod stack;
mod stored;
mod table;
mod text;
mod trapped;
mod trials;
mod wording;

use std::io;
use std::rc::Rc;

use crate::emit::Edit;
use crate::groff::font_state::FontState;
use crate::groff::request::Request;
use crate::input::Signs;
use crate::measure::{Adds, Measured, Measurer, OwnWidths, PassageTest, Strings, Tabs, items};
use crate::paragraph::{Directives, Position};
use crate::probe::{Probe, Probed, Scout};
use crate::settings::Settings;
use crate::troff::reader::{Kind, Passage};
use crate::words::WordSetter;
use batch::Batch;
use call::Sent;
pub use filler::Filler;
pub use findings::{Findings, Traced};
pub use review::{Flaw, FlawKind, Remedy};
pub use wording::Wording;
#[cfg(test)]
pub use wording::Written;

use stored::{Parts, StoredPlanner};

pub struct Planner<'a> {
    probe: Probe,
    measurer: Measurer,
    strings: Strings,
    tabs: Tabs,
    own_widths: OwnWidths,
    stored: StoredPlanner,
    words: WordSetter,
    directives: Directives,
    filler: Filler<'a>,
    /// Passages of the current paragraph that are still to be measured.
    batch: Batch,
    /// A call whose answer waits for the next passage.
    unanswered: Option<Sent>,
    /// The last passage that the probe was sent, if that was a call and nothing has been asked since.
    last_call: Option<Rc<Passage>>,
    /// The last passage that [`Planner::tell_scout`] has passed on.
    told: Option<usize>,
    /// The first passage of the table being read.
    table: Option<usize>,
    /// The probe's count of empty lines when text was last listed as unplanned. While the count
    /// stands, further text is of the same paragraph.
    listed_at: Option<u64>,
    /// A `'ti` has been met, which the line after the pending one may take.
    indent_waits: bool,
}

impl<'a> Planner<'a> {
    /// The probe has loaded the macro packages.
    pub fn new(
        (probe, scout): (Probe, Scout),
        fonts: FontState,
        settings: &Settings,
        filler: Filler<'a>,
    ) -> Self {
        let mut planner = Planner {
            probe,
            measurer: Measurer::default(),
            strings: Strings::default(),
            tabs: Tabs::default(),
            own_widths: OwnWidths::default(),
            stored: StoredPlanner::new(scout),
            words: WordSetter::new(fonts),
            directives: Directives::new(settings.clone()),
            filler,
            batch: Batch::default(),
            unanswered: None,
            last_call: None,
            told: None,
            table: None,
            listed_at: None,
            indent_waits: false,
        };
        planner.obey_requests();
        planner
    }

    /// Starts the programs that the input to come is likely to need.
    pub fn prepare(&mut self, signs: Signs) {
        self.probe.preprocessors().prepare(signs.tools);
        if let Some(lines) = signs.stored_text {
            self.stored.expect(self.filler.queue().end() + lines);
        }
    }

    /// Stops holding output back for macros that will not be called. `is_ahead` tells whether any
    /// of so many passages to come passes a test.
    pub fn look_ahead(&mut self, is_ahead: &mut dyn FnMut(usize, &PassageTest) -> bool) {
        // A passage that waits here is no longer to come, and has not been followed.
        if self.batch.is_empty() && self.table.is_none() {
            self.stored.look_ahead(is_ahead);
        }
    }

    /// Takes the next passage of the document.
    pub fn feed(&mut self, passage: Passage) -> Probed {
        let kind = passage.kind;
        let mut added = Vec::new();
        while let Some(request) = self.filler.addition() {
            let request = Passage::added(Kind::Call, request, &passage.origin);
            added.push(self.filler.queue().push(request));
        }
        let number = self.filler.queue().push(passage);
        added.into_iter().try_for_each(|number| self.plan(number))?;
        match kind {
            Kind::Table { opens_block } if !self.probe.is_skipping() => {
                self.flush_batch()?;
                let first = *self.table.get_or_insert(number);
                if !opens_block {
                    self.plan_table(first)?;
                    self.table = None;
                }
                Ok(())
            }
            _ if self.table.is_some() => Ok(()),
            _ => self.plan(number),
        }
    }

    /// Ends the document.
    pub fn finish(&mut self) -> Probed {
        self.flush_batch()?;
        let end = self.filler.queue().end();
        self.suspend(end, true)?;
        if self.filler.has_diverted() {
            self.refresh()?;
        }
        self.filler.close_all();
        // The last lines may have had troff read a file.
        if self.probe.is_stale() {
            self.probe.ask()?;
        }
        let (stored, parts) = self.stored();
        stored.finish(parts);
        Ok(())
    }

    /// Gives `write` the passages that will get no more edits, or with `all` every passage.
    pub fn release(
        &mut self,
        all: bool,
        write: impl FnMut(&Passage, &[Edit]) -> io::Result<()>,
    ) -> io::Result<()> {
        let keep = self
            .table
            .unwrap_or(usize::MAX)
            .min(self.filler.queue().end());
        let keep = keep.min(self.stored.first_passage(all, &mut self.filler));
        self.filler.release((!all).then_some(keep), write)
    }

    /// The requests with which troff has read a file, or the output of a command.
    pub fn reads(&self) -> &[Request] {
        self.probe.reads()
    }

    /// The page that the probe was last seen on.
    pub fn page(&self) -> Option<i64> {
        self.probe.state().map(|state| state.page)
    }

    pub fn findings(&mut self) -> &mut Findings {
        self.filler.findings()
    }

    /// Whether troff, which has ended, was told to by the document.
    pub fn exited_normally(&mut self) -> bool {
        self.probe.exited_normally()
    }

    fn passage(&mut self, number: usize) -> Rc<Passage> {
        self.filler.queue().get(number).clone()
    }

    /// What plans stored text, and all that it works with.
    fn stored(&mut self) -> (&mut StoredPlanner, Parts<'_, 'a>) {
        let parts = Parts {
            filler: &mut self.filler,
            words: &mut self.words,
            directives: &mut self.directives,
            probe: &self.probe,
        };
        (&mut self.stored, parts)
    }

    fn plan(&mut self, number: usize) -> Probed {
        let passage = self.passage(number);
        if self.probe.is_skipping() {
            self.probe.skip(&passage);
            return Ok(());
        }
        self.probe.enter_file(&passage.origin);
        if !matches!(passage.kind, Kind::Plain | Kind::Comment) {
            self.own_widths.watch(number, &passage.text);
        }
        if let Some(sent) = self.unanswered.take_if(|_| passage.kind != Kind::Comment)
            && self.answer_with(&sent, number)?
        {
            return Ok(());
        }
        match passage.kind {
            Kind::Comment => {}
            _ if !self.batch.is_empty() && self.join_batch(number) => {}
            Kind::Plain | Kind::Text => self.text(number)?,
            Kind::References => self.probe.preprocessors().instruct_refer(&passage.text),
            _ => self.call(number, None)?,
        }
        if self.probe.is_behind() {
            self.flush_batch()?;
            self.refresh()?;
        }
        Ok(())
    }

    fn plan_table(&mut self, first: usize) -> Probed {
        for step in table::steps(first, self.filler.queue(), self.probe.preprocessors())? {
            self.call(step.frame, Some(&step.code))?;
            step.block
                .into_iter()
                .try_for_each(|passage| self.plan(passage))?;
        }
        Ok(())
    }

    /// Opens a paragraph at an offset in a passage, unless troff is in one or none can be planned.
    fn open(&mut self, number: usize, at: usize) -> Probed {
        if self.filler.current().is_some() {
            return Ok(());
        }
        let passage = self.passage(number);
        let identity = self.filler.next_identity(&passage.origin);
        let start = (
            &*passage,
            Position {
                passage: number,
                at,
            },
        );
        let (directives, fonts) = (&mut self.directives, self.words.fonts());
        if let Some((paragraph, guard)) = open::open(
            (identity, self.indent_waits),
            start,
            directives,
            fonts,
            &mut self.probe,
        )? {
            let is_hidden = std::mem::take(&mut self.indent_waits) && paragraph.is_begun();
            let opening = is_hidden.then(|| paragraph.format().opening.clone());
            self.filler.open(paragraph, guard);
            self.listed_at = None;
            if let Some(opening) = opening {
                self.reshape(&opening, true)?;
            }
        }
        self.obey_requests();
        Ok(())
    }

    fn add(&mut self, measured: &Measured) {
        let passage = self.passage(measured.passage);
        if let Some(paragraph) = self.filler.current() {
            items::add(measured, &passage, &mut self.words, paragraph);
            if measured.adds != Adds::Nothing {
                for part in self.own_widths.find(measured.passage, &passage.text) {
                    paragraph.extend(|content, _| content.keep_width(part));
                }
            }
        }
        if !measured.is_in_probe {
            self.filler.lose_sync();
        }
    }

    // Following the page springs traps, and their macros may make requests.

    fn suspend(&mut self, number: usize, likely: bool) -> Probed {
        let (fonts, probe) = (self.words.fonts(), &mut self.probe);
        self.filler.suspend((number, likely), fonts, probe)?;
        if self.filler.was_misled() {
            self.measurer.forget_calls();
        }
        self.obey_requests();
        Ok(())
    }

    fn slide_window(&mut self) -> Probed {
        (self.filler).slide_window(self.words.fonts(), &mut self.probe)?;
        self.obey_requests();
        Ok(())
    }

    /// Brings the probe's state up to date.
    fn refresh(&mut self) -> Probed {
        if self.probe.is_stale() {
            let reports = self.ask()?;
            match self.filler.current() {
                Some(_) => self.obey_requests(),
                None => _ = self.after_call(&reports, false)?,
            }
        }
        Ok(())
    }

    /// Follows the requests that the probe has announced.
    fn obey_requests(&mut self) {
        for request in self.probe.take_requests() {
            match request.name.as_str() {
                "ne" => self.filler.need(&request),
                "refill" => self.filler.read_back(&request),
                "ti" => self.indent_waits = true,
                "tc" | "linetabs" => self.tabs.obey(&request),
                "kpfill" => self.obey_settings(&String::from_utf8_lossy(&request.arguments)),
                // The exception belongs to the document's language, not to the last paragraph's.
                "hw" => {
                    _ = self.words.follow_language(self.directives.standing());
                    self.words.obey(&request);
                    self.measurer.forget_glyphs();
                }
                _ if self.words.obey(&request) => self.measurer.forget_glyphs(),
                _ => {}
            }
        }
    }

    /// Follows one call of `.kpfill`.
    fn obey_settings(&mut self, arguments: &str) {
        let (mut wants_pages, mut names_language) = (false, false);
        let adopt = |settings: &Settings| {
            (self.words.follow_language(settings)).map_err(|cause| cause.to_string())?;
            wants_pages |= settings.mends_pages();
            names_language |= settings.language().is_some();
            Ok(())
        };
        let obeyed = (self.directives).obey(arguments, self.filler.current(), adopt);
        let findings = self.filler.findings();
        findings.wants_pages |= wants_pages;
        findings.names_language |= names_language;
        if let Err(refusal) = obeyed {
            let place = self.probe.origin().map(|origin| format!("{origin}: "));
            findings.refusals.push(place.unwrap_or_default() + &refusal);
        }
    }
}
