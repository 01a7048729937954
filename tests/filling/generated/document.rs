//! A generated document: its files, and the command line that goes with them.

use std::fs;
use std::path::Path;

/// How a file is saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Accents are written as escapes. Only a file's name is ever more than ASCII, and then UTF-8.
    Ascii,
    Utf8,
    Utf8WithMark,
    Utf16WithMark,
    Latin1,
    Latin1WithTag,
    Cp850,
}

impl Encoding {
    pub fn encode(self, text: &str) -> Vec<u8> {
        let latin1 = text.chars().map(|letter| letter as u8);
        let marked = format!("\u{FEFF}{text}");
        match self {
            Encoding::Ascii | Encoding::Utf8 => text.into(),
            Encoding::Utf8WithMark => marked.into(),
            Encoding::Utf16WithMark => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::Latin1 => latin1.collect(),
            Encoding::Latin1WithTag => {
                let tag = ".\\\" -*- coding: latin-1 -*-\n";
                tag.bytes().chain(latin1).collect()
            }
            Encoding::Cp850 => text.chars().map(cp850).collect(),
        }
    }
}

fn cp850(letter: char) -> u8 {
    match letter {
        'é' => 0x82,
        'ç' => 0x87,
        'ï' => 0x8B,
        'ü' => 0x81,
        _ => letter as u8,
    }
}

/// Some lines that can be left out without spoiling the rest.
#[derive(Clone, Debug, Default)]
pub struct Part {
    /// The name of its construct.
    pub name: &'static str,
    pub text: String,
    pub files: Vec<(String, Vec<u8>)>,
    pub options: Vec<String>,
    /// The name of the input file that begins here, if one does.
    pub begins_input: Option<&'static str>,
}

#[derive(Clone, Debug)]
pub struct Document {
    /// The first is the preamble, and begins an input.
    pub parts: Vec<Part>,
    pub encoding: Encoding,
    /// Options for groff that no part asks for.
    pub options: Vec<&'static str>,
    pub kpfill_options: String,
    /// Whether kpfill is left to recognise the package and the preprocessors, if it can.
    pub is_unannounced: bool,
    /// Whether it has UTF-8 that groff alone would not read as such with these options.
    pub needs_decoding: bool,
}

/// The options that kpfill finds for itself.
const RECOGNISED: [&str; 11] = [
    "-ms", "-me", "-mm", "-mom", "-man", "-mdoc", "-t", "-e", "-p", "-R", "-s",
];

impl Document {
    /// Writes the files, with standard input as `stdin`, and gives the names of the inputs.
    pub fn write(&self, dir: &Path) -> Vec<&'static str> {
        let mut names = Vec::new();
        for parts in self.parts.chunk_by(|_, next| next.begins_input.is_none()) {
            let name = parts[0].begins_input.unwrap();
            let text: String = parts.iter().map(|part| part.text.as_str()).collect();
            let path = dir.join(if name == "-" { "stdin" } else { name });
            fs::write(path, self.encoding.encode(&text)).unwrap();
            names.push(name);
        }
        for (name, bytes) in self.parts.iter().flat_map(|part| &part.files) {
            let path = dir.join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            // Each `.rd` adds its insertion to standard input.
            let earlier = fs::read(&path).unwrap_or_default();
            fs::write(path, [&earlier[..], bytes].concat()).unwrap();
        }
        names
    }

    /// The options with which groff alone sets it.
    pub fn groff_options(&self) -> Vec<&str> {
        let mut options = self.options.clone();
        for option in self.parts.iter().flat_map(|part| &part.options) {
            if !options.contains(&option.as_str()) {
                options.push(option);
            }
        }
        options
    }

    /// Those of them that kpfill is not given. One that it cannot recognise means that a user would
    /// name them all.
    pub fn withheld_options(&self) -> Vec<&str> {
        let (mut withheld, given): (Vec<_>, Vec<_>) =
            (self.groff_options().into_iter()).partition(|option| RECOGNISED.contains(option));
        let is_harmless = |option: &&str| matches!(&option[..2], "-r" | "-T" | "-W");
        if !self.is_unannounced || !given.iter().all(is_harmless) {
            withheld.clear();
        }
        withheld
    }

    /// The smallest document found, in a limited number of tries, that `still_fails`.
    pub fn shrunk(mut self, mut still_fails: impl FnMut(&Document) -> bool) -> Document {
        const TRIES: usize = 120;
        let (mut tries, mut size) = (0, self.parts.len() / 2);
        while size > 0 {
            let mut end = self.parts.len();
            while end > 1 && tries < TRIES {
                let start = end.saturating_sub(size).max(1);
                let mut smaller = self.clone();
                smaller.parts.drain(start..end);
                tries += 1;
                if still_fails(&smaller) {
                    self = smaller;
                }
                end = start;
            }
            size /= 2;
        }
        self
    }
}
