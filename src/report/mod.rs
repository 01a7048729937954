//! Statistics, checks and the HTML report.

pub mod check;
pub mod compare;
pub mod html;
pub mod proof;
pub mod source;
pub mod spacing;
pub mod stats;
pub mod trace;
