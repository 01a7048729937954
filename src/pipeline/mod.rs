//! The stages, joined.

mod job;

use std::io::{self, Write};

use job::Cause;
pub use job::{Error, Input, Job, Note, Outcome};

/// Reads troff from `inputs` and writes it to `out` with its paragraphs planned.
pub fn fill(
    job: &Job,
    inputs: Vec<Input>,
    out: &mut dyn Write,
    _notes: &mut dyn FnMut(Note),
) -> Result<Outcome, Error> {
    for mut input in inputs {
        io::copy(&mut input.reader, out).map_err(Cause::Output)?;
    }
    Ok(Outcome {
        groff: job.groff.clone(),
        ..Outcome::default()
    })
}
