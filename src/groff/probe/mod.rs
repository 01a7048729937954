//! The user's own troff, set to format the document without output and to answer questions.

mod state;

use std::fmt;
use std::io::Write;
use std::process::Command;
use std::time::Duration;

use memchr::memmem;

use super::coprocess::{Answers, Coprocess, Lost};
use super::options::GroffOptions;
use super::paths::Installation;
use crate::units::{ScaledPoints, Units};
pub use state::{Mode, State};

const MACROS: &str = include_str!("../../../macros/probe.tmac");

/// After this long a silence the probe is asked whether it is still obeying requests.
const QUIET: Duration = Duration::from_millis(2);

/// Input is not left to pile up past this many bytes.
const BACKLOG: usize = 1 << 18;

/// The most markers and events kept from one stretch of input.
const MAX_REPORTS: usize = 1 << 20;

/// A request that the document made, as the probe announced it.
#[derive(Clone, Debug)]
pub struct Event {
    pub name: String,
    /// The hyphenation language, or for kpfill's own requests a number.
    pub context: String,
    pub arguments: Vec<u8>,
}

/// The state at the moment when troff read a marker.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sighting {
    pub marker: usize,
    pub pending: Units,

    pub size: ScaledPoints,
    pub hyphenation: u32,
    pub font: String,
}

/// What the probe has said since it was last asked.
#[derive(Debug, Default)]
pub struct Reports {
    pub numbers: Vec<Units>,
    pub sightings: Vec<Sighting>,
    pub events: Vec<Event>,
    /// The text of a marker was written to the terminal, a file or the device.
    pub leaked: bool,
}

pub struct Probe {
    troff: Coprocess,
    /// Begins the names of the probe's macros, and its events.
    pub prefix: String,
    /// Begins each answer. It is stored nowhere in troff, so a document cannot learn it.
    password: String,
    /// Begins each marker.
    pub tag: String,
    registers: String,
    question: u64,
    /// How many slots have been made, and the strings of those that still act.
    slots: u64,
    armed: Vec<String>,
    /// The last question went unanswered.
    deaf: bool,
    /// The pending line may hold a question that troff took for text.
    pub is_muddled: bool,
    pub reports: Reports,
}

fn nonce() -> String {
    std::iter::repeat_with(fastrand::alphabetic)
        .take(8)
        .collect()
}

impl Probe {
    /// Starts troff in its safer mode. It loads no macro package yet.
    pub fn start(installation: &Installation, options: &GroffOptions) -> Result<Probe, Lost> {
        let for_troff = GroffOptions {
            device: Some(installation.device().into()),
            ..options.clone()
        };
        let is_for_troff = |argument: &std::ffi::OsString| {
            let letter = argument.as_encoded_bytes().get(1);
            letter.is_some_and(|letter| b"CTfnFMIrd".contains(letter))
        };
        let mut command = Command::new(installation.tool("troff").unwrap_or("troff".into()));
        command.args(["-z", "-Ww"]);
        command.args(for_troff.arguments().into_iter().filter(is_for_troff));
        let prefix = nonce();
        let mut probe = Probe {
            troff: Coprocess::start("troff", &mut command, Answers::Errors)?,
            registers: state::REGISTERS.replace('@', &prefix),
            prefix,
            password: nonce(),
            tag: nonce(),
            question: 0,
            slots: 0,
            armed: Vec::new(),
            deaf: false,
            is_muddled: false,
            reports: Reports::default(),
        };
        let prefix = probe.prefix.clone();
        probe.request(format_args!(
            "tm {prefix} start \\n[.hla] \\n(.x.\\n(.y.\\n(.Y"
        ));
        probe.send(b".cp 0\n");
        probe.send(MACROS.replace('@', &prefix).as_bytes());
        probe.send(if options.compatible { b".cp 1\n" } else { b"" });
        probe.troff.write();
        Ok(probe)
    }

    /// Loads a macro package as `-m name` would.
    pub fn load(&mut self, name: &str) {
        self.request(format_args!("mso {name}.tmac"));
        self.troff.write();
    }

    /// Waits for troff to start. The event has its language and its version.
    pub fn started(&mut self) -> Result<Event, Lost> {
        self.troff.expect();
        while self.reports.events.is_empty() {
            if let Some(line) = self.troff.line(Duration::MAX)? {
                self.reports
                    .take(line, &self.password, &self.prefix, &self.tag);
            }
        }
        Ok(self.reports.events.remove(0))
    }

    pub fn send(&mut self, lines: &[u8]) {
        self.troff.outbox.extend_from_slice(lines);
    }

    /// Whether so much has been sent that it is time to [`ask`](Probe::ask).
    pub fn is_behind(&self) -> bool {
        self.troff.outbox.len() > BACKLOG
    }

