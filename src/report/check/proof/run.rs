//! Has groff set a document, and reads the result.

use std::ffi::{OsStr, OsString};
use std::io::{self, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::Duration;

use super::metrics::Metrics;
use super::{Proof, parse};
use crate::groff::font::device::DeviceError;
use crate::groff::install::{Installation, InstallationError};
use crate::groff::options::GroffOptions;
use crate::groff::process::running::Running;
use crate::troff::tool::Tool;

/// The most output that is read: some twenty thousand pages.
const MAX_OUTPUT: usize = 256 << 20;
const CHUNK: usize = 64 << 10;
/// The usual timeout is multiplied by this, since two groffs may share a processor and some
/// packages print nothing before the last page.
const TIMEOUT_FACTOR: u32 = 3;
/// Puts an empty string in the place of the request `mc`. A margin character belongs to the line
/// and not to the text, and in groff's output nothing tells it from the line's last word.
const NO_MARGIN_CHARACTER: &str = "-dmc=";

/// Why a document could not be set.
#[derive(Debug, thiserror::Error)]
pub enum GroffError {
    /// There is no groff.
    #[error(transparent)]
    Installation(#[from] InstallationError),
    /// The device's description cannot be read.
    #[error(transparent)]
    Device(#[from] DeviceError),
    /// groff could not be started.
    #[error("cannot run groff: {0}")]
    Start(#[from] io::Error),
    /// groff did not get to the end of the document.
    #[error("groff failed: {0}")]
    Failed(#[from] Failure),
    /// groff does not get to the end of the author's own files.
    #[error("groff alone fails on this document, without kpfill: {0}")]
    FailedAlone(Failure),
}

/// How groff failed.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// It gave up, and this was its last message.
    #[error("{1} ({0})")]
    Status(ExitStatus, String),
    /// It hangs.
    #[error("no output for {0:.0?}; a macro may be looping (KPFILL_TIMEOUT allows longer)")]
    Silent(Duration),
    /// It does not stop.
    #[error("more output than the limit of {} MiB; a macro may be looping", MAX_OUTPUT >> 20)]
    Endless,
}

/// The user's groff with a set of options.
#[derive(Clone, Debug)]
pub struct Groff {
    installation: Installation,
    arguments: Vec<OsString>,
}

impl Groff {
    /// `arguments` are groff's options, with each `-F` joined to its directory.
    pub fn new(arguments: Vec<OsString>) -> Result<Groff, GroffError> {
        let words = arguments.iter().filter_map(|argument| argument.to_str());
        let options = GroffOptions {
            font_dirs: words
                .filter_map(|word| Some(word.strip_prefix("-F")?.into()))
                .collect(),
            ..GroffOptions::default()
        };
        let installation = Installation::find(&options)?;
        Ok(Groff {
            installation,
            arguments,
        })
    }

    /// Sets a document as it is.
    pub fn set(&self, document: &[u8]) -> Result<Proof, GroffError> {
        self.run(&[], &[], document)
    }

    /// Sets kpfill's output, with every guard that stands down saying so.
    pub fn set_filled(&self, document: &[u8]) -> Result<Proof, GroffError> {
        self.run(&[], &["-rkp-verbose=1".into()], document)
    }

    pub(crate) fn arguments(&self) -> &[OsString] {
        &self.arguments
    }

    /// Runs groff with more arguments before and after its own.
    pub(crate) fn run(
        &self,
        before: &[OsString],
        after: &[OsString],
        stdin: &[u8],
    ) -> Result<Proof, GroffError> {
        self.run_with(
            &[&[NO_MARGIN_CHARACTER.into()], before].concat(),
            after,
            stdin,
        )
    }

    /// Sets a document whose margin characters are [`Mark`](super::Mark)s.
    pub(crate) fn set_marked(&self, document: &[u8]) -> Result<Proof, GroffError> {
        self.run_with(&[], &[], document)
    }

    fn run_with(
        &self,
        before: &[OsString],
        after: &[OsString],
        stdin: &[u8],
    ) -> Result<Proof, GroffError> {
        let mut command = Command::new(self.installation.groff());
        command
            .arg("-Z")
            .args(before)
            .args(&self.arguments)
            .args(after);
        let (output, messages) = output_of(&mut command, stdin)?;
        let first = output.split(|&byte| byte == b'\n').next();
        let proof = match first.and_then(|line| line.strip_prefix(b"x T ")) {
            Some(device) => {
                let device = String::from_utf8_lossy(device);
                parse::parse(&output, &mut Metrics::load(&self.installation, &device)?)
            }
            None => Proof::default(),
        };
        Ok(Proof { messages, ..proof })
    }

    /// The output of this groff's soelim, and its messages.
    pub(crate) fn soelim(
        &self,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
        stdin: &[u8],
    ) -> Result<(Vec<u8>, Vec<String>), GroffError> {
        let soelim = self.installation.tool(Tool::Soelim);
        output_of(Command::new(soelim.get_program()).args(arguments), stdin)
    }
}

/// What a command that succeeds writes to standard output, and its lines on standard error.
fn output_of(command: &mut Command, stdin: &[u8]) -> Result<(Vec<u8>, Vec<String>), GroffError> {
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let (status, [output, errors]) = communicate(Running::start(command)?, stdin)?;
    let errors = String::from_utf8_lossy(&errors);
    let mut messages: Vec<String> = errors.lines().map(String::from).collect();
    if !status.success() {
        let last = messages.pop().unwrap_or("no message".into());
        return Err(Failure::Status(status, last).into());
    }
    Ok((output, messages))
}

/// Feeds groff and collects its output and its errors.
fn communicate(mut groff: Running, input: &[u8]) -> Result<(ExitStatus, [Vec<u8>; 2]), GroffError> {
    let timeout = crate::groff::process::running::timeout().saturating_mul(TIMEOUT_FACTOR);
    thread::scope(|scope| {
        let (sender, chunks) = mpsc::sync_channel(16);
        let child = &mut groff.child;
        let (stdin, stdout, stderr) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take());
        // groff stops reading at `.ex`, and its status tells of any real failure.
        scope.spawn(move || stdin.map(|mut stdin| stdin.write_all(input)));
        let errors = sender.clone();
        scope.spawn(move || relay(stdout, 0, &sender));
        scope.spawn(move || relay(stderr, 1, &errors));
        // Moved here so that an early return kills groff before the threads are awaited.
        let groff = groff;
        let mut streams = [Vec::new(), Vec::new()];
        loop {
            match chunks.recv_timeout(timeout) {
                Ok((stream, _)) if streams[stream].len() > MAX_OUTPUT => {
                    break Err(Failure::Endless.into());
                }
                Ok((stream, chunk)) => streams[stream].extend(chunk),
                Err(RecvTimeoutError::Timeout) => break Err(Failure::Silent(timeout).into()),
                Err(RecvTimeoutError::Disconnected) => break Ok((groff.wait()?, streams)),
            }
        }
    })
}

fn relay(pipe: Option<impl Read>, stream: usize, to: &SyncSender<(usize, Vec<u8>)>) -> Option<()> {
    let (mut pipe, mut chunk) = (pipe?, vec![0; CHUNK]);
    loop {
        let count = pipe.read(&mut chunk).ok().filter(|&count| count > 0)?;
        to.send((stream, chunk[..count].to_vec())).ok()?;
    }
}
