//! The probe: the user's own troff, which formats the document without output and answers questions.
//!
//! It never breaks a planned paragraph into lines. It holds one pending line of enormous length for
//! each, so the width of any text is what that line grows by, and a paragraph goes on for as long as
//! its line survives. Every request that kpfill makes of troff is spelled in this folder or in `probe.tmac`.

mod channel;
mod equation;
mod marker;
mod reports;
mod scout;
mod series;
mod state;
mod strings;
mod suspects;
mod trapped;
mod trial;

use std::borrow::Cow;
use std::rc::Rc;

use memchr::memmem;

use crate::groff::install::Installation;
use crate::groff::preprocess::{Preprocessors, Tool};
use crate::groff::process::coprocess::Lost;
use crate::groff::request::Request;
use crate::troff::control::{brace_balance, inert};
use crate::troff::reader::{Kind, Passage};
use crate::troff::source::Origin;
use crate::units::Units;
pub use channel::Answer;
use channel::Channel;
pub use equation::Translation;
pub use marker::MarkerReport;
use reports::Names;
pub use reports::Reports;
pub use scout::{SETBACK, Scout, Sighting, Sightings};
pub use series::{Expected, Step, follows_unchecked};
pub use state::{Mode, State};
use suspects::Suspects;
pub use trapped::Trapped;
pub use trial::TrialSlot;

const MACROS: &str = include_str!("../../macros/probe.tmac");

pub const SLOT_MACROS: &str = include_str!("../../macros/slot.tmac");

/// Input is not left to pile up past this many bytes.
const BACKLOG: usize = 1 << 18;

/// The pending line of a paragraph is longer than this.
const ENDLESS: Units = Units(1_008_000_000);

/// Planning stops for good when a program that it depends on is lost.
pub type Probed<T = ()> = Result<T, Lost>;

pub struct Probe {
    channel: Channel,
    preprocessors: Preprocessors,
    /// The device's least horizontal motion.
    grain: Units,
    /// The last answer.
    state: Option<State>,
    /// Input has been sent since then that may have changed the state.
    is_stale: bool,
    /// The last question was not obeyed, as happens while troff collects a macro.
    is_collecting: bool,
    /// The pending line may hold a question that troff took for text.
    line_is_dirty: bool,
    /// A temporary indent may be waiting for the next line.
    indent_waits: bool,
    suspects: Suspects,
    /// The space that ends the pending line, if the last answer has told it.
    gap: Option<Units>,
    /// How many answers have shown an empty pending line.
    empty_lines: u64,
    /// The text lines that `.ul` or `.cu` has still to count.
    underlined: u32,
    /// How many conditional blocks are open in input that troff skips.
    skipped_blocks: i64,
    /// The blocks that the last passage opened, until an answer tells how many troff entered.
    opened_blocks: i64,
    /// Where the last passage came from.
    origin: Option<Origin>,
    /// What troff has announced, and nobody has yet taken.
    requests: Vec<Request>,
    /// How many slots have been made, and the strings of those that still act.
    slots: u64,
    armed: Vec<String>,
}

/// Starts troff in its safer mode, and has it load `macros` and then the macro packages.
fn load(
    installation: &Installation,
    packages: &[String],
    names: Names,
    macros: &[&str],
) -> Probed<Channel> {
    let mut troff = installation.troff(installation.device());
    // The startup files are loaded below, so that the packages come between them.
    troff.arg("-R").args(installation.troff_arguments());
    let mut channel = Channel::open(&mut troff, names)?;
    let herald = channel.names().herald.clone();
    channel.request(format_args!(
        "tm {herald} start \\n[.H] \\n(.x.\\n(.y.\\n(.Y"
    ));
    let [first, last] = ["troffrc", "troffrc-end"].map(|name| installation.startup_file(name));
    if let Some(file) = first {
        channel.request(format_args!("mso {file}"));
    }
    channel.send(b".cp 0\n");
    for macros in macros {
        channel.load(macros);
    }
    channel.send(SLOT_MACROS.as_bytes());
    channel.define_question();
    if installation.is_compatible() {
        channel.send(b".cp 1\n");
    }
    let files = packages.iter().map(|name| installation.package_file(name));
    for file in files.flatten().chain(last) {
        channel.request(format_args!("mso {file}"));
    }
    channel.flush();
    Ok(channel)
}

