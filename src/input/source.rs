//! The lines of what troff would read as one file, as preconv and soelim would leave them.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use super::signs::Signs;
use crate::groff::install::Installation;
use crate::groff::preprocess::start_on;
use crate::groff::process::whole;
use crate::troff::encoding::{DecodeError, Decoder, Decoding, shield};
use crate::troff::source::{Line, Lines, Origin};
use crate::troff::tool::{Tool, calls};

/// How deep `.so` files may include one another.
pub const MAX_DEPTH: usize = 100;

pub type Bytes = Box<dyn Read + Send>;

#[derive(Debug, thiserror::Error)]
pub enum SourceError {
    #[error("{0}: {1}")]
    Decode(String, DecodeError),
    #[error("{0}: .so makes a cycle: {1}")]
    Cycle(String, String),
    #[error("{0}: .so files are nested more than {MAX_DEPTH} deep")]
    TooDeep(String),
}

/// Text that never reached the planner.
#[derive(Debug)]
pub struct Omission {
    pub origin: Origin,
    pub cause: String,
    /// What the author could do about it.
    pub advice: &'static str,
}

/// What reading a document has to tell.
#[derive(Debug, Default)]
pub struct Log {
    pub warnings: Vec<String>,
    /// The first failure. A file that fails ends there, and the next is read.
    pub error: Option<SourceError>,
    pub omissions: Vec<Omission>,
    /// The files that the document reads, as they were found.
    pub files: Vec<PathBuf>,
    /// What has been seen ahead since these were last taken.
    pub signs: Signs,
}

impl Log {
    pub fn fail(&mut self, error: SourceError) {
        self.error.get_or_insert(error);
    }

    pub fn add_file(&mut self, path: &Path) {
        if !self.files.iter().any(|known| known == path) {
            self.files.push(path.into());
        }
    }
}

/// What all the files of one document share.
pub struct Context {
    pub groff: Installation,
    pub log: RefCell<Log>,
}

impl Context {
    fn look_at(&self, input: &[u8]) {
        let signs = &mut self.log.borrow_mut().signs;
        signs.look_at(input, self.groff.tools());
    }
}

/// A file that is being included.
#[derive(Clone, Debug)]
pub struct Included {
    pub name: Rc<str>,
    /// The same for every name of one file.
    identity: PathBuf,
}

impl Included {
    pub fn new(name: &Path, path: &Path) -> Included {
        Included {
            name: name.to_string_lossy().into(),
            identity: fs::canonicalize(path).unwrap_or_else(|_| path.into()),
        }
    }

    /// What is wrong with including it at `origin`, inside these others.
    pub fn fault_within<'a>(
        &self,
        open: impl Iterator<Item = &'a Included> + Clone,
        origin: &Origin,
    ) -> Option<SourceError> {
        let cycle = open
            .clone()
            .skip_while(|open| open.identity != self.identity);
        let names: Vec<&str> = cycle.map(|open| &*open.name).collect();
        if !names.is_empty() {
            let chain = format!("{} includes {}", names.join(" includes "), self.name);
            return Some(SourceError::Cycle(origin.to_string(), chain));
        }
        (open.count() >= MAX_DEPTH).then(|| SourceError::TooDeep(origin.to_string()))
    }
}

struct Open {
    decoder: Decoder<Bytes>,
    /// The name and number of the next line, which `.lf` can change.
    next: Origin,
    /// Set if soelim includes it.
    included: Option<Included>,
}

pub struct Source {
    context: Rc<Context>,
    /// The file being read is the last.
    open: Vec<Open>,
    /// Lines that were looked at and not yet taken.
    ahead: VecDeque<Line>,
    runs_soelim: bool,
    runs_chem: bool,
    /// The last line ended in a backslash, so chem joins the next to it as it is.
    is_continued: bool,
    /// preconv will read kpfill's output, and must not decode what it would never have seen.
    shields: bool,
}

impl Source {
    /// Files from the command line, which the preprocessors read one after the other.
    pub fn of_inputs(context: &Rc<Context>, inputs: Vec<(String, Bytes)>) -> Source {
        let (mut source, groff) = (Source::new(context), &context.groff);
        source.runs_soelim = groff.tools().contains(Tool::Soelim);
        source.runs_chem = groff.tools().contains(Tool::Chem);
        source.shields = groff.tools().contains(Tool::Preconv);
        let declared = groff.tool_values(Tool::Preconv, "-e").last();
        let has_default = groff.tool_values(Tool::Preconv, "-D").next().is_some();
        for (name, bytes) in inputs.into_iter().rev() {
            let decoding = Decoding {
                declared: declared.map(|name| name.to_string_lossy().into()),
                converts_all: source.shields,
                ..decoding(context, name != "-" || !has_default)
            };
            source.push(&name, Decoder::with(bytes, decoding), None);
        }
        source
    }

    /// A file that no preprocessor reads.
    pub fn of_file(context: &Rc<Context>, name: &str, bytes: Bytes) -> Source {
        let mut source = Source::new(context);
        source.shields = context.groff.tools().contains(Tool::Preconv);
        source.push(name, Decoder::with(bytes, decoding(context, true)), None);
        source
    }

    /// Lines that are to be read as they are.
    pub fn of_text(context: &Rc<Context>, text: &[u8], origin: &Origin) -> Source {
        let mut source = Source::new(context);
        context.look_at(text);
        let mut next = origin.clone();
        for line in text.split_inclusive(|&byte| byte == b'\n') {
            let after = next.after(line);
            source.ahead.push_back(Line {
                text: line.into(),
                origin: std::mem::replace(&mut next, after),
            });
        }
        source
    }

