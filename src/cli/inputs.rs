//! The files that a run reads, known by what they are rather than by their names.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::arguments::Request;
use super::sources::Sources;
use crate::groff::install::read_file;
use crate::troff::encoding::Decoder;

/// The requests and macros whose file is more troff, and may name files in its turn.
const INCLUDING: [&str; 6] = ["so", "soquiet", "mso", "msoquiet", "nx", "INCLUDE"];
/// Those whose file is anything else.
const READING: [&str; 8] = [
    "cf",
    "trf",
    "hpf",
    "hpfa",
    "psbb",
    "PSPIC",
    "PDFPIC",
    "PDF_IMAGE",
];

/// A regular file, under whatever name or link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Identity {
    device: u64,
    inode: u64,
}

impl Identity {
    pub fn of(file: &Metadata) -> Option<Identity> {
        file.is_file().then(|| Identity {
            device: file.dev(),
            inode: file.ino(),
        })
    }

    pub fn of_stream(stream: impl AsFd) -> Option<Identity> {
        let file = File::from(stream.as_fd().try_clone_to_owned().ok()?);
        Identity::of(&file.metadata().ok()?)
    }

    fn at(path: &Path) -> Option<Identity> {
        Identity::of(&fs::metadata(path).ok()?)
    }
}

pub struct Inputs {
    /// What each file is to the user, to complete "it is ...".
    roles: FxHashMap<Identity, String>,
    /// The files that have been searched for the names of others.
    searched: FxHashSet<Identity>,
    directories: Vec<PathBuf>,
    encoding: Option<String>,
}

impl Inputs {
    /// Those that the command line names. None is read.
    pub fn named_in(request: &Request) -> Inputs {
        let mut roles = FxHashMap::default();
        for path in request.files.iter().chain(&request.job.patterns) {
            let (identity, role) = if path == Path::new("-") {
                (Identity::of_stream(io::stdin()), "standard input".into())
            } else {
                let role = format!("the input file {}", path.display());
                (Identity::at(path), role)
            };
            roles.extend(identity.map(|identity| (identity, role)));
        }
        let options = &request.job.groff;
        let directories = options.include_dirs.iter().chain(&options.macro_dirs);
        Inputs {
            roles,
            searched: FxHashSet::default(),
            directories: directories.cloned().chain([PathBuf::new()]).collect(),
            encoding: options.encoding.clone(),
        }
    }

    pub fn role_of(&self, file: Identity) -> Option<&str> {
        self.roles.get(&file).map(String::as_str)
    }

    /// Adds the files that the document has been found to read.
    pub fn add_read(&mut self, files: &[PathBuf]) {
        for path in files {
            if let Some(identity) = Identity::at(path) {
                let role = || format!("read by the document, as {}", path.display());
                self.roles.entry(identity).or_insert_with(role);
            }
        }
    }

    /// Adds every file that a document may include, at any depth and under any condition.
    pub fn add_included(&mut self, sources: &Sources) {
        let named = sources
            .files()
            .flat_map(|(name, text)| self.search(name, text));
        let mut pending: Vec<_> = named.collect();
        while let Some(path) = pending.pop() {
            if let Ok(text) = read_file(&path) {
                pending.extend(self.search(&path.to_string_lossy(), &text));
            }
        }
    }

    /// Adds the files that `text` names, and gives those that are yet to be searched.
    fn search(&mut self, name: &str, text: &[u8]) -> Vec<PathBuf> {
        let mut unsearched = Vec::new();
        let Ok(mut decoder) = Decoder::new(text, self.encoding.as_deref()) else {
            return unsearched;
        };
        let (mut line, mut number) = (Vec::new(), 0);
        while let Ok(true) = decoder.read_line(&mut line) {
            number += 1;
            for (request, file) in files_named(&with_characters(&line)) {
                for path in self.directories.iter().map(|dir| dir.join(file)) {
                    let Some(identity) = Identity::at(&path) else {
                        continue;
                    };
                    let role = || format!("included at {name}:{number}");
                    self.roles.entry(identity).or_insert_with(role);
                    if INCLUDING.contains(&request) && self.searched.insert(identity) {
                        unsearched.push(path);
                    }
                }
            }
            line.clear();
        }
        unsearched
    }
}

/// A decoded line with each `\[u00E9]` as its character again, as a file's name has it.
fn with_characters(line: &[u8]) -> String {
    let line = String::from_utf8_lossy(line);
    let mut pieces = line.split(r"\[u");
    let mut text = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let (digits, rest) = piece.split_once(']').unwrap_or(("", piece));
        let code = u32::from_str_radix(digits, 16).ok();
        text.extend(code.and_then(char::from_u32));
        text.push_str(rest);
    }
    text
}

/// What may be the name of a file on a line, with the request that reads it.
fn files_named(line: &str) -> Vec<(&str, &str)> {
    if !line.starts_with(['.', '\'']) {
        return Vec::new();
    }
    let mut rest = line.split(r#"\""#).next().unwrap_or_default().trim_end();
    // The request may follow `.do`, or a condition.
    while let Some((word, arguments)) = rest.split_once([' ', '\t']) {
        let request = word.trim_start_matches(['.', '\'', '\\', '{']);
        if INCLUDING.contains(&request) || READING.contains(&request) {
            // From groff 1.24 on, a name runs to the end of the line.
            let names = arguments.split([' ', '\t']).chain([arguments]);
            let bare = names.map(|name| name.trim_end_matches(r"\}").trim().trim_matches('"'));
            return bare.map(|name| (request, name)).collect();
        }
        rest = arguments;
    }
    Vec::new()
}