    /// Sends a request, without a break and whatever the compatibility mode.
    pub fn request(&mut self, request: fmt::Arguments) {
        _ = writeln!(self.troff.outbox, "'do {request}");
    }

    /// Calls one of the macros of `probe.tmac`.
    pub fn call(&mut self, call: fmt::Arguments) {
        _ = writeln!(self.troff.outbox, "'do {}{call}", self.prefix);
    }

    /// Adds the values of some registers to [`Reports::numbers`], if troff obeys requests here.
    pub fn report(&mut self, registers: &[&str]) {
        let outbox = &mut self.troff.outbox;
        _ = write!(outbox, "'do tm {} =", self.password);
        for register in registers {
            _ = write!(outbox, " \\n[{register}]");
        }
        outbox.push(b'\n');
    }

    /// Reports `number` if there is a macro or string of this name.
    pub fn report_if_defined(&mut self, name: &str, number: usize) {
        _ = writeln!(
            self.troff.outbox,
            "'do if d {name} 'do tm {} = {number}",
            self.password
        );
    }

    /// Reports the width of a line of text in the current font and size.
    pub fn report_width(&mut self, text: &[u8]) {
        let register = format!("{}width", self.prefix);
        _ = write!(self.troff.outbox, "'do nr {register} \\w\x07");
        self.send(text);
        self.send(b"\x07\n");
        self.report(&[&register]);
    }

    /// Reports the width of the space that ends the pending line. Input traps would count this.
    pub fn report_gap(&mut self) {
        self.call(format_args!("measure-gap"));
        self.report(&[&format!("{}gap", self.prefix)]);
    }

    /// Reports the measure that the next line will have, and discards the pending one.
    pub fn report_next_measure(&mut self) {
        self.call(format_args!("discard"));
        self.report(&[".ll", ".in"]);
    }

    /// Reports whether a line is pending, though it may have no width.
    pub fn report_begun(&mut self) {
        self.call(format_args!("test-begun"));
        self.report(&[&format!("{}begun", self.prefix)]);
    }

    /// Reports the height of the text sent since the macro `begin-count` was called.
    pub fn report_count(&mut self) {
        self.call(format_args!("end-count"));
        self.report(&[&format!("{}count", self.prefix)]);
    }

    /// Appends a marker to text. troff complains of it as a bad macro argument, and names the
    /// state in its complaint, but it sets nothing and even kerns across it. A `deferred` marker
    /// waits through copy mode.
    pub fn mark(&self, text: &mut Vec<u8>, marker: usize, deferred: bool) {
        // troff keeps every name, and hashes only its last eight bytes: what varies must come last.
        let e = if deferred { "\\E" } else { "\\" };
        _ = write!(
            text,
            "{e}$[{}_{e}n[.ps]_{e}n[.hy]_{e}n[.fn]_{marker}_{e}n[.k]]",
            self.tag
        );
    }

    /// Takes the dollar sign out of each marker, where eqn might take it for a delimiter, or puts
    /// it back.
    pub fn veil_markers(&self, text: &[u8], veil: bool) -> Vec<u8> {
        let (mut changed, mut copied) = (Vec::new(), 0);
        for at in memmem::find_iter(text, &format!("[{}_", self.tag)) {
            changed.extend_from_slice(&text[copied..at]);
            match veil {
                true => _ = changed.pop(),
                false => changed.push(b'$'),
            }
            copied = at;
        }
        changed.extend_from_slice(&text[copied..]);
        changed
    }

    /// Appends a stand-in for the string that would break a line inside a macro's argument. It
    /// ends the input line when it is read for the `reading`th time, until [`Probe::disarm`].
    pub fn slot(&mut self, text: &mut Vec<u8>, in_word: bool, reading: u8) {
        let kind = if in_word { "word" } else { "gap" };
        self.slots += 1;
        let (name, prefix) = (format!("{}-{}", self.tag, self.slots), self.prefix.clone());
        _ = write!(text, "\\E*[{name}-\\En+[{name}]]");
        self.request(format_args!("nr {name} 0 1"));
        self.request(format_args!("als {name}-{reading} {prefix}{kind}-slot"));
        self.armed.push(format!("{name}-{reading}"));
    }

    /// Makes the slots do nothing from now on.
    pub fn disarm(&mut self) {
        for name in std::mem::take(&mut self.armed) {
            self.request(format_args!("rm {name}"));
        }
    }

    /// Puts a line in the current diversion that raises a `refill` event when it is read back.
    pub fn watch_refill(&mut self, number: usize) {
        let (outbox, prefix) = (&mut self.troff.outbox, &self.prefix);
        _ = writeln!(outbox, "\\!'do {prefix}refill {number}");
    }

