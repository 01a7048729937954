//! The installed groff: its programs, fonts and hyphenation patterns.

pub mod font;
pub mod font_state;
pub mod hyphen;
pub mod install;
pub mod languages;
pub mod options;
pub mod packages;
pub mod preprocess;
pub mod process;
pub mod request;
pub mod startup;
