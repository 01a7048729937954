//! What kpfill tells the user: `--stats`, `--trace`, `--check` and the HTML of `--report`.

pub mod check;
pub mod html;
pub mod pages;
pub mod remark;
pub mod stats;
pub mod trace;
