//! Line breaking and the division of slack. Pure, integer, and free of troff.

pub mod item;
