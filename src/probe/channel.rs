//! The pipe to the probe's troff, and the way that a question is put and its answer known.

use std::fmt;
use std::io::Write;
use std::process::Command;
use std::time::Duration;

use super::marker;
use super::reports::{self, Names, Reports};
use super::state::{self, State};
use crate::groff::process::coprocess::{Answers, Coprocess, Lost};
use crate::groff::request::{Request, after};
use crate::units::Units;

/// Control characters that troff drops, with a warning, as it reads them.
const INVALID: std::ops::Range<u8> = 0x0E..0x20;

/// How many of them, chosen at random, show that their warnings are troff's and not a document's.
const PROOF: usize = 12;

/// troff's number for the category of those warnings.
const INPUT_WARNINGS: u32 = 16384;

/// Whether a line is troff's warning of one of those characters.
fn warns_of(line: &[u8], code: u8) -> bool {
    let rest = line.strip_suffix(&[b'0' + code / 10, b'0' + code % 10]);
    rest.is_some_and(|rest| rest.ends_with(b"invalid input character code "))
}

/// What came of a question.
pub struct Answer {
    /// `None` if troff is not reading ordinary input: it is collecting a macro, say, or its control
    /// or escape character has been changed.
    pub state: Option<State>,
    /// troff obeyed the question as a request, whether or not the answer made sense.
    pub was_obeyed: bool,
    pub reports: Reports,
}

pub struct Channel {
    troff: Coprocess,
    names: Names,
    questions: u64,
    /// Requests that wait to be sent just before the next question.
    before_question: Vec<u8>,
    /// The escapes for the numbers that the next answer is to bring.
    numbers: String,
    /// The length of the line whose last gap it is to bring.
    gap_line: Option<Units>,
    settings: String,
    /// These outlast an answer, which never comes if the file ends the document.
    pub reads: Vec<Request>,
}

impl Channel {
    pub fn open(troff: &mut Command, names: Names) -> Result<Channel, Lost> {
        troff.args(["-z", "-Ww", "-winput"]);
        Ok(Channel {
            troff: Coprocess::start("troff", troff, Answers::Errors)?,
            names,
            questions: 0,
            before_question: Vec::new(),
            numbers: String::new(),
            gap_line: None,
            settings: String::new(),
            reads: Vec::new(),
        })
    }

    /// Sends a file of macros, without the comments and indents that troff would read again and again.
    pub fn load(&mut self, macros: &str) {
        let macros = macros.replace('@', &self.names.herald);
        for line in macros.lines().filter(|line| !line.starts_with(".\\\"")) {
            match line.split_at_checked(1) {
                Some((control @ ("." | "'"), rest)) => {
                    self.write(format_args!("{control}{}\n", rest.trim_start()));
                }
                _ => self.write(format_args!("{line}\n")),
            }
        }
    }

    /// Defines a string that gives the values of some registers each time that it is read.
    fn define(&mut self, name: &str, registers: &str) {
        let registers = registers.replace('\\', "\\\\");
        self.write(format_args!(".ds {name} {registers}\n"));
    }

    /// Defines those for answers and markers, once `probe.tmac` is loaded.
    pub fn define_question(&mut self) {
        let settings = state::settings(r"\*[k_rare]");
        self.define("k_state", &settings);
        self.define("k_m", marker::REGISTERS);
        self.define("k_live", state::RARE);
        let all = [reports::REGISTERS, state::PLACE, &settings].join(" ");
        self.define("k_ask", &all);
        self.write(format_args!(".ds k_rare {}\\n[.hla]\n", state::AS_USUAL));
        // `troffrc` may have changed them already.
        let usual = format!(r"{} \n[.hla]", state::USUAL);
        self.write(format_args!(
            ".if !'\\?\\*[k_live]\\?'\\?{usual}\\?' .k_unusual\n"
        ));
    }

    /// The settings in the last answer, as troff would list them again if they were the same.
    pub fn settings(&self) -> &str {
        &self.settings
    }

    /// A small number that changes with each question.
    pub fn serial(&self) -> i32 {
        (self.questions % 1000) as i32
    }

    pub fn names(&self) -> &Names {
        &self.names
    }

    pub fn backlog(&self) -> usize {
        self.troff.backlog()
    }

    pub fn send(&mut self, lines: &[u8]) {
        self.troff.send(lines);
    }

    pub fn write(&mut self, text: fmt::Arguments) {
        _ = self.troff.outbox().write_fmt(text);
    }

    /// Lets troff begin on what has been sent.
    pub fn flush(&mut self) {
        self.troff.write();
    }

    /// The same, for a troff that will not be asked anything for a while.
    pub fn work_apart(&mut self) {
        self.troff.work_apart();
    }

