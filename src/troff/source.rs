//! The lines of a document, from its files and from those that they include.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::PathBuf;
use std::rc::Rc;

use super::control::Control;
use super::encoding::{DecodeError, Decoder};

/// How deep `.so` files may include one another.
const MAX_DEPTH: usize = 100;

/// A line of the author's input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub file: Rc<str>,
    pub line: usize,
}

impl std::fmt::Display for Origin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// One line, with its newline.
#[derive(Debug)]
pub struct Line {
    pub text: Vec<u8>,
    pub origin: Origin,
}

#[derive(Debug, thiserror::Error)]
pub enum SourceError {
    #[error("{0}: {1}")]
    Decode(String, DecodeError),
    #[error("{0}: .so makes a cycle: {1}")]
    Cycle(String, String),
    #[error("{0}: .so files are nested more than {MAX_DEPTH} deep")]
    TooDeep(String),
}

struct Open {
    decoder: Decoder<Box<dyn Read + Send>>,
    /// The name and number of the next line, which `.lf` can change.
    next: Origin,
    /// Set for an included file.
    path: Option<PathBuf>,
    /// Lines that were looked at and not yet taken.
    ahead: VecDeque<Line>,
    /// Nothing is left but `ahead`.
    ended: bool,
}

/// Reads files in turn. A file that fails ends there, and the next is read.
pub struct Source {
    /// The file being read is the last.
    open: Vec<Open>,
    included: usize,
    encoding: Option<String>,
    search: Vec<PathBuf>,
    /// Files that look like input to a preprocessor are included too.
    includes_all: bool,
    pub warnings: Vec<String>,
    /// The first failure.
    pub error: Option<SourceError>,
}

impl Source {
    pub fn new(encoding: Option<String>, search: Vec<PathBuf>, includes_all: bool) -> Source {
        Source {
            open: Vec::new(),
            included: 0,
            encoding,
            search,
            includes_all,
            warnings: Vec::new(),
            error: None,
        }
    }

    /// Makes `reader` the next file to be read.
    pub fn push(&mut self, name: &str, reader: Box<dyn Read + Send>, path: Option<PathBuf>) {
        match Decoder::new(reader, self.encoding.as_deref()) {
            Ok(decoder) => {
                self.included += usize::from(path.is_some());
                self.open.push(Open {
                    decoder,
                    next: Origin {
                        file: name.into(),
                        line: 1,
                    },
                    path,
                    ahead: VecDeque::new(),
                    ended: false,
                });
            }
            Err(cause) => self.fail(SourceError::Decode(name.into(), cause)),
        }
    }

    /// Whether the next two lines can be had without waiting for the input's writer.
    pub fn is_ready(&self) -> bool {
        self.open
            .last()
            .is_none_or(|open| open.decoder.has_buffered_line())
    }

    pub fn next_line(&mut self) -> Option<Line> {
        while self.peek(0).is_none() {
            self.included -= usize::from(self.open.pop()?.path.is_some());
        }
        self.open.last_mut()?.ahead.pop_front()
    }

    /// A line still to come in the current file.
    pub fn peek(&mut self, index: usize) -> Option<&[u8]> {
        while self
            .open
            .last()
            .is_some_and(|open| !open.ended && open.ahead.len() <= index)
        {
            self.read_ahead();
        }
        Some(&self.open.last()?.ahead.get(index)?.text)
    }

    fn read_ahead(&mut self) -> Option<()> {
        let open = self.open.last_mut()?;
        let mut text = Vec::new();
        let read = open.decoder.read_line(&mut text);
        let origin = open.next.clone();
        if let Some(warning) = open.decoder.take_warning() {
            self.warnings.push(format!("{}: {warning}", origin.file));
        }
        open.ended = !matches!(read, Ok(true));
        match read {
            Ok(true) => {
                open.next = following(&origin, &text);
                open.ahead.push_back(Line { text, origin });
            }
            Ok(false) => {}
            Err(cause) => self.fail(SourceError::Decode(origin.file.to_string(), cause)),
        }
        Some(())
    }

    /// Follows `.so name`. False if the request is better left to groff.
    pub fn include(&mut self, name: &str, at: &Origin) -> bool {
        let in_search = self.search.iter().map(|directory| directory.join(name));
        let found = in_search.chain([name.into()]).find(|path| path.is_file());
        let Some(path) = found.and_then(|path| fs::canonicalize(path).ok()) else {
            return false;
        };
        let is_this = |open: &&Open| open.path.as_ref() == Some(&path);
        let cycle = self.open.iter().skip_while(|open| !is_this(open));
        let cycle: Vec<&str> = cycle.map(|open| &*open.next.file).collect();
        if !cycle.is_empty() {
            let chain = format!("{} includes {name}", cycle.join(" includes "));
            self.fail(SourceError::Cycle(at.to_string(), chain));
        } else if self.included >= MAX_DEPTH {
            self.fail(SourceError::TooDeep(at.to_string()));
        } else if let Ok(Some(file)) = self.open_if_safe(&path) {
            self.push(name, Box::new(file), Some(path));
        } else {
            return false;
        }
        true
    }

    /// Without soelim the preprocessors never see an included file, and including it must not
    /// show it to them.
    fn open_if_safe(&self, path: &PathBuf) -> io::Result<Option<File>> {
        if !self.includes_all {
            for line in io::BufRead::split(io::BufReader::new(File::open(path)?), b'\n') {
                let name = Control::parse(&line?).map(|control| control.name.to_vec());
                if matches!(name.as_deref(), Some(b"TS" | b"EQ" | b"PS" | b"[" | b"R1")) {
                    return Ok(None);
                }
            }
        }
        File::open(path).map(Some)
    }

    fn fail(&mut self, error: SourceError) {
        self.error.get_or_insert(error);
    }
}

/// Where the line after this one is said to come from.
pub fn following(origin: &Origin, line: &[u8]) -> Origin {
    let renumbered = || {
        let control = line.starts_with(b".lf ").then(|| Control::parse(line))??;
        let line = str::from_utf8(control.argument(0)?).ok()?.parse().ok()?;
        let named = control.argument(1).map(String::from_utf8_lossy);
        let file = named.map_or_else(|| origin.file.clone(), Rc::from);
        Some(Origin { file, line })
    };
    renumbered().unwrap_or_else(|| Origin {
        file: origin.file.clone(),
        line: origin.line.saturating_add(1),
    })
}
