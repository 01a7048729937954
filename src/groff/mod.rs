//! The installed groff: finding it, its fonts and patterns, and the probe.

pub mod options;
