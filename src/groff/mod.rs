//! The installed groff: finding it, its fonts and patterns, and the probe.

pub mod coprocess;
pub mod device;
pub mod face;
pub mod font;
pub mod glyph;
pub mod hyphenation;
pub mod options;
pub mod paths;
pub mod patterns;
pub mod preprocess;
pub mod probe;
pub mod running;
pub mod typecase;
