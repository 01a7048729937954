//! The options of groff that change how a document is set.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use crate::troff::encoding::may_garble_ascii;
use crate::troff::tool::Tool;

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
    /// `-I`: directories searched by `.so`. It makes groff run soelim.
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
        let mut options = self.clone();
        let garbles = options.encoding.take_if(|name| may_garble_ascii(name));
        if garbles.is_some() && env::var_os("GROFF_ENCODING").is_some() {
            // Only the option silences the variable.
            options.encoding = Some("utf8".into());
        }
        options.as_given()
    }

    /// Whether these are taken to name all the preprocessors that a document needs.
    pub(crate) fn names_preprocessors(&self) -> bool {
        self.refer || self.pic || self.tbl || self.eqn
    }

    /// The file that groff reads for a name on its command line. preconv has no search path.
    pub(crate) fn input_file(&self, name: PathBuf) -> PathBuf {
        let runs_preconv = self.preconv || self.encoding.is_some();
        if name.as_os_str() == "-" || runs_preconv && name.exists() {
            return name;
        }
        let mut found = self.include_dirs.iter().map(|dir| dir.join(&name));
        found.find(|path| path.is_file()).unwrap_or(name)
    }

    /// Adds the option that runs a preprocessor. False if there is no field for it.
    pub(crate) fn add(&mut self, tool: Tool) -> bool {
        *match tool {
            Tool::Preconv => &mut self.preconv,
            Tool::Soelim => &mut self.soelim,
            Tool::Refer => &mut self.refer,
            Tool::Pic => &mut self.pic,
            Tool::Tbl => &mut self.tbl,
            Tool::Eqn => &mut self.eqn,
            Tool::Grap | Tool::Chem | Tool::Grn => return false,
        } = true;
        true
    }

    /// These options as groff's arguments, for the user's own files.
    pub(crate) fn as_given(&self) -> Vec<OsString> {
        self.switches()
            .map(OsString::from)
            .chain(each("-K", &self.encoding))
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
