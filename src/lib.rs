//! Sets whole paragraphs for groff.

#![forbid(unsafe_code)]
#![allow(dead_code)]

mod groff;
mod linebreak;
mod report;
mod settings;
mod troff;
mod units;
