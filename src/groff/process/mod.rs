//! The programs that kpfill starts.

pub mod affinity;
pub mod coprocess;
#[cfg(target_os = "linux")]
mod preemption;
pub mod running;
pub mod whole;