fn width_request(text: &[u8]) -> Vec<u8> {
    [b"'do nr k_width \\w\x07", text, b"\x07\n"].concat()
}

/// Starting and ending.
impl Probe {
    pub fn start(installation: &Installation, packages: &[String]) -> Probed<Probe> {
        Ok(Probe {
            channel: load(installation, packages, Names::random(), &[MACROS])?,
            preprocessors: Preprocessors::new(installation.clone()),
            grain: Units(1),
            state: None,
            is_stale: true,
            is_collecting: false,
            line_is_dirty: false,
            indent_waits: false,
            suspects: Suspects::default(),
            gap: None,
            empty_lines: 0,
            underlined: 0,
            skipped_blocks: 0,
            opened_blocks: 0,
            origin: None,
            requests: Vec::new(),
            slots: 0,
            armed: Vec::new(),
        })
    }

    /// Waits for troff to start, and returns its version.
    pub fn wait_for_start(&mut self) -> Probed<String> {
        let start = self.channel.next_request()?;
        self.grain = Units(start.context.parse().unwrap_or(1).max(1));
        Ok(String::from_utf8_lossy(&start.arguments).into())
    }

    /// Sends requests that the output will have at its head.
    pub fn define(&mut self, requests: &str) {
        self.channel.send(requests.as_bytes());
    }

    /// Waits for the macro packages to load. Returns what they have renamed, old name first.
    pub fn wait_for_packages(&mut self) -> Probed<Vec<(String, String)>> {
        let reports = self.ask()?;
        self.channel.request(format_args!("als rn k_rn"));
        let renamings = reports.requests.iter().filter(|met| met.name == "rn");
        let pairs = renamings.filter_map(|request| {
            let mut names = request.words();
            names.next().zip(names.next())
        });
        Ok(pairs.collect())
    }

    /// Has the request `ne` announce itself from now on.
    pub fn watch_needs(&mut self) {
        // A macro in its place would run the traps that it springs out of compatibility mode.
        if self.state().is_some_and(|state| !state.compatible) {
            self.channel.load(include_str!("../../macros/needs.tmac"));
        }
    }

    /// Whether troff, which has ended, was told to by the document.
    pub fn exited_normally(&mut self) -> bool {
        self.channel.exited_normally()
    }
}

/// What is known without asking.
impl Probe {
    /// The last answer. `None` if troff was not reading ordinary input.
    pub fn state(&self) -> Option<&State> {
        self.state.as_ref()
    }

    /// Whether it takes a question to know the state, or to keep input from piling up.
    pub fn is_stale(&self) -> bool {
        self.is_stale || self.is_behind()
    }

    pub fn is_behind(&self) -> bool {
        self.channel.backlog() > BACKLOG
    }

    /// Whether an input trap is counting text lines.
    pub fn is_trapped(&self) -> bool {
        self.underlined > 0 || self.state().is_some_and(|state| state.input_trap)
    }

    /// Whether troff was storing its input, and not obeying it, when it was last asked.
    pub fn is_collecting(&self) -> bool {
        self.is_collecting
    }

    pub fn is_underlining(&self) -> bool {
        self.underlined > 0
    }

    /// Whether the pending line, if there is one, is the one that the real run will have.
    pub fn has_real_line(&self) -> bool {
        !self.line_is_dirty && (self.state()).is_some_and(|state| state.line_length < ENDLESS)
    }

    /// Whether the pending line is the one that [`Probe::restart_line`] made for this depth.
    pub fn has_line_of(&self, depth: usize) -> bool {
        (self.state()).is_some_and(|state| state.line_length == self.line_length(depth))
    }

    /// Whether troff is in a conditional block that it does not obey.
    pub fn is_skipping(&self) -> bool {
        self.skipped_blocks > 0
    }

    pub fn grain(&self) -> Units {
        self.grain
    }

    /// The lines that may have changed a glyph.
    pub fn suspects(&mut self) -> &mut Suspects {
        &mut self.suspects
    }

    /// A count that grows whenever troff is seen to have broken its line.
    pub fn empty_lines(&self) -> u64 {
        self.empty_lines
    }

    /// Where the last passage came from.
    pub fn origin(&self) -> Option<&Origin> {
        self.origin.as_ref()
    }

