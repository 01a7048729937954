//! Starts again when a document turns out to ask for `pages`.
//!
//! Only troff can tell that it does, and by then the document is being read and written as a
//! stream. So its beginning is kept, and the output with mended pages takes over from what has
//! been written. The two begin alike, since no paragraph before the setting is changed.

use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufWriter, Cursor, Read, Write};
use std::mem;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::job::{Cause, Error, Input, Invocation, Job, Note, Outcome};
use super::{pass, passes};

/// So much input is kept for a document that has not asked.
const KEPT: usize = 1 << 20;
/// Output waits until there is this much, since starting again is quicker if none has gone out.
const HELD: usize = 8 << 10;

const TOO_LATE: &str = "the setting 'pages' comes too late, so no page is mended; \
    put it before the first paragraph, or give --pages";

/// Set once the document has asked.
#[derive(Clone, Debug, Default)]
pub struct PagesWanted(Arc<AtomicBool>);

impl PagesWanted {
    pub fn set(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn is_set(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// Plans a document as a stream, unless it asks for `pages`.
pub fn stream(
    job: &Job,
    invocation: &Invocation,
    inputs: Vec<Input>,
    out: &mut dyn Write,
    notes: &mut dyn FnMut(Note),
) -> Result<Outcome, Error> {
    let wanted = PagesWanted::default();
    let invocation = &Invocation {
        pages_wanted: wanted.clone(),
        ..invocation.clone()
    };
    let read = Arc::<AtomicUsize>::default();
    let (recordings, inputs) = record(inputs, &read, &wanted);
    let mut gate = Gate {
        out,
        wanted: &wanted,
        read: &read,
        gone: Default::default(),
        kept_back: Vec::new(),
    };
    let (mut told, mut untold) = (0, Vec::new());
    let mut tell = |note| match note {
        Note::Progress { .. } => notes(note),
        _ if wanted.is_set() => untold.push(note),
        _ => {
            told += 1;
            notes(note);
        }
    };
    let mut buffered = BufWriter::with_capacity(HELD, &mut gate);
    let streamed = pass(job, invocation, inputs, &mut buffered, &mut tell, None);
    let flushed = buffered.flush().map_err(Cause::Output);
    drop(buffered);
    if !wanted.is_set() {
        return streamed.and_then(|outcome| Ok(flushed.map(|()| outcome)?));
    }

    if let Some(inputs) = recordings.iter().map(Recording::replay).collect() {
        let job = Job {
            pages: true,
            ..job.clone()
        };
        let (mut mended, mut remarks) = (Vec::new(), Vec::new());
        let mut tell = |note| match note {
            Note::Progress { .. } => notes(note),
            _ => remarks.push(note),
        };
        let outcome = passes::settle(&job, invocation, inputs, &mut mended, &mut tell);
        if let Some(rest) = gate.rest_of(&mended) {
            remarks.into_iter().skip(told).for_each(notes);
            return gate.finish(rest).and(outcome);
        }
    }
    untold.push(Note::Warning(TOO_LATE.into()));
    untold.into_iter().for_each(notes);
    let rest = mem::take(&mut gate.kept_back);
    gate.finish(&rest).and(streamed)
}

/// Lets output through until the document asks, and keeps it back from then on.
struct Gate<'a> {
    out: &'a mut dyn Write,
    wanted: &'a PagesWanted,
    /// How much has been read of all the inputs.
    read: &'a AtomicUsize,
    /// The length and the hash of what has gone out.
    gone: (usize, DefaultHasher),
    kept_back: Vec<u8>,
}

impl Gate<'_> {
    /// What is still to go out of another output, if it begins with what has gone.
    fn rest_of<'o>(&self, output: &'o [u8]) -> Option<&'o [u8]> {
        let (beginning, rest) = output.split_at_checked(self.gone.0)?;
        let mut hash = DefaultHasher::new();
        hash.write(beginning);
        (hash.finish() == self.gone.1.finish()).then_some(rest)
    }

    fn finish(self, rest: &[u8]) -> Result<(), Error> {
        let written = self.out.write_all(rest).and_then(|()| self.out.flush());
        Ok(written.map_err(Cause::Output)?)
    }
}

impl Write for Gate<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.wanted.is_set() {
            // If starting again cannot fail, this output is of no use, and the error ends its pass.
            return match self.gone.0 == 0 && self.read.load(Relaxed) <= KEPT {
                true => Err(io::ErrorKind::Other.into()),
                false => self.kept_back.write(bytes),
            };
        }
        let length = self.out.write(bytes)?;
        self.gone.0 += length;
        self.gone.1.write(&bytes[..length]);
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// An input, and what has been read of it unless that has become too much.
struct Tape {
    reader: Box<dyn Read + Send>,
    bytes: Option<Vec<u8>>,
}

#[derive(Clone)]
struct Recording {
    name: String,
    tape: Arc<Mutex<Tape>>,
    read: Arc<AtomicUsize>,
    wanted: PagesWanted,
}

fn record(
    inputs: Vec<Input>,
    read: &Arc<AtomicUsize>,
    wanted: &PagesWanted,
) -> (Vec<Recording>, Vec<Input>) {
    let record = |Input { name, reader }| {
        let bytes = Some(Vec::new());
        let recording = Recording {
            name: name.clone(),
            tape: Arc::new(Mutex::new(Tape { reader, bytes })),
            read: read.clone(),
            wanted: wanted.clone(),
        };
        let reader = Box::new(recording.clone());
        (recording, Input { name, reader })
    };
    inputs.into_iter().map(record).unzip()
}

impl Recording {
    /// The input from its beginning.
    fn replay(&self) -> Option<Input> {
        let mut tape = self.tape.lock().unwrap_or_else(PoisonError::into_inner);
        let read = Cursor::new(tape.bytes.take()?);
        let unread = mem::replace(&mut tape.reader, Box::new(io::empty()));
        Some(Input {
            name: self.name.clone(),
            reader: Box::new(read.chain(unread)),
        })
    }
}

impl Read for Recording {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut tape = self.tape.lock().unwrap_or_else(PoisonError::into_inner);
        let length = tape.reader.read(buffer)?;
        let is_too_much = self.read.fetch_add(length, Relaxed) > KEPT && !self.wanted.is_set();
        match &mut tape.bytes {
            Some(bytes) if !is_too_much => bytes.extend(&buffer[..length]),
            bytes => *bytes = None,
        }
        Ok(length)
    }
}
