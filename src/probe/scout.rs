//! The scout: a second troff, for text that is written in one place and set in another.
//!
//! To see inside such text it must be defined with markers in it, and set without being broken.
//! Either could lead the rest of a document astray, so the probe gets the true text and the scout
//! the marked one. The scout starts when stored text is in sight, and reads the document on another
//! processor for as long as some is. Otherwise it catches up when it is next needed.

use std::io::Write;

use super::channel::Channel;
use super::marker::{self, MarkerReport};
use super::reports::Names;
use super::state::{self, State};
use super::{ENDLESS, Probed};
use crate::groff::install::Installation;
use crate::groff::packages;
use crate::groff::request::{Request, after, random_word};
use crate::units::Units;

const MACROS: &str = include_str!("../../macros/scout.tmac");

/// Marked text begins with a motion to the left of this size, so that troff never breaks it. It is
/// a whole number of every device's least motions.
pub const SETBACK: Units = Units(96_000_000);

/// The scout is given up if so many bytes pass without a call for it to run.
const MAX_UNASKED: usize = 4 << 20;

/// Fewer passages than this are not worth waking it for.
const LEAST_PORTION: usize = 24;

/// The most markers kept from one call.
const MAX_MARKERS: usize = 1 << 18;

/// What stands for a line of plain text, whose words do not matter.
const ANY_TEXT: &[u8] = b"x\n";

/// troff's state as it passed a point of some marked text.
#[derive(Clone, Debug)]
pub struct Sighting {
    pub point: usize,
    pub state: State,
    /// The length of the last line that troff has put out.
    pub last_line: Units,
    /// A request has broken the line since the end of the last string.
    pub is_broken: bool,
    /// The state once the text after the point had begun an output line, and with it the page.
    pub begun: Option<State>,
    /// The point was at the start of an input line.
    pub starts_line: bool,
    /// Those in the text after the point.
    pub markers: Vec<MarkerReport>,
}

/// What the scout saw in one call.
#[derive(Clone, Debug, Default)]
pub struct Sightings {
    pub all: Vec<Sighting>,
    pub before: Option<State>,
    pub after: Option<State>,
    /// The points in text that was taken apart or written out.
    pub leaked: Vec<usize>,
    /// Those in text of which a macro has singled out the first character, and the last.
    pub examined: [Vec<usize>; 2],
    /// A marker made no sense, or `.ul` was counting lines.
    pub is_unsafe: bool,
}

impl State {
    /// Whether the pending line is one that the scout keeps from being broken.
    pub fn is_held(&self) -> bool {
        self.is_set_back() || self.line_length >= ENDLESS
    }

    pub fn is_set_back(&self) -> bool {
        self.pending < -SETBACK / 2
    }
}

pub struct Scout {
    installation: Installation,
    packages: Vec<String>,
    names: Names,
    /// Begins each of the scout's markers.
    tag: String,
    troff: Option<Channel>,
    /// The input that troff has still to be given. `None` once the scout is given up.
    unsent: Option<Vec<u8>>,
    /// How many passages are in that.
    portion: usize,
    /// How many bytes have been passed on since it last ran a call.
    unasked: usize,
    points: usize,
}

/// Writing markers. They are all deferred, so they wait through copy mode.
impl Scout {
    /// A number for a new point.
    pub fn new_point(&mut self) -> usize {
        self.points += 1;
        self.points
    }

    /// A control line that marks a point between two lines.
    pub fn line_point(&self, point: usize) -> Vec<u8> {
        let marker = self.state_marker('=', point);
        format!("'nr k_point {point}{marker}\n").into()
    }

    /// What begins a text line after its point. The output line is set back unless it is already.
    pub fn line_start(&self, point: usize) -> Vec<u8> {
        let (half, begun) = (SETBACK / 2, self.state_marker('+', point));
        format!("\\Eh'\\En(.ku>-{half}u*-{SETBACK}u'{begun}").into()
    }

    /// What begins a string's text, with its point. The text gets an output line of its own, which
    /// troff makes only if it is setting the string and not testing or measuring it.
    pub fn string_start(&self, point: usize) -> Vec<u8> {
        let [seen, begun] = ['=', '+'].map(|kind| self.state_marker(kind, point));
        format!("{seen}\\Eh'-{SETBACK}u'{begun}\\Ep \\Eh'-{SETBACK}u'").into()
    }