    /// The requests that the document has made since this was last called.
    pub fn take_requests(&mut self) -> Vec<Request> {
        std::mem::take(&mut self.requests)
    }

    /// The different requests with which troff has read a file, or the output of a command.
    pub fn reads(&self) -> &[Request] {
        &self.channel.reads
    }

    /// Each depth has its own length, by which its line is known when troff comes back to it.
    fn line_length(&self, depth: usize) -> Units {
        self.grain * (ENDLESS.0 / self.grain.0 + 1 + depth as i64)
    }
}

/// Sending the document.
impl Probe {
    /// Notes a passage in a block that troff skips. It is not sent.
    pub fn skip(&mut self, passage: &Passage) {
        self.skipped_blocks = (self.skipped_blocks + brace_balance(&passage.text)).max(0);
    }

    /// Tells troff the name of the file, which the document may print.
    pub fn enter_file(&mut self, origin: &Origin) {
        if self.origin().is_none_or(|last| last.file != origin.file) && self.state.is_some() {
            let name = inert(&origin.file);
            self.channel.request(format_args!("lf 1 {name}"));
            self.origin = Some(origin.clone());
        }
    }

    pub fn preprocessors(&mut self) -> &mut Preprocessors {
        &mut self.preprocessors
    }

    /// Sends a control line, or `code` that a preprocessor has made of it.
    pub fn send_call(&mut self, passage: &Passage, code: Option<&[u8]>) -> Probed {
        match code {
            Some(code) => {
                self.suspects.watch(passage, self.is_collecting);
                self.channel.send(code);
            }
            None => self.send(passage, &passage.text)?,
        }
        self.is_stale = true;
        // troff would skip the questions in a block too. So each block is closed at once, after a
        // report that shows whether it was entered, and kpfill does the skipping.
        if let (Kind::Branch(blocks), Some(_)) = (passage.kind, &self.state) {
            self.opened_blocks = blocks;
            for _ in 0..blocks {
                self.channel.report("1", "1");
                self.channel.send(b".\\}\n");
            }
        }
        Ok(())
    }

    /// Sends `text`, which is all or part of a text line, perhaps with markers.
    pub fn send_text(&mut self, passage: &Passage, text: &[u8]) -> Probed {
        self.count_text_line();
        self.send(passage, text)?;
        // No text line ends no-fill mode, or the collecting of a macro.
        self.is_stale = match &self.state {
            Some(state) => state.mode != Mode::Unfilled || state.input_trap,
            None => !self.is_collecting,
        };
        Ok(())
    }

    /// The same for text with markers, whose long names compatibility mode could not read.
    pub fn send_marked(&mut self, passage: &Passage, text: &[u8]) -> Probed {
        let is_compatible = self.state().is_some_and(|state| state.compatible);
        self.channel
            .send(if is_compatible { b".cp 0\n" } else { b"" });
        self.send_text(passage, text)?;
        self.channel
            .send(if is_compatible { b".cp 1\n" } else { b"" });
        Ok(())
    }

    /// Sends the spaces that begin a text line, and leaves the line open for the rest.
    pub fn send_indent(&mut self, indent: &[u8]) {
        self.channel.send(indent);
        self.channel.send(b"\\&\\c\n");
    }

    /// Obeys the escapes for changes of font that stand in a line which is not sent.
    pub fn change_fonts(&mut self, escapes: &[u8]) {
        if !escapes.is_empty() {
            self.channel
                .send(&[b"'nr k_now ", escapes, b"0\n"].concat());
        }
    }

    /// Counts a text line against `.ul`, for a macro that has set one.
    pub fn count_text_line(&mut self) {
        self.underlined = self.underlined.saturating_sub(1);
    }

