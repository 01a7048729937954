//! `--output`: from the source to the finished document.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{self, ExitCode};

use memchr::memmem;

use super::arguments::Request;
use super::console::{self, Console};
use super::inputs::Inputs;
use super::output::Output;
use super::planning::Draft;
use super::references::{EXPORTING, Resolved, Resolver, definitions, is_mom};
use super::sources::Sources;
use super::typeset::Groff;
use super::{Failure, deps, formats};
use crate::pipeline;

const LINKS: &[u8] = include_bytes!("../../macros/links.tmac");

/// How groff's programs say that a file is missing, before its name.
const UNOPENED: [&str; 2] = ["can't open '", "cannot open '"];
/// How they say that a macro file is. That is only a warning.
const NO_MACROS: &str = " macro file '";
/// How tbl, eqn and pic say that they have left something out.
const ABANDONED: [&str; 2] = ["giving up on this", "syntax error"];

/// What mom says of a link whose target she has not seen. That is poor advice after the references
/// have been resolved.
const UNRESOLVED: &str = "forward reference detected (please run using 'pdfmom')";
const NO_TARGET: &str = "warning: the document has no target for this link\n";

pub struct Build<'a> {
    request: &'a Request,
    path: &'a Path,
    /// The files that it has read or looked for so far.
    pub files: Vec<PathBuf>,
}

impl<'a> Build<'a> {
    pub fn new(request: &'a Request, path: &'a Path) -> Build<'a> {
        let named = request.files.iter().chain(&request.job.patterns);
        Build {
            request,
            path,
            files: named
                .filter(|file| *file != Path::new("-"))
                .cloned()
                .collect(),
        }
    }

    /// Writes the document. If a setting in it was refused, the status tells.
    pub fn run(&mut self) -> Result<ExitCode, Failure> {
        let (request, path) = (self.request, self.path);
        let kind = formats::kind(path, request.job.groff.device.as_deref());
        let document = Output { path, kind };
        let rules = request.deps.as_deref().map(deps::output);
        let check = |inputs: &Inputs| {
            let mut outputs = [&document].into_iter().chain(&rules);
            outputs.try_for_each(|output| output.check(inputs))
        };
        let mut inputs = Inputs::named_in(request);
        check(&inputs)?;

        let sources = Sources::read(request)?;
        let mut invocation = request.invocation.clone();
        let needs = pipeline::recognise(&request.job, &invocation, sources.inputs())?;
        self.add(&needs.files);
        inputs.add_included(&sources);
        inputs.add_read(&needs.files);
        check(&inputs)?;
        let job = super::planning::completed(&request.job, &needs);
        if is_mom(&needs.groff) && job.groff.device.as_deref() != Some("pdf") {
            invocation.preamble = LINKS.into();
        }
        let resolver = Resolver {
            job: &job,
            invocation: &invocation,
            sources: &sources,
            groff: &Groff::new(&needs, &request.for_groff)?,
        };
        let mut console = Console::for_build();
        let (mut draft, set) = self.typeset(&resolver, &mut console)?;
        draft.tell(request, &mut console)?;
        self.judge(&set)?;

        inputs.add_read(&draft.planned.outcome.files);
        check(&inputs)?;
        if let Some(rules) = &rules {
            rules.write(&deps::rules(path, &self.files), &inputs)?;
        }
        document.write(&set.stdout, &inputs)?;
        Ok(draft.planned.status(ExitCode::SUCCESS))
    }

    /// The last plan, and what groff made of it.
    fn typeset(
        &mut self,
        resolver: &Resolver,
        console: &mut Console,
    ) -> Result<(Draft, process::Output), Failure> {
        let &Resolver {
            job,
            invocation,
            sources,
            groff,
        } = resolver;
        console.begin_pass("planning");
        let draft = Draft::plan(job, invocation, sources, console)?;
        let outcome = &draft.planned.outcome;
        self.add(&outcome.files);
        // mom always exports something. Most other documents are finished in one run.
        if !is_mom(&outcome.groff) {
            console.begin_pass("typesetting");
            let set = groff.run(&EXPORTING, &draft.troff)?;
            if !set.status.success() || definitions::read(&set.stderr).is_empty() {
                return Ok((draft, set));
            }
        }
        let (draft, definitions) = match resolver.resolve(&draft, console)? {
            Resolved::Unused(definitions) => (draft, definitions),
            Resolved::Replanned(draft) => (*draft, Vec::new()),
        };
        console.begin_pass("typesetting");
        let set = groff.run(&[], &[&definitions[..], &draft.troff].concat())?;
        Ok((draft, set))
    }

    /// Passes on groff's messages, and fails unless it has set the whole document.
    fn judge(&mut self, set: &process::Output) -> Result<(), Failure> {
        let mut is_whole = true;
        let lines = set.stderr.split_inclusive(|&byte| byte == b'\n');
        for line in lines.filter(|line| !definitions::is_definition(line)) {
            match memmem::find(line, UNRESOLVED.as_bytes()) {
                None => console::pass_on(line),
                // groff may have stopped before the target.
                Some(_) if !set.status.success() => {}
                Some(at) => console::pass_on(&[&line[..at], NO_TARGET.as_bytes()].concat()),
            }
            let has = |words: &&str| memmem::find(line, words.as_bytes()).is_some();
            is_whole &= !(is_error(line) && UNOPENED.iter().chain(&ABANDONED).any(has));
            self.add_missing(line);
        }
        let reason = match set.status.code() {
            Some(0) if !is_whole => "groff has left out a part of the document".into(),
            Some(0) if set.stdout.is_empty() => "groff has put out nothing".into(),
            Some(0) => return Ok(()),
            _ => format!("groff has failed ({})", set.status),
        };
        Err(Failure::Unfinished(self.path.into(), reason))
    }

    /// Adds the file that a message says is missing, in each place where it could be.
    fn add_missing(&mut self, message: &[u8]) {
        let mut phrases = UNOPENED.iter().chain([&NO_MACROS]);
        let name = phrases.find_map(|phrase| {
            let rest = &message[memmem::find(message, phrase.as_bytes())? + phrase.len()..];
            Some(OsStr::from_bytes(&rest[..memchr::memrchr(b'\'', rest)?]))
        });
        if let Some(name) = name {
            let groff = &self.request.job.groff;
            let directories = groff.include_dirs.iter().chain(&groff.macro_dirs);
            let places: Vec<_> = directories.map(|directory| directory.join(name)).collect();
            self.add(&places);
            self.add(&[name.into()]);
        }
    }

    fn add(&mut self, files: &[PathBuf]) {
        for file in files {
            if !self.files.contains(file) {
                self.files.push(file.clone());
            }
        }
    }
}

/// Whether a message is from one of groff's programs, and is more than a warning. A document's own
/// messages may say anything.
fn is_error(message: &[u8]) -> bool {
    let program = message
        .split(|&byte| byte == b':')
        .next()
        .unwrap_or_default();
    let programs = ["troff", "soelim", "tbl", "eqn", "pic", "refer", "grops"];
    programs
        .iter()
        .any(|name| program.ends_with(name.as_bytes()))
        && memmem::find(message, b": warning: ").is_none()
}
