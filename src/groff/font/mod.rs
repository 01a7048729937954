//! groff's devices and fonts, read from their description files.

pub mod device;
pub mod face;
pub mod file;
pub mod glyph;
pub mod mounts;