    /// What ends a string's text. The rest of its last word gets a line of its own, whose length
    /// the next point tells. That line begins with two least motions, and the one before it is a
    /// single one: troff does not record a length of nothing, and the two must differ.
    pub fn string_end(&self, point: usize) -> Vec<u8> {
        let seen = self.state_marker('=', point);
        let unbroken = "\\ER'k_broken-\\En[.ev] 0'";
        let [one, two] = [1, 2].map(|count| format!("\\Eh'{count}u*\\En(.Hu'"));
        let point = format!("\\Eh'-{SETBACK}u'{unbroken}{seen}\\Eh'{SETBACK}u'");
        format!("\\E&\\Ep {one}\\Ep {point}{two}\\Ep").into()
    }

    pub fn marker(&self, number: usize) -> Vec<u8> {
        let mut text = Vec::new();
        marker::write(&mut text, &self.tag, number, true);
        text
    }

    /// As for any marker, what varies comes last.
    fn state_marker(&self, kind: char, point: usize) -> String {
        format!("\\E$[{}{kind}\\E*[k_at-point]|{point}|\\En[.k]]", self.tag)
    }
}

/// Defines the string with which a marker tells the state. Macros copy their text many times, so
/// the marker itself is kept short.
fn state_string() -> String {
    let state = state::registers()
        .replace("\\n(k_", "\\n(.C")
        .replace(' ', "|");
    let registers = format!("{state}|\\n[k_broken-\\n[.ev]]|\\n(.n|\\n[k_point]");
    format!(".ds k_at-point {}", registers.replace("\\", "\\E"))
}

/// Running troff.
impl Scout {
    pub fn new(installation: &Installation, packages: &[String]) -> Scout {
        Scout {
            installation: installation.clone(),
            packages: packages.into(),
            names: Names::random(),
            tag: random_word(),
            troff: None,
            unsent: Some(Vec::new()),
            portion: 0,
            unasked: 0,
            points: 0,
        }
    }

    /// Reads the text of the macro packages that it loads.
    pub fn package_text(&self) -> Vec<u8> {
        packages::text(&self.installation, &self.packages)
    }

    pub fn is_lost(&self) -> bool {
        self.unsent.is_none()
    }

    /// Passes on some lines of the document.
    pub fn follow(&mut self, lines: &[u8]) {
        self.unsent.take_if(|_| self.unasked > MAX_UNASKED);
        self.unasked += lines.len();
        self.portion += 1;
        match &mut self.unsent {
            Some(unsent) => unsent.extend_from_slice(lines),
            None => self.troff = None,
        }
    }

    /// Passes on that the document has a line of plain text here.
    pub fn follow_plain(&mut self) {
        self.follow(ANY_TEXT);
    }

    /// Passes on that one of the document's macros has been called, and not run. Any underlining
    /// so far is no fault of the next call, unless the probe is still counting lines then.
    pub fn follow_own_call(&mut self) {
        self.announce("called");
    }

    fn announce(&mut self, word: &str) {
        self.follow(format!("'do k_tm {} {word} -\n", self.names.herald).as_bytes());
    }

    /// Has troff start, or read on, while kpfill does something else.
    pub fn keep_up(&mut self) {
        if !self.is_lost() && (self.troff.is_none() || self.portion >= LEAST_PORTION) {
            match self.send() {
                Ok(troff) => troff.work_apart(),
                Err(_) => self.give_up(),
            }
        }
    }

    /// Runs a call, or with `None` ends the document. `probe` is the probe's state before it.
    pub fn run(&mut self, call: Option<&[u8]>, probe: Option<&State>) -> Sightings {
        let start = probe.map(|state| self.take_up(state));
        self.follow(call.unwrap_or(b"'ex\n"));
        let mut seen = Sightings::default();
        let is_counting = probe.is_none_or(|state| state.input_trap);
        if !self.is_lost() && self.listen(&mut seen, is_counting).is_err() {
            self.give_up();
        }
        self.unasked = 0;
        if let Some(start) = start {
            let first = seen.all.iter().position(|one| one.point == start);
            let mut earlier = seen.all.drain(..first.map_or(seen.all.len(), |at| at + 1));
            seen.before = first.and(earlier.next_back()).map(|start| start.state);
        }
        seen
    }

