//! The options of groff that change how a document is set.

use std::path::PathBuf;

/// groff's own options, as the user gave them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GroffOptions {
    /// `-m`: macro packages in order, as groff names them (`s` for `-ms`). Empty means guess.
    pub macros: Vec<String>,
    /// `-T`; without it, `GROFF_TYPESETTER` or groff's default.
    pub device: Option<String>,
    /// `-r`: register assignments.
    pub registers: Vec<String>,
    /// `-d`: string assignments.
    pub strings: Vec<String>,
    /// `-f`: the default family.
    pub family: Option<String>,
    /// `-n`: the number of the first page.
    pub first_page: Option<String>,
    /// `-F`: font directories.
    pub font_dirs: Vec<PathBuf>,
    /// `-M`: macro directories.
    pub macro_dirs: Vec<PathBuf>,
    /// `-I`: directories searched by `.so`.
    pub include_dirs: Vec<PathBuf>,
    /// `-k`: groff will run preconv.
    pub preconv: bool,
    /// `-K`: the input encoding.
    pub encoding: Option<String>,
    /// `-t`.
    pub tbl: bool,
    /// `-e`.
    pub eqn: bool,
    /// `-p`.
    pub pic: bool,
    /// `-R`.
    pub refer: bool,
    /// `-s`.
    pub soelim: bool,
    /// `-C`: compatibility mode.
    pub compatible: bool,
}
