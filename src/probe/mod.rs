//! The user's own troff, set to format the document without output and to answer questions.

mod marker;
mod reports;
mod state;

use std::fmt;
use std::io::Write;
use std::process::Command;
use std::time::Duration;

use crate::groff::install::Installation;
use crate::groff::options::GroffOptions;
use crate::groff::process::coprocess::{Answers, Coprocess, Lost};
use crate::units::Units;
use reports::after;
pub use reports::{Event, Reports, Sighting};
pub use state::{Mode, State};

const MACROS: &str = include_str!("../../macros/probe.tmac");

/// After this long a silence the probe is asked whether it is still obeying requests.
const QUIET: Duration = Duration::from_millis(2);

/// Input is not left to pile up past this many bytes.
const BACKLOG: usize = 1 << 18;

pub struct Probe {
    troff: Coprocess,
    /// Begins the names of the probe's macros, and its events.
    pub prefix: String,
    /// Begins each answer. It is stored nowhere in troff, so a document cannot learn it.
    password: String,
    /// Begins each marker.
    tag: String,
    registers: String,
    question: u64,
    /// The request that measures some text for the next answer.
    measuring: Vec<u8>,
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
            registers: [reports::REGISTERS, state::REGISTERS]
                .join(" ")
                .replace('@', &prefix),
            prefix,
            password: nonce(),
            tag: nonce(),
            question: 0,
            measuring: Vec::new(),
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

    /// Has the next answer give the width of some text, in the state that the answer describes.
    pub fn measure(&mut self, text: &[u8]) {
        _ = write!(self.measuring, "'do nr {}width \\w\x07", self.prefix);
        self.measuring.extend(text.iter().chain(b"\x07\n"));
    }

    /// Has that text measured here instead.
    pub fn flush_measure(&mut self) {
        self.troff.outbox.append(&mut self.measuring);
    }

    /// Has the next answer tell how the pending line stands here.
    pub fn note_line(&mut self) {
        _ = writeln!(
            self.troff.outbox,
            "'do ds {}line \\n(.k \\n[.int]",
            self.prefix
        );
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
        _ = writeln!(self.troff.outbox, "'nr k_ {serial}*2+\\n(.C");
        self.flush_measure();
        _ = writeln!(self.troff.outbox, "'do tm {question}{}", self.registers);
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
                let answer = String::from_utf8_lossy(answer);
                let state = self
                    .reports
                    .begin(&answer)
                    .and_then(|rest| State::parse(rest, serial));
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

    /// Whether troff, which has ended, was told to by the document.
    pub fn exited_normally(&mut self) -> bool {
        self.troff.succeeded()
    }
}
