//! The filter, for a document with forward references. It cannot tell whether pdfmom or groff will
//! read its output, so that holds a plan for each.

use std::io::Write;
use std::path::Path;
use std::{env, fs};

use memchr::memmem;

use super::{Resolved, Resolver, branches, is_mom};
use crate::cli::Failure;
use crate::cli::arguments::Request;
use crate::cli::console::Console;
use crate::cli::planning::{self, Draft, Planned};
use crate::cli::sources::{self, Sources};
use crate::cli::stdout;
use crate::cli::typeset::Groff;
use crate::groff::install::read_file;
use crate::{Outcome, pipeline};

/// A document that has none of these words is not worth the further runs of groff.
const REFERRING: [&str; 3] = ["PDF_LINK", "TARGET", "pdfhref L"];

pub fn filter(request: &Request, out: &mut dyn Write) -> Result<Planned, Failure> {
    if !may_feed_pdfmom(request) {
        let mut request = request.clone();
        request.invocation.on_written = Some(stdout::close);
        return planning::stream(&request, sources::open(&request)?, out);
    }
    let (job, invocation) = (&request.job, &request.invocation);
    let sources = Sources::read(request)?;
    let needs = pipeline::recognise(job, invocation, sources.inputs()).ok();
    let Some(needs) = needs.filter(|needs| refers(&sources, needs)) else {
        return planning::stream(request, sources.inputs(), out);
    };
    let mut console = Console::new();
    let Ok(mut draft) = Draft::plan(job, invocation, &sources, &mut console) else {
        // It fails again, having written what it can.
        return planning::stream(request, sources.inputs(), out);
    };
    let resolver = Resolver {
        job,
        invocation,
        sources: &sources,
        groff: &Groff::new(&needs, &request.for_check)?,
    };
    if let Resolved::Replanned(mut linked) = resolver.resolve(&draft, &mut console)? {
        if let Some(both) = branches::join(&draft.troff, &linked.troff, job.groff.compatible) {
            linked.troff = both;
        }
        draft = *linked;
    }
    console.erase_progress();
    out.write_all(&draft.troff).and_then(|()| out.flush())?;
    draft.tell(request, &mut console)?;
    Ok(draft.planned)
}

/// The input must then be read whole. Only for another package than mom is a pipe still followed
/// as it fills.
fn may_feed_pdfmom(request: &Request) -> bool {
    let groff = &request.job.groff;
    let device = (groff.device.clone()).or_else(|| env::var("GROFF_TYPESETTER").ok());
    let is_whole = |file: &Path| {
        let file = if file == Path::new("-") {
            Path::new("/dev/stdin")
        } else {
            file
        };
        fs::metadata(file).is_ok_and(|file| file.is_file())
    };
    device.as_deref() == Some("pdf")
        && (groff.macros.is_empty()
            || is_mom(groff)
            || request.files.iter().all(|file| is_whole(file)))
}

fn refers(sources: &Sources, needs: &Outcome) -> bool {
    let has_word = |text: &[u8]| {
        // Without its zeros, UTF-16 spells these words as ASCII does.
        let text: Vec<u8> = text.iter().copied().filter(|&byte| byte != 0).collect();
        (REFERRING.iter()).any(|word| memmem::find(&text, word.as_bytes()).is_some())
    };
    let mut included = needs.files.iter().filter_map(|path| read_file(path).ok());
    sources.files().any(|(_, text)| has_word(text)) || included.any(|text| has_word(&text))
}