    /// Gives the scout a pending line if the probe has one, and marks the point after that.
    fn take_up(&mut self, state: &State) -> usize {
        self.announce("runs");
        let mut lines = Vec::new();
        let has_line = state.pending != Units::ZERO || state.joined;
        // An input trap would count the lines that make one.
        if !state.input_trap && state.fills() {
            _ = writeln!(lines, "'k_discard");
            if has_line {
                _ = writeln!(lines, "'k_restart {ENDLESS} {}", state.pending);
                lines.extend(if state.joined { &b""[..] } else { b"\\&\n" });
            }
        }
        let start = self.new_point();
        lines.extend(self.line_point(start));
        self.follow(&lines);
        start
    }

    fn give_up(&mut self) {
        (self.troff, self.unsent) = (None, None);
    }

    /// Queues all that troff has still to be given, and starts it if need be.
    fn send(&mut self) -> Probed<&mut Channel> {
        let troff = match self.troff.take() {
            Some(troff) => troff,
            None => {
                let names = self.names.clone();
                let macros = [super::MACROS, MACROS, &state_string()];
                super::load(&self.installation, &self.packages, names, &macros)?
            }
        };
        let troff = self.troff.insert(troff);
        if let Some(unsent) = &mut self.unsent {
            troff.send(unsent);
            unsent.clear();
        }
        self.portion = 0;
        Ok(troff)
    }

    fn listen(&mut self, seen: &mut Sightings, is_counting: bool) -> Probed {
        let (tag, mut count) = (self.tag.clone(), 0);
        let answer = self.send()?.ask_with(|line| {
            if let Some(marker) = after(line, &tag) {
                count += 1;
                let marker = String::from_utf8_lossy(marker);
                let is_read = match after(line, "argument") {
                    Some(_) if !marker.contains("En[") => {
                        count < MAX_MARKERS && seen.take(&marker).is_some()
                    }
                    _ => seen.take_shown(&String::from_utf8_lossy(line)),
                };
                seen.is_unsafe |= !is_read;
            }
        })?;
        seen.is_unsafe |= may_underline(&answer.reports.requests, is_counting);
        seen.after = answer.state;
        Ok(())
    }
}

/// Whether `.ul` may have counted lines in a call, given what troff has announced since the last.
fn may_underline(requests: &[Request], is_counting: bool) -> bool {
    let start = requests.iter().position(|request| request.name == "runs");
    let earlier = &requests[..start.filter(|_| !is_counting).unwrap_or(0)];
    let last_call = earlier.iter().rposition(|request| request.name == "called");
    (requests[last_call.unwrap_or(0)..].iter()).any(|request| request.name == "ul")
}

impl Sightings {
    /// Reads a line in which markers were shown and not obeyed. False if it has no point in it.
    fn take_shown(&mut self, line: &str) -> bool {
        let point = |rest: &str| rest.split('|').next()?.parse::<usize>().ok();
        let points: Vec<_> = line.split("point]|").skip(1).filter_map(point).collect();
        let text = |part| {
            line.split_once(&format!(" show - {part} "))
                .map(|(_, text)| text)
        };
        // A marker begins with an escape and ends in a bracket, or at the end of a string in `\p`.
        let has_plain_first = |text: &str| text.starts_with(|first: char| first.is_ascii_graphic());
        let has_plain_last = |text: &str| !text.ends_with(']') && !text.ends_with("Ep");
        match () {
            () if text("first").is_some_and(has_plain_first) => self.examined[0].extend(&points),
            () if text("last").is_some_and(has_plain_last) => self.examined[1].extend(&points),
            () => self.leaked.extend(&points),
        }
        !points.is_empty()
    }

    /// Reads what follows the tag in troff's complaint about a marker.
    fn take(&mut self, text: &str) -> Option<()> {
        if text.starts_with('_') {
            let marker = MarkerReport::parse(text)?;
            return self.all.last_mut().map(|last| last.markers.push(marker));
        }
        let (kind, text) = text.rsplit_once('\'')?.0.split_at_checked(1)?;
        let mut fields = text.rsplitn(6, '|');
        let mut number = || fields.next()?.parse::<i64>().ok();
        let [_, point, last_point, last_line] = [number()?, number()?, number()?, number()?];
        let is_broken = number()? != 0;
        let state = State::parse(&fields.next()?.replace('|', " "), 0)?;
        match kind {
            "=" => self.all.push(Sighting {
                point: point.try_into().ok()?,
                state,
                last_line: Units(last_line),
                is_broken,
                begun: None,
                starts_line: false,
                markers: Vec::new(),
            }),
            _ => {
                let last = self.all.last_mut()?;
                (last.begun, last.starts_line) = (Some(state), last_point == point);
            }
        }
        Some(())
    }
}