    /// Whether the last question went unheard, as it does while troff collects a macro.
    pub fn is_deaf(&self) -> bool {
        self.deaf
    }

    /// Waits until troff has read everything. `None` if it is not reading ordinary input: it is
    /// collecting a macro, say, or its control or escape character has been changed.
    pub fn ask(&mut self) -> Result<Option<State>, Lost> {
        self.question += 1;
        // If the last line of a macro has run on into this question, the serial is not set.
        let serial = (self.question % 1000) as i32;
        let question = format!("{} {} ", self.password, self.question);
        let echo = format!("{}_{}_", self.password, self.question);
        _ = writeln!(
            self.troff.outbox,
            "'nr k_ {serial}*2+\\n(.C\n'do tm {question}{}",
            self.registers
        );
        self.troff.expect();
        let mut prodded = false;
        loop {
            if self.deaf && !prodded {
                // Even copy mode interpolates a macro argument, and complains of this one.
                _ = writeln!(self.troff.outbox, ".\\$[{echo}]");
                prodded = true;
            }
            let Some(line) = self.troff.line(QUIET)? else {
                self.deaf |= self.troff.awaits_input() || !cfg!(target_os = "linux");
                if prodded && self.troff.awaits_input() {
                    return Ok(None);
                }
                continue;
            };
            // The document's `.tmc` can leave text before an answer.
            if let Some(answer) = after(line, &question) {
                self.deaf = false;
                let state = State::parse(&String::from_utf8_lossy(answer), serial);
                self.is_muddled = state
                    .as_ref()
                    .is_none_or(|state| self.is_muddled && state.pending != Units::ZERO);
                return Ok(state);
            } else if after(line, &echo).is_some() {
                return Ok(None);
            }
            self.reports
                .take(line, &self.password, &self.prefix, &self.tag);
        }
    }

    /// Waits for the number last asked for, where troff is known to be obeying requests.
    pub fn number(&mut self) -> Result<Option<Units>, Lost> {
        self.troff.expect();
        while self.reports.numbers.is_empty() {
            match self.troff.line(QUIET)? {
                Some(line) => self
                    .reports
                    .take(line, &self.password, &self.prefix, &self.tag),
                None => {
                    if self.troff.awaits_input() {
                        break;
                    }
                }
            }
        }
        Ok(self.reports.numbers.pop())
    }

    /// Whether troff, which has ended, was told to by the document.
    pub fn exited_normally(&mut self) -> bool {
        self.troff.succeeded()
    }
}

fn after<'a>(line: &'a [u8], word: &str) -> Option<&'a [u8]> {
    let start = match line.starts_with(word.as_bytes()) {
        true => 0,
        false => memmem::find(line, word.as_bytes())?,
    };
    Some(&line[start + word.len()..])
}

impl Reports {
    fn take(&mut self, line: &[u8], password: &str, prefix: &str, tag: &str) {
        if self.sightings.len() + self.events.len() + self.numbers.len() >= MAX_REPORTS {
            return;
        }
        if let Some(numbers) = after(line, password).and_then(|rest| rest.strip_prefix(b" = ")) {
            let numbers = String::from_utf8_lossy(numbers);
            self.numbers.extend(
                numbers
                    .split(' ')
                    .filter_map(|number| number.parse().ok().map(Units)),
            );
        } else if let Some(marker) = after(line, tag) {
            let sighting = Sighting::parse(&String::from_utf8_lossy(marker));
            self.leaked |= sighting.is_none() || after(line, "argument").is_none();
            self.sightings.extend(sighting);
        } else if let Some(event) = after(line, prefix).and_then(|rest| rest.strip_prefix(b" ")) {
            let mut fields = event.splitn(3, |&byte| byte == b' ');
            let mut field = || fields.next().unwrap_or_default();
            self.events.push(Event {
                name: String::from_utf8_lossy(field()).into(),
                context: String::from_utf8_lossy(field()).into(),
                arguments: field().into(),
            });
        }
    }
}

impl Sighting {
    fn parse(text: &str) -> Option<Sighting> {
        let (text, _) = text.strip_prefix('_')?.rsplit_once('\'')?;
        let (rest, pending) = text.rsplit_once('_')?;
        let (rest, marker) = rest.rsplit_once('_')?;
        let mut fields = rest.splitn(3, '_');
        Some(Sighting {
            marker: marker.parse().ok()?,
            pending: Units(pending.parse().ok()?),
            size: ScaledPoints(fields.next()?.parse().ok()?),
            hyphenation: fields.next()?.parse().unwrap_or(0),
            font: fields.next()?.into(),
        })
    }
}
