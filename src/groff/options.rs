//! The options of groff that change how a document is set.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use crate::troff::encoding::garbles_ascii;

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

impl GroffOptions {
    /// The options without a value that are on.
    pub(crate) fn switches(&self) -> impl Iterator<Item = &'static str> {
        let switches = [
            ("-k", self.preconv),
            ("-t", self.tbl),
            ("-e", self.eqn),
            ("-p", self.pic),
            ("-R", self.refer),
            ("-s", self.soelim),
            ("-C", self.compatible),
        ];
        switches
            .into_iter()
            .filter_map(|(switch, on)| on.then_some(switch))
    }

    /// These options as groff's arguments, for input that kpfill has already decoded.
    pub fn arguments(&self) -> Vec<OsString> {
        // Decoded input is ASCII, which groff would garble if told that it is UTF-16.
        let encoding = self.encoding.as_ref().filter(|name| !garbles_ascii(name));
        self.switches()
            .map(OsString::from)
            .chain(each("-K", encoding))
            .chain(each("-T", &self.device))
            .chain(each("-f", &self.family))
            .chain(each("-n", &self.first_page))
            .chain(each("-F", &self.font_dirs))
            .chain(each("-M", &self.macro_dirs))
            .chain(each("-I", &self.include_dirs))
            .chain(each("-r", &self.registers))
            .chain(each("-d", &self.strings))
            .chain(each("-m", &self.macros))
            .collect()
    }
}

/// `option` joined to each of its values. An empty value would swallow the next argument.
fn each(
    option: &str,
    values: impl IntoIterator<Item = impl AsRef<OsStr>>,
) -> impl Iterator<Item = OsString> {
    values
        .into_iter()
        .filter(|value| !value.as_ref().is_empty())
        .map(move |value| [OsStr::new(option), value.as_ref()].join(OsStr::new("")))
}