    /// Sends `text`, a form of `passage`, as groff's preprocessors would leave it.
    fn send(&mut self, passage: &Passage, text: &[u8]) -> Probed {
        self.origin = Some(passage.origin.clone());
        self.suspects.watch(passage, self.is_collecting);
        if self.state().is_some_and(|state| state.compatible) && !self.is_stale {
            // The last `.do` reads the first token of the next line before the mode is back.
            self.channel.send(b".\n");
        }
        if passage.text.starts_with(b" ") && !text.starts_with(b" ") {
            // What follows an indent is text, though it may look like a request.
            self.channel.send(b"\\&");
        }
        let text = match passage.kind {
            Kind::Picture => {
                let tool = passage.tool().unwrap_or(Tool::Pic);
                self.preprocessors.draw(tool, text)?.into()
            }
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
            let tag = &self.channel.names().tag;
            let text = marker::hide_dollars(&text, tag, true);
            let set = marker::hide_dollars(&self.preprocessors.run(Tool::Eqn, &text)?, tag, false);
            self.channel.send(&set);
        } else {
            self.channel.send(&text);
        }
        Ok(())
    }
}

/// Questions, and changes to the pending line and the place on the page.
impl Probe {
    /// Waits until troff has read everything, and brings the state up to date.
    pub fn ask(&mut self) -> Probed<Reports> {
        let Answer {
            mut state, reports, ..
        } = self.ask_aside()?;
        if let (Some(state), Some((pending, gap))) = (&mut state, reports.gap) {
            // Measuring the gap has made it anew, perhaps in another size.
            (state.pending, self.gap) = (pending, Some(gap));
        }
        (self.state, self.is_stale) = (state, false);
        if self.opened_blocks > 0 {
            let entered = reports.numbers.len() as i64;
            self.skipped_blocks = (std::mem::take(&mut self.opened_blocks) - entered).max(0);
        }
        for request in &reports.requests {
            self.suspects.announce(&request.name);
            match request.name.as_str() {
                "ul" => self.underlined = request.words().find_map(|n| n.parse().ok()).unwrap_or(1),
                _ => self.requests.push(request.clone()),
            }
        }
        Ok(reports)
    }

    /// Asks after an experiment, which is no part of the document: the state and the requests that
    /// the answer shows are not kept.
    fn ask_aside(&mut self) -> Probed<Answer> {
        let answer = self.channel.ask()?;
        self.gap = None;
        self.indent_waits |= answer.reports.has("ti");
        let pending = answer.state.as_ref().map(|state| state.pending);
        let is_empty = pending == Some(Units::ZERO);
        self.empty_lines += u64::from(is_empty);
        self.is_collecting = !answer.was_obeyed;
        self.line_is_dirty =
            !is_empty && (self.line_is_dirty || pending.is_none() && answer.was_obeyed);
        Ok(answer)
    }

    /// Has the next answer give the width of some text, as it would be set here.
    pub fn measure_here(&mut self, text: &[u8]) {
        self.channel.send(&width_request(text));
    }

    /// Has the next answer give the width of some text, in the state that the answer describes.
    pub fn measure_with_answer(&mut self, text: &[u8]) {
        self.channel.send_with_question(width_request(text));
    }

    /// The font that some escapes would select here.
    pub fn font_after(&mut self, escapes: &[u8]) -> Probed<Option<Rc<str>>> {
        let mut text = escapes.to_vec();
        self.mark(&mut text, 0, false);
        self.measure_here(&text);
        Ok((self.ask_aside()?.reports.markers.pop()).map(|marker| marker.font))
    }

    /// The width of each of some rows of glyphs or spaces, set side by side in a marker's style.
    pub fn widths_in_a_row(
        &mut self,
        parts: &[&[u8]],
        style: &MarkerReport,
    ) -> Probed<Option<Vec<Units>>> {
        let mut text = format!("\\f[{}]\\s[{}u]\\&", style.font, style.size.0).into_bytes();
        for (index, part) in parts.iter().enumerate() {
            self.mark(&mut text, index, false);
            text.extend_from_slice(part);
        }
        self.mark(&mut text, parts.len(), false);
        self.measure_here(&text);
        let markers = self.ask_aside()?.reports.markers;
        let widths = (markers.windows(2)).map(|ends| ends[1].pending - ends[0].pending);
        Ok((markers.len() == parts.len() + 1).then(|| widths.collect()))
    }

    /// Has the next answer tell how the pending line stands here.
    pub fn note_line(&mut self) {
        (self.channel).request(format_args!("ds k_line \\n(.k \\n[.int]"));
    }

    /// Has the next answer bring the [`Probe::gap_width`] of the paragraph at `depth`, if it can.
    pub fn expect_gap(&mut self, depth: usize) {
        self.channel.report_gap(self.line_length(depth));
    }

