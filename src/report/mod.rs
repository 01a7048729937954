//! Statistics, checks and the HTML report.

pub mod stats;
