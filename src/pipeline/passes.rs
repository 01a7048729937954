//! Plans a document over and over until its pages are settled.

use std::io::{Cursor, Read, Write};
use std::sync::Arc;

use super::job::{Cause, Error, Input, Invocation, Job, Note, Outcome};
use super::pass;
use crate::page::{MAX_PASSES, PageMender};

pub fn settle(
    job: &Job,
    invocation: &Invocation,
    inputs: Vec<Input>,
    out: &mut dyn Write,
    notes: &mut dyn FnMut(Note),
) -> Result<Outcome, Error> {
    let mut unread = None;
    let mut read = |Input { name, mut reader }| {
        let mut bytes = Vec::new();
        if let Err(cause) = reader.read_to_end(&mut bytes) {
            unread.get_or_insert(Cause::Input(name.clone(), cause));
        }
        (name, Arc::<[u8]>::from(bytes))
    };
    let files: Vec<_> = inputs.into_iter().map(&mut read).collect();
    let mut mender = PageMender::default();
    let mut number = 0;
    loop {
        number += 1;
        mender.begin_pass(number);
        let inputs = files.iter().map(|(name, bytes)| Input {
            name: name.clone(),
            reader: Box::new(Cursor::new(bytes.clone())),
        });
        let (mut output, mut remarks) = (Vec::new(), Vec::new());
        let mut remark = |note| match note {
            Note::Progress { page, .. } => notes(Note::Progress { pass: number, page }),
            note => remarks.push(note),
        };
        let outcome = pass(
            job,
            invocation,
            inputs.collect(),
            &mut output,
            &mut remark,
            Some(&mut mender),
        );
        let goes_on = outcome.is_ok() && mender.is_unsettled();
        if !goes_on || number == MAX_PASSES {
            remarks.into_iter().for_each(notes);
            out.write_all(&output)
                .and_then(|()| out.flush())
                .map_err(Cause::Output)?;
            let mut outcome = unread.map_or(outcome, |cause| Err(cause.into()))?;
            outcome.stats.pages = mender.faults().into_iter().map(Into::into).collect();
            return Ok(outcome);
        }
    }
}