    /// The width of the space that ends the pending line. Input traps would count this question.
    pub fn gap_width(&mut self) -> Probed<Units> {
        if let Some(gap) = self.gap.take() {
            return Ok(gap);
        }
        self.channel.call(format_args!("measure-gap"));
        self.channel.report_with_answer("\\n[k_gap]");
        Ok(self.ask()?.numbers.first().copied().unwrap_or_default())
    }

    /// Whether a line is pending, though it may have no width.
    pub fn is_line_begun(&mut self) -> Probed<bool> {
        self.channel.call(format_args!("test-begun"));
        self.channel.report_with_answer("\\n[k_begun]");
        Ok(self.ask()?.numbers != [Units::ZERO])
    }

    /// The measure of the next line of the paragraph at `depth`. A `'ti` shows only when no line is
    /// pending, so the pending one is replaced by an empty one.
    pub fn next_measure(&mut self, depth: usize) -> Probed<Option<Units>> {
        self.channel.call(format_args!("discard"));
        self.channel.report_with_answer("\\n[.ll] \\n[.in]");
        let numbers = self.ask_aside()?.reports.numbers;
        let joined = self.state().is_some_and(|state| state.joined);
        self.restart_line(depth, Units::ZERO, joined);
        Ok(<[Units; 2]>::try_from(numbers)
            .ok()
            .map(|[length, indent]| length - indent))
    }

    /// Gives back a temporary indent that such a line has taken.
    pub fn indent_next_line(&mut self, indent: Units) {
        self.indent_waits = true;
        self.channel.request(format_args!("ti +({indent}u)"));
    }

    /// Whether the line of the paragraph at `depth` is still pending in another environment.
    pub fn has_line_in(&mut self, environment: &str, depth: usize) -> Probed<bool> {
        self.channel.request(format_args!("ev {environment}"));
        self.channel.report("1", "\\n[.ll]");
        self.channel.request(format_args!("ev"));
        Ok(self.ask()?.numbers == [self.line_length(depth)])
    }

    /// Begins the first page, as text would.
    pub fn begin_page(&mut self) -> Probed {
        self.channel.send(b".br\n");
        self.ask().map(drop)
    }

    /// Gives the paragraph at `depth` a new pending line of some width, which ends in a word space
    /// unless it is `joined`.
    pub fn restart_line(&mut self, depth: usize, width: Units, joined: bool) {
        let length = self.line_length(depth);
        self.gap = None;
        // The line that is there will do, unless its text may be read again or an indent waits.
        let is_diverted = self.state().is_none_or(|state| !state.diversion.is_empty());
        if std::mem::take(&mut self.indent_waits) || is_diverted || self.line_is_dirty {
            (self.channel).request(format_args!("if \\n[.ll]={length} 'do k_discard"));
        }
        let end = if joined { 'c' } else { '&' };
        self.channel.write(format_args!(
            "'do if !\\n[.ll]={length} 'do k_restart {length}\n\\h'{width}u-\\n(.ku'\\{end}\n"
        ));
    }

    /// Moves down the page, as lines would if the distance is that of some. The state is adjusted
    /// to match, which holds unless a trap springs.
    pub fn advance(&mut self, distance: Units) {
        let Some(state) = self.state.as_mut().filter(|_| distance != Units::ZERO) else {
            return;
        };
        let lines = distance.0 / state.leading.0.max(1);
        let is_lines = lines > 0 && state.leading * lines == distance;
        if is_lines && !state.diversion.is_empty() {
            self.channel.call(format_args!("put-lines {lines}"));
        } else {
            // Only a line goes past a trap: space stops at it. A title is a line that needs no break.
            let passes_trap = is_lines && distance >= state.room;
            let space = distance - state.leading * passes_trap.into();
            (self.channel).write(format_args!("'do k_rs\n'do k_sp {space}u\n"));
            if passes_trap {
                self.channel.send(b"'do k_tl ''''\n");
            }
        }
        state.descend(distance);
    }

    /// Puts a line in the current diversion that announces `refill` when it is read back.
    pub fn watch_refill(&mut self, paragraph: usize) {
        let line = format!("\\!'do k_refill {paragraph}\n");
        self.channel.send(line.as_bytes());
    }
}

#[cfg(test)]
mod tests;
