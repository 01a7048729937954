//! Has groff set a document, and reads the result.

use std::ffi::OsString;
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

/// The most output that is read: some twenty thousand pages.
const MAX_OUTPUT: usize = 256 << 20;
const CHUNK: usize = 64 << 10;
/// The usual timeout is multiplied by this, since two groffs may share a processor and some
/// packages print nothing before the last page.
const TIMEOUT_FACTOR: u32 = 3;

/// Why a document could not be set.
#[derive(Debug, thiserror::Error)]
pub enum PressError {
    /// There is no groff.
    #[error(transparent)]
    Installation(#[from] InstallationError),
    /// The device's description cannot be read.
    #[error(transparent)]
    Device(#[from] DeviceError),
    /// groff could not be started.
    #[error("cannot run groff: {0}")]
    Start(#[from] io::Error),
    /// groff gave up, and this was its last message.
    #[error("groff failed ({0}): {1}")]
    Failed(ExitStatus, String),
    /// groff hangs.
    #[error(
        "groff put out nothing for {0:.0?}; a macro may be looping (KPFILL_TIMEOUT allows longer)"
    )]
    Silent(Duration),
    /// groff does not stop.
    #[error("groff put out more than the limit of {} MiB; a macro may be looping", MAX_OUTPUT >> 20)]
    Endless,
}

/// The user's groff with a set of options.
#[derive(Clone, Debug)]
pub struct Press {
    installation: Installation,
    arguments: Vec<OsString>,
}

impl Press {
    /// `arguments` are groff's options, with each `-F` joined to its directory.
    pub fn new(arguments: Vec<OsString>) -> Result<Press, PressError> {
        let words = arguments.iter().filter_map(|argument| argument.to_str());
        let options = GroffOptions {
            font_dirs: words
                .filter_map(|word| Some(word.strip_prefix("-F")?.into()))
                .collect(),
            ..GroffOptions::default()
        };
        let installation = Installation::find(&options)?;
        Ok(Press {
            installation,
            arguments,
        })
    }

    /// Sets a document as it is.
    pub fn set(&self, document: &[u8]) -> Result<Proof, PressError> {
        self.run(document, &[])
    }

    /// Sets kpfill's output, with every guard that stands down saying so.
    pub fn set_filled(&self, document: &[u8]) -> Result<Proof, PressError> {
        self.run(document, &["-rkp-verbose=1"])
    }

    fn run(&self, document: &[u8], more: &[&str]) -> Result<Proof, PressError> {
        let mut command = Command::new(self.installation.groff());
        command.args(&self.arguments).args(more).arg("-Z");
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let (status, [output, errors]) = communicate(Running::start(&mut command)?, document)?;
        let errors = String::from_utf8_lossy(&errors);
        let messages: Vec<String> = errors.lines().map(String::from).collect();
        if !status.success() {
            return Err(PressError::Failed(
                status,
                messages.last().cloned().unwrap_or_default(),
            ));
        }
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
}

/// Feeds groff and collects its output and its errors.
fn communicate(mut groff: Running, input: &[u8]) -> Result<(ExitStatus, [Vec<u8>; 2]), PressError> {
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
                    break Err(PressError::Endless);
                }
                Ok((stream, chunk)) => streams[stream].extend(chunk),
                Err(RecvTimeoutError::Timeout) => break Err(PressError::Silent(timeout)),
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
