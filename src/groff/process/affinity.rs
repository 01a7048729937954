//! Keeps kpfill and the programs that it consults on one processor.
//!
//! They take turns, thousands of times a second, so they gain nothing from two. On one, a turn is a
//! mere switch. On two, each must wake an idle processor, which can take longer than the question.

use std::cell::Cell;
use std::time::{Duration, Instant};

use rustix::process::Pid;

/// So often the system may choose the processor anew, in case another has become free.
const STAY: Duration = Duration::from_millis(50);

#[derive(Clone, Copy)]
struct Seat {
    /// The processors that the thread may use.
    allowed: system::Set,
    /// The one that it is held to, and since when.
    held: Option<(usize, Instant)>,
}

thread_local!(static SEAT: Cell<Option<Seat>> = const { Cell::new(None) });

/// While it lives, this thread shares a processor with any program that it waits for.
pub struct SharedCore {
    #[cfg(target_os = "linux")]
    _waits: Option<super::preemption::NoPreemption>,
}

impl SharedCore {
    pub fn begin() -> SharedCore {
        let held = None;
        SEAT.set(system::allowed().map(|allowed| Seat { allowed, held }));
        SharedCore {
            #[cfg(target_os = "linux")]
            _waits: super::preemption::NoPreemption::begin(),
        }
    }
}

impl Drop for SharedCore {
    fn drop(&mut self) {
        if let Some(seat) = SEAT.take() {
            system::allow(&seat.allowed);
        }
    }
}

/// Is called before each wait for a program, which was last sent to processor `last`.
pub fn share_with(program: Pid, last: &mut Option<usize>) {
    let Some(mut seat) = SEAT.get() else {
        return;
    };
    seat.held = match seat.held {
        Some((_, since)) if since.elapsed() > STAY => {
            system::allow(&seat.allowed);
            None
        }
        Some(held) => Some(held),
        None => Some((system::hold_thread(), Instant::now())),
    };
    SEAT.set(Some(seat));
    if let Some((core, _)) = seat.held.filter(|&(core, _)| *last != Some(core)) {
        system::hold(Some(program), core);
        *last = Some(core);
    }
}

/// Sends a program to another processor, to work while this thread does. It may then move freely.
pub fn set_apart(program: Pid) {
    if let Some(seat) = SEAT.get() {
        system::send_away(program, &seat.allowed);
    }
}

/// These are only hints, so a failure does not matter.
#[cfg(target_os = "linux")]
mod system {
    pub use rustix::thread::CpuSet as Set;
    use rustix::thread::{Pid, sched_getaffinity, sched_getcpu, sched_setaffinity};

    /// `None` if there is no choice.
    pub fn allowed() -> Option<Set> {
        sched_getaffinity(None).ok().filter(|set| set.count() > 1)
    }

    pub fn allow(set: &Set) {
        _ = sched_setaffinity(None, set);
    }

    /// Holds this thread to the processor that it is on, and returns that.
    pub fn hold_thread() -> usize {
        let core = sched_getcpu();
        hold(None, core);
        core
    }

    pub fn hold(program: Option<Pid>, core: usize) {
        let mut set = Set::new();
        set.set(core);
        _ = sched_setaffinity(program, &set);
    }

    pub fn send_away(program: Pid, allowed: &Set) {
        let mut others = *allowed;
        others.unset(sched_getcpu());
        for set in [&others, allowed] {
            _ = sched_setaffinity(Some(program), set);
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub type Set = ();

    pub fn allowed() -> Option<Set> {
        None
    }

    pub fn allow(_: &Set) {}

    pub fn hold_thread() -> usize {
        0
    }

    pub fn hold(_: Option<super::Pid>, _: usize) {}

    pub fn send_away(_: super::Pid, _: &Set) {}
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::process::Command;

    use rustix::thread::sched_getaffinity;

    use super::*;
    use crate::groff::process::running::Running;

    #[test]
    fn a_program_joins_the_thread_which_is_free_again_afterwards() {
        let before = sched_getaffinity(None).unwrap();
        let sleeper = Running::start(Command::new("sleep").arg("60")).unwrap();
        let program = Pid::from_child(&sleeper.child);
        let shared = SharedCore::begin();
        share_with(program, &mut None);
        let held = sched_getaffinity(None).unwrap();
        assert_eq!(held.count(), 1);
        assert!(sched_getaffinity(Some(program)).unwrap() == held);
        drop(shared);
        assert!(sched_getaffinity(None).unwrap() == before);
    }

    #[test]
    fn a_program_that_is_set_apart_may_use_every_processor() {
        let before = sched_getaffinity(None).unwrap();
        let sleeper = Running::start(Command::new("sleep").arg("60")).unwrap();
        let program = Pid::from_child(&sleeper.child);
        let _shared = SharedCore::begin();
        share_with(program, &mut None);
        set_apart(program);
        assert!(sched_getaffinity(Some(program)).unwrap() == before);
        assert_eq!(sched_getaffinity(None).unwrap().count(), 1);
    }
}
