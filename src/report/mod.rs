//! Statistics, checks and the HTML report.

pub mod stats;
pub mod trace;
