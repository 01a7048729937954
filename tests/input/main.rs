//! kpfill reads what groff reads. Each test sets some files with groff alone and through kpfill.

#[path = "../common/mod.rs"]
mod common;

mod encodings;
mod endings;
mod folder;
mod includes;
mod options;
mod preprocessors;
mod recognition;
mod tabs;
