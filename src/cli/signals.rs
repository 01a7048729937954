//! Ctrl-C and its kin: end every groff that was started, then die by the same signal.

use std::sync::{Mutex, PoisonError};
use std::{fs, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::groff::process::running;

/// Held from the arrival of a signal until the process ends.
static DYING: Mutex<()> = Mutex::new(());

pub fn watch() {
    let ignored = ignored().unwrap_or_default();
    let heeded = [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter();
    // If this fails the signals keep their default action, and groff ends when its pipes close.
    _ = Signals::new(heeded.filter(|signal| ignored >> (signal - 1) & 1 == 0)).and_then(
        |mut signals| {
            thread::Builder::new().spawn(move || {
                if let Some(signal) = signals.forever().next() {
                    let _dying = DYING.lock();
                    let _frozen = running::kill_all();
                    _ = emulate_default_handler(signal);
                }
            })
        },
    );
}

/// Never returns once a signal is being acted on: the failures it causes are not worth a message.
pub fn yield_to_pending() {
    drop(DYING.lock().unwrap_or_else(PoisonError::into_inner));
}

/// The mask of signals that `nohup` or a shell has told this process to ignore, where the system
/// will say.
fn ignored() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let mask = status
        .lines()
        .find_map(|line| line.strip_prefix("SigIgn:"))?;
    u64::from_str_radix(mask.trim(), 16).ok()
}