    /// Sends a request, without a break and whatever the compatibility mode.
    pub fn request(&mut self, request: fmt::Arguments) {
        self.write(format_args!("'do {request}\n"));
    }

    /// Calls one of the macros of `probe.tmac`.
    pub fn call(&mut self, call: fmt::Arguments) {
        _ = writeln!(self.troff.outbox(), "'do k_{call}");
    }

    /// Has troff add these numbers to [`Reports::numbers`] if `condition` holds.
    pub fn report(&mut self, condition: &str, numbers: &str) {
        let (out, password) = (self.troff.outbox(), &self.names.password);
        _ = writeln!(out, "'do if {condition} 'do k_tm {password} = {numbers}");
    }

    /// The same as part of the next answer, which saves a message.
    pub fn report_with_answer(&mut self, numbers: &str) {
        self.numbers = numbers.into();
    }

    /// Has the next answer bring [`Reports::gap`], if the pending line has this length.
    pub fn report_gap(&mut self, length: Units) {
        self.gap_line = Some(length);
    }

    /// Sends a line as part of the next question, so that it needs no wait of its own.
    pub fn send_with_question(&mut self, line: Vec<u8>) {
        self.before_question.extend(line);
    }

    /// Waits for troff to announce a request.
    pub fn next_request(&mut self) -> Result<Request, Lost> {
        self.troff.expect();
        loop {
            let line = self.troff.line(Duration::MAX)?;
            if let Some(request) = line.and_then(|line| Request::parse(line, &self.names.herald)) {
                return Ok(request);
            }
        }
    }

    /// Waits until troff has read everything, and asks for its state.
    ///
    /// troff may be in no mood to obey: it may be copying lines into a macro, with escapes off. So
    /// an invalid character follows the question. troff warns of that in any mode, when it reads on
    /// past the question, and the warning without an answer before it means that none will come.
    /// A question that is obeyed silences the warning, which would only wake kpfill again.
    pub fn ask(&mut self) -> Result<Answer, Lost> {
        self.ask_with(|_| ())
    }

    /// The same, showing `see` each line that troff writes meanwhile.
    pub fn ask_with(&mut self, mut see: impl FnMut(&[u8])) -> Result<Answer, Lost> {
        self.questions += 1;
        // If the last line of a macro has run on into this question, the serial is not set.
        let serial = self.serial();
        let question = format!("{} {} ", self.names.password, self.questions);
        // The code varies, because the warnings of an earlier proof may be still to come.
        let code = INVALID.start + (self.questions % INVALID.len() as u64) as u8;
        let (mut awaited, mut is_proving) = (vec![code], false);
        let (out, numbers) = (self.troff.outbox(), std::mem::take(&mut self.numbers));
        _ = writeln!(out, "'nr k_ {serial}*2+\\n(.C");
        _ = out.write_all(&std::mem::take(&mut self.before_question));
        let gap = self.gap_line.take().map_or("", |length| {
            _ = writeln!(out, "'do k_tell-gap {length}");
            "/\\*[k_gaps]"
        });
        _ = writeln!(
            out,
            "'do k_warn 0\n'do k_tm {question}{numbers}{gap}=\\*[k_ask]"
        );
        _ = writeln!(out, "{}'do k_warn {INPUT_WARNINGS}", char::from(code));
        self.troff.expect();
        let mut reports = Reports::default();
        loop {
            let line = self.troff.line(Duration::MAX)?.unwrap_or_default();
            let answer = after(line, &question).map(String::from_utf8_lossy);
            let is_awaited = |code: &mut u8| warns_of(line, *code);
            if awaited.pop_if(is_awaited).is_none() && answer.is_none() {
                see(line);
                reports.take(line, &self.names);
                if let Some(read) = reports.requests.pop_if(|last| last.name == "reads")
                    && !self.reads.iter().any(|old| old.arguments == read.arguments)
                {
                    self.reads.push(read);
                }
            } else if answer.is_some() || is_proving && awaited.is_empty() {
                let registers = answer.as_ref().and_then(|answer| reports.begin(answer));
                state::settings_in(registers.unwrap_or_default()).clone_into(&mut self.settings);
                return Ok(Answer {
                    state: registers.and_then(|registers| State::parse(registers, serial)),
                    was_obeyed: answer.is_some(),
                    reports,
                });
            } else if !std::mem::replace(&mut is_proving, true) {
                let codes = [0; PROOF].map(|_| fastrand::u8(INVALID));
                self.troff.send(&codes);
                awaited = codes.into_iter().rev().collect();
            }
        }
    }

    /// Whether troff, which has ended, was told to by the document.
    pub fn exited_normally(&mut self) -> bool {
        self.troff.succeeded()
    }
}
