//! Line breaking and the division of slack. Pure, integer, and free of troff.

pub mod item;
mod paragraph;
pub mod policy;

pub use policy::{Model, Policy};
