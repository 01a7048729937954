//! A program that is written to and read from in turn, without either side ever blocking the other.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::MetadataExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::Pid;

use super::affinity;
use super::running::{Running, timeout};

/// More of one line than this is dropped.
const MAX_LINE: usize = 32 << 20;

/// Why a program gave no answer.
#[derive(Debug, thiserror::Error)]
pub enum Lost {
    #[error("{0} could not be started: {1}")]
    Unstarted(String, io::Error),
    #[error("{0} ended")]
    Ended(String),
    #[error("this macro did something else when it was run again to be measured")]
    MacroChanged,
    #[error("{0} made no progress for {1:?} (KPFILL_TIMEOUT), so a macro may be looping")]
    Hung(String, Duration),
}

/// The stream on which a program answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answers {
    Output,
    Errors,
}

pub struct Coprocess {
    name: String,
    running: Running,
    input: Option<File>,
    output: File,
    /// What is still to be written, from `written` on.
    outbox: Vec<u8>,
    written: usize,
    /// What has been read, and not yet taken, from `taken` on.
    inbox: Vec<u8>,
    taken: usize,
    chunk: Box<[u8]>,
    /// Close the input once all of it is written.
    closing: bool,
    patience: Duration,
    /// When the program last took input or began to be waited for.
    progress: Instant,
    /// The processor that it has been held to.
    core: Option<usize>,
    /// It has been left to work by itself since it was last waited for.
    is_apart: bool,
}

impl Coprocess {
    pub fn start(name: &str, command: &mut Command, answers: Answers) -> Result<Coprocess, Lost> {
        let unstarted = |cause| Lost::Unstarted(name.into(), cause);
        let (output, answering) = io::pipe().map_err(unstarted)?;
        let (reading, input) = io::pipe().map_err(unstarted)?;
        rustix::io::ioctl_fionbio(&input, true).map_err(|cause| unstarted(cause.into()))?;
        match answers {
            Answers::Output => command.stdout(answering).stderr(Stdio::null()),
            Answers::Errors => command.stdout(Stdio::null()).stderr(answering),
        };
        let running = Running::start(command.stdin(reading)).map_err(unstarted);
        // The command holds the program's ends of the pipes, which would hide its death.
        command
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        Ok(Coprocess {
            name: name.into(),
            running: running?,
            input: Some(OwnedFd::from(input).into()),
            output: OwnedFd::from(output).into(),
            outbox: Vec::new(),
            written: 0,
            inbox: Vec::new(),
            taken: 0,
            chunk: vec![0; 1 << 16].into(),
            closing: false,
            patience: timeout(),
            progress: Instant::now(),
            core: None,
            is_apart: false,
        })
    }

    /// Queues input for the program.
    pub fn send(&mut self, input: &[u8]) {
        self.outbox.extend_from_slice(input);
    }

    /// The queued input, to add to.
    pub fn outbox(&mut self) -> &mut impl Write {
        &mut self.outbox
    }

    /// How much of its output the C library holds back, at most.
    pub fn block_size(&self) -> usize {
        let size = self.output.metadata().map_or(0, |pipe| pipe.blksize());
        size.clamp(4 << 10, 64 << 10) as usize
    }

    /// How many bytes are queued.
    pub fn backlog(&self) -> usize {
        self.outbox.len()
    }

    /// Begins a wait for an answer.
    pub fn expect(&mut self) {
        affinity::share_with(Pid::from_child(&self.running.child), &mut self.core);
        (self.progress, self.is_apart) = (Instant::now(), false);
    }

    /// Lets the program work on what is queued, on another processor, while nobody waits for it.
    pub fn work_apart(&mut self) {
        self.write();
        if !std::mem::replace(&mut self.is_apart, true) {
            affinity::set_apart(Pid::from_child(&self.running.child));
            self.core = None;
        }
    }

    /// Lets the program see the end of its input.
    pub fn close(&mut self) {
        self.closing = true;
    }

    /// The next line of the answer, or `None` if the program is silent for `quiet`.
    pub fn line(&mut self, quiet: Duration) -> Result<Option<&[u8]>, Lost> {
        let mut searched = 0;
        loop {
            if let Some(length) = memchr::memchr(b'\n', &self.inbox[self.taken + searched..]) {
                let line = self.taken..self.taken + searched + length;
                self.taken = line.end + 1;
                return Ok(Some(&self.inbox[line]));
            }
            self.inbox.drain(..self.taken);
            self.inbox.truncate(MAX_LINE);
            (self.taken, searched) = (0, self.inbox.len());
            if !self.exchange(quiet)? {
                return Ok(None);
            }
        }
    }

    /// Writes what the program will take and reads what it has. False if neither could be done.
    fn exchange(&mut self, quiet: Duration) -> Result<bool, Lost> {
        self.write();
        if self.progress.elapsed() > self.patience {
            return Err(Lost::Hung(self.name.clone(), self.patience));
        }
        let unwritten = self.input.as_ref().filter(|_| !self.outbox.is_empty());
        let watched = &mut [
            PollFd::new(&self.output, PollFlags::IN),
            PollFd::new(unwritten.unwrap_or(&self.output), PollFlags::OUT),
        ][..=usize::from(unwritten.is_some())];
        let limit = Timespec::try_from(quiet.min(self.patience)).ok();
        if poll(watched, limit.as_ref()) == Ok(0) {
            return Ok(false);
        }
        if !watched[0].revents().is_empty() {
            match self.output.read(&mut self.chunk) {
                Ok(length @ 1..) => self.inbox.extend_from_slice(&self.chunk[..length]),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                _ => return Err(Lost::Ended(self.name.clone())),
            }
        }
        Ok(true)
    }

    /// Writes as much as the program will take now.
    pub fn write(&mut self) {
        if let Some(input) = &mut self.input
            && self.written < self.outbox.len()
        {
            match input.write(&self.outbox[self.written..]) {
                Ok(length) => {
                    self.written += length;
                    self.progress = Instant::now();
                }
                Err(error) if error.kind() == ErrorKind::BrokenPipe => self.input = None,
                Err(_) => {}
            }
        }
        if self.written == self.outbox.len() || self.input.is_none() {
            self.outbox.clear();
            self.written = 0;
            self.input.take_if(|_| self.closing);
        }
    }

    /// Whether the program, which has ended, did so of its own accord and without complaint.
    pub fn succeeded(&mut self) -> bool {
        self.running
            .child
            .wait()
            .is_ok_and(|status| status.success())
    }
}
