//! The programs that kpfill starts.

pub mod affinity;
pub mod coprocess;
pub mod running;
pub mod whole;