    fn new(context: &Rc<Context>) -> Source {
        Source {
            context: context.clone(),
            open: Vec::new(),
            ahead: VecDeque::new(),
            runs_soelim: false,
            runs_chem: false,
            is_continued: false,
            shields: false,
        }
    }

    fn push(&mut self, name: &str, decoder: Decoder<Bytes>, included: Option<Included>) {
        self.open.push(Open {
            decoder,
            next: Origin::start_of(name),
            included,
        });
    }

    /// Whether the next two lines can be had without waiting for the input's writer.
    pub fn is_ready(&self) -> bool {
        self.open
            .last()
            .is_none_or(|open| open.decoder.has_buffered_line())
    }

    /// Reads one line more, or closes a file. `None` once all are closed.
    fn read_ahead(&mut self) -> Option<()> {
        let open = self.open.last_mut()?;
        let mut text = Vec::new();
        let read = open.decoder.read_line(&mut text);
        if let fresh @ [_, ..] = open.decoder.take_fresh() {
            self.context.look_at(fresh);
        }
        if let Some(warning) = open.decoder.take_warning() {
            let warning = format!("{}: {warning}", open.next.file);
            self.context.log.borrow_mut().warnings.push(warning);
        }
        match read {
            Ok(true) => {
                let after = open.next.after(&text);
                let origin = std::mem::replace(&mut open.next, after);
                if !(self.runs_soelim && self.include(&text, &origin)) {
                    if self.shields && !text.is_ascii() {
                        text = shield(&text);
                    }
                    let is_joined =
                        std::mem::replace(&mut self.is_continued, text.ends_with(b"\\\n"));
                    if self.runs_chem && !is_joined {
                        text = after_chem(&text);
                    }
                    self.ahead
                        .extend((!text.is_empty()).then_some(Line { text, origin }));
                }
            }
            Ok(false) => _ = self.open.pop(),
            Err(cause) => {
                let error = SourceError::Decode(open.next.file.to_string(), cause);
                self.context.log.borrow_mut().fail(error);
                self.open.pop();
            }
        }
        Some(())
    }

    /// Goes on in the file that soelim would put in the place of this line, if there is one.
    fn include(&mut self, line: &[u8], origin: &Origin) -> bool {
        let context = self.context.clone();
        let path = calls(line, "so", true).then(|| ask_soelim(&context.groff, line));
        let Some((Ok(file), path)) = path.flatten().map(|path| (File::open(&path), path)) else {
            return false;
        };
        let included = Included::new(&path, &path);
        let open = self.open.iter().filter_map(|open| open.included.as_ref());
        match included.fault_within(open, origin) {
            Some(fault) => context.log.borrow_mut().fail(fault),
            None => {
                context.log.borrow_mut().add_file(&path);
                let decoder = Decoder::with(Box::new(file) as Bytes, decoding(&context, true));
                self.push(&included.name.clone(), decoder, Some(included));
            }
        }
        true
    }
}

impl Lines for Source {
    fn next_line(&mut self) -> Option<Line> {
        self.peek(0)?;
        self.ahead.pop_front()
    }

    fn peek(&mut self, index: usize) -> Option<&[u8]> {
        while self.ahead.len() <= index {
            self.read_ahead()?;
        }
        self.ahead.peek(index)
    }
}

/// What chem leaves of any line, inside its pictures or not. It drops an empty one.
pub fn after_chem(line: &[u8]) -> Vec<u8> {
    match line.trim_ascii() {
        b"" => Vec::new(),
        text => [text, b"\n"].concat(),
    }
}

/// The file that soelim opens for a line. It names it in the second line of its output.
fn ask_soelim(groff: &Installation, line: &[u8]) -> Option<PathBuf> {
    let mut soelim = start_on(groff, Tool::Soelim, &[], line).ok()?;
    let mut next_line = || loop {
        if let Some(line) = soelim.line(Duration::MAX).ok()? {
            break Some(line.to_vec());
        }
    };
    // From groff 1.24 on, a quote stands before each name.
    let quote = usize::from(next_line()?.contains(&b'"'));
    let name = next_line()?.strip_prefix(b".lf 1 ")?.get(quote..)?.to_vec();
    Some(PathBuf::from(OsStr::from_bytes(&name))).filter(|path| path.is_file())
}

/// For a file that groff's own preconv does not read. preconv can detect an encoding only in a
/// file that is `seekable`.
pub fn decoding(context: &Rc<Context>, seekable: bool) -> Decoding {
    let context = context.clone();
    let convert = move |bytes: &[u8], encoding: Option<&str>| {
        let mut preconv = context.groff.tool(Tool::Preconv);
        preconv
            .arg("-r")
            .args(encoding.map(|name| format!("-e{name}")));
        let ran = match seekable.then(|| stored(bytes)) {
            Some(Ok(file)) => whole::run_on_file(&mut preconv, file),
            _ => whole::run(&mut preconv, bytes),
        };
        // Before groff 1.23 its status does not tell of an encoding that it lacks.
        let has_failed = |ran: &std::process::Output| ran.stdout.is_empty() && !bytes.is_empty();
        Some(ran.ok().filter(|ran| !has_failed(ran))?.stdout)
    };
    Decoding {
        preconv: Some(Rc::new(convert)),
        ..Decoding::default()
    }
}

fn stored(bytes: &[u8]) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    file.write_all(bytes)?;
    file.rewind()?;
    Ok(file)
}
