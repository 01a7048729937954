//! A groff that does not outlive kpfill.

use std::env;
use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

static GROUPS: Mutex<Vec<Pid>> = Mutex::new(Vec::new());

/// groff and the programs of its pipeline, in a process group that is killed when this is dropped.
pub struct Running {
    pub child: Child,
}

impl Running {
    pub fn start(command: &mut Command) -> io::Result<Running> {
        // Holding the lock keeps `kill_all` from missing a process that is just starting.
        let mut groups = groups();
        let child = command.process_group(0).spawn()?;
        groups.push(Pid::from_child(&child));
        Ok(Running { child })
    }

    pub fn wait(mut self) -> io::Result<ExitStatus> {
        self.child.wait()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let group = Pid::from_child(&self.child);
        // The pipeline is still there if groff is, or if groff alone was killed.
        if !matches!(self.child.try_wait(), Ok(Some(status)) if status.code().is_some()) {
            _ = kill_process_group(group, Signal::KILL);
            _ = self.child.wait();
        }
        groups().retain(|&other| other != group);
    }
}

/// Kills every groff that is running. No other starts, or is seen to end, until the result is
/// dropped, so the caller can end the process before anything reports the deaths.
pub fn kill_all() -> impl Sized {
    let groups = groups();
    for &group in groups.iter() {
        _ = kill_process_group(group, Signal::KILL);
    }
    groups
}

fn groups() -> MutexGuard<'static, Vec<Pid>> {
    GROUPS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// How long groff may be silent before it is taken to hang.
pub fn timeout() -> Duration {
    let seconds = env::var("KPFILL_TIMEOUT")
        .ok()
        .and_then(|text| text.parse().ok());
    let given = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    given
        .filter(|time| !time.is_zero())
        .unwrap_or(DEFAULT_TIMEOUT)
}
