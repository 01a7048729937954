//! Lets a program finish its answer before kpfill runs again.
//!
//! troff writes each message by itself. On a processor that the two share, Linux would interrupt it
//! for each, unless kpfill's thread has the policy for batch jobs. That changes no priority.

use thread_priority::{
    NormalThreadSchedulePolicy as Policy, ThreadPriority, ThreadSchedulePolicy,
    set_thread_priority_and_policy, thread_native_id, thread_schedule_policy,
};

/// While it lives, this thread interrupts no other when it wakes.
pub struct NoPreemption(());

impl NoPreemption {
    pub fn begin() -> Option<NoPreemption> {
        change_policy(Policy::Other, Policy::Batch).map(NoPreemption)
    }
}

impl Drop for NoPreemption {
    fn drop(&mut self) {
        change_policy(Policy::Batch, Policy::Other);
    }
}

/// Any policy but `from` is the user's choice, and stays.
fn change_policy(from: Policy, to: Policy) -> Option<()> {
    let [from, to] = [from, to].map(ThreadSchedulePolicy::Normal);
    thread_schedule_policy().ok().filter(|now| *now == from)?;
    // The niceness is set too, on a scale of 0 to 99, and must come out as it is.
    let niceness = rustix::process::getpriority_process(None).ok()?;
    let same = (0..100_u8)
        .filter_map(|step| ThreadPriority::try_from(step).ok())
        .find(|priority| priority.to_posix(to) == Ok(niceness))?;
    set_thread_priority_and_policy(thread_native_id(), same, to).ok()
}

#[cfg(test)]
mod tests {
    use rustix::process::{getpriority_process, nice};

    use super::*;

    #[test]
    fn the_policy_is_restored_and_the_niceness_kept() {
        let now = || (thread_schedule_policy(), getpriority_process(None));
        // On Linux each thread has its own.
        nice(1).unwrap();
        let before = now();
        let held = NoPreemption::begin();
        let batch = ThreadSchedulePolicy::Normal(Policy::Batch);
        assert_eq!(now(), (Ok(batch), before.1));
        drop(held);
        assert_eq!(now(), before);
    }
}
