//! The document as troff would read it: decoded, with its files included and its citations resolved.
//!
//! Nothing here depends on the probe, or on any condition: whatever troff decides in the real run,
//! it finds the text that it would have found in the author's files.

mod citations;
mod data;
mod delimiters;
mod hazards;
mod include;
mod insertions;
mod next_file;
mod signs;
mod source;
mod unfollowed;

use std::cell::RefMut;
use std::collections::VecDeque;
use std::fs;
use std::io::{Cursor, Read};
use std::rc::Rc;

use crate::groff::install::Installation;
use crate::groff::request::Request;
use crate::troff::control::{brace_balance, is_continued};
use crate::troff::guess::{Guess, Package};
use crate::troff::reader::{Kind, Passage, Reader};
use crate::troff::source::{Lines, Origin};
use crate::troff::tool::{Block, Tool, Tools};
use delimiters::Eqn;
use hazards::Hazards;
use include::{Place, Refusal, Survey};
pub use insertions::Insertions;
use next_file::Exits;
pub use signs::Signs;
pub use source::{Bytes, Log, Omission, SourceError};
use source::{Context, Included, Source};
use unfollowed::Unfollowed;

/// No more bytes than this are read ahead. It is well within what a late `pages` can start again from.
const MAX_AHEAD: usize = 256 << 10;

/// How many lines, outside definitions, are read in search of a macro package.
const MAX_GUESSING: usize = 1000;

/// What troff would read as one file.
struct File {
    source: Source,
    /// `None` for one from the command line.
    included: Option<Included>,
    exits: Exits,
}

pub struct Document<'a> {
    context: Rc<Context>,
    /// The one being read is the last.
    files: Vec<File>,
    opened: usize,
    reader: Reader,
    eqn: Eqn,
    hazards: Hazards,
    unfollowed: Unfollowed,
    /// Passages that come before any more are read.
    ready: VecDeque<Passage>,
    /// Passages that have been looked at, and come before those.
    ahead: VecDeque<Passage>,
    /// Where the next line would come from.
    next: Origin,
    /// What `.rd` is to read, until the output holds it.
    insertions: Option<&'a Insertions>,
    has_insertions: bool,
    /// That package has `.INCLUDE` as another name for `.so`.
    has_mom: bool,
    /// Included files are copied into the output.
    pub follows: bool,
    /// refer is run here. If not, citations are left for a later one.
    pub runs_refer: bool,
    /// The preprocessors that the passages so far are written for.
    pub needs: Tools,
}

impl<'a> Document<'a> {
    pub fn new(
        groff: &Installation,
        inputs: Vec<(String, Bytes)>,
        insertions: Option<&'a Insertions>,
    ) -> Document<'a> {
        let (tools, eqn) = (groff.tools(), Eqn::new(groff));
        let insertions = insertions.filter(|_| tools.is_empty());
        let mut document = Document {
            context: Rc::new(Context {
                groff: groff.clone(),
                log: Default::default(),
            }),
            files: Vec::new(),
            opened: 0,
            reader: Reader::new(tools, groff.is_compatible()),
            eqn,
            hazards: Hazards::default(),
            unfollowed: Unfollowed::default(),
            ready: VecDeque::new(),
            ahead: VecDeque::new(),
            next: Origin::start_of("-"),
            insertions,
            has_insertions: insertions.is_some(),
            has_mom: false,
            follows: true,
            runs_refer: tools.contains(Tool::Refer),
            needs: Tools::default(),
        };
        // A preprocessor joins the files, and troff then reads them as one.
        let groups = match tools.is_empty() {
            true => inputs.into_iter().map(|input| vec![input]).collect(),
            false => vec![inputs],
        };
        for inputs in groups.into_iter().rev() {
            document.open(Source::of_inputs(&document.context, inputs), None);
        }
        document
    }

    fn open(&mut self, source: Source, included: Option<Included>) {
        self.opened += 1;
        self.files.push(File {
            source,
            included,
            exits: Exits::new(self.opened),
        });
    }

    pub fn log(&self) -> RefMut<'_, Log> {
        self.context.log.borrow_mut()
    }

    /// What the input that has been read ahead since the last call is likely to need.
    pub fn take_signs(&self) -> Signs {
        std::mem::take(&mut self.log().signs)
    }

    /// One of the first lines, before any passage has been taken.
    pub fn peek(&mut self, index: usize) -> Option<&[u8]> {
        self.files.last_mut()?.source.peek(index)
    }

    /// The macro package that the first lines call for, with the files that they include.
    pub fn package(&mut self) -> Package {
        let (mut guess, mut seen, mut counted) = (Guess::default(), Vec::new(), 0);
        for file in self.files.iter_mut().rev() {
            for index in 0.. {
                let Some(line) = file.source.peek(index) else {
                    break;
                };
                counted += usize::from(!guess.is_skipping());
                let may_include = !guess.is_skipping();
                let mut is_in_doubt = |line: &[u8]| guess.see(line).is_none();
                if !is_in_doubt(line)
                    || may_include
                        && !include::walk(&self.context, line, &mut seen, &mut is_in_doubt)
                    || counted >= MAX_GUESSING
                {
                    return guess.best();
                }
            }
        }
        guess.best()
    }

    /// Whether the next passage can be had without waiting for the input's writer.
    pub fn is_ready(&self) -> bool {
        !self.ahead.is_empty() || self.files.last().is_none_or(|file| file.source.is_ready())
    }

    pub fn next_passage(&mut self) -> Option<Passage> {
        self.ahead.pop_front().or_else(|| self.read())
    }

    /// Whether any of the next so many passages may pass a test, as they all may if they are too
    /// long to look through. This may wait for the input's writer.
    pub fn has_ahead(&mut self, count: usize, test: impl Fn(&Passage) -> bool) -> bool {
        let mut bytes = 0;
        for index in 0..count {
            if index == self.ahead.len() {
                let next = self.read();
                self.ahead.extend(next);
            }
            let Some(passage) = self.ahead.get(index) else {
                break;
            };
            bytes += passage.text.len();
            if bytes > MAX_AHEAD || test(passage) {
                return true;
            }
        }
        false
    }

    fn read(&mut self) -> Option<Passage> {
        let reader = self.reader;
        let passage = self.take()?;
        if self.runs_refer && citations::is_for_refer(&passage) {
            self.resolve_citations(passage, reader);
            return self.take();
        }
        Some(passage)
    }

    /// refer may hold all its output until its input ends, so the rest is read now.
    fn resolve_citations(&mut self, first: Passage, reader: Reader) {
        self.runs_refer = false;
        let (eqn, origin) = (self.eqn.clone(), first.origin.clone());
        let rest = std::iter::from_fn(|| self.take());
        let passages: Vec<Passage> = std::iter::once(first).chain(rest).collect();
        match citations::resolve(&self.context.groff, &passages) {
            Some(text) => {
                (self.reader, self.eqn, self.follows) = (reader, eqn, false);
                self.insertions = None;
                self.open(Source::of_text(&self.context, &text, &origin), None);
            }
            None => self.ready = passages.into(),
        }
    }

    fn take(&mut self) -> Option<Passage> {
        loop {
            if let Some(passage) = self.ready.pop_front() {
                return Some(passage);
            }
            self.reader.delimiters = self.eqn.delimiters;
            match self.reader.next_passage(&mut self.files.last_mut()?.source) {
                // Most passages are these, and they can do nothing.
                Some(passage) if passage.kind == Kind::Plain && self.hazards.is_plain() => {
                    return Some(passage);
                }
                Some(passage) => self.study(passage),
                None => self.close(),
            }
        }
    }

    fn close(&mut self) {
        let Some(file) = self.files.pop() else {
            return;
        };
        self.ready.extend(file.exits.closing(&self.next));
        let sequels = file.exits.sequels(self.files.is_empty());
        if !sequels.is_empty() {
            let source = Source::of_text(&self.context, &sequels, &self.next);
            self.open(source, file.included);
        }
    }

    /// Makes a passage ready, or whatever is to stand in its place.
    fn study(&mut self, mut passage: Passage) {
        self.bridge(&mut passage);
        self.next = passage.next.clone();
        if let Some(tool) = passage.tool() {
            self.need(tool, &passage);
        }
        if !self.reader.has_already_run(Tool::Eqn) && passage.text.starts_with(b".") {
            self.eqn.read(&passage.text);
        }
        if self.follow(&passage) {
            return;
        }
        let has_exit = self.must_rewrite_exit(&passage);
        if !has_exit {
            self.see(&passage);
        }
        let is_conditional = self.is_conditional();
        if let Some(insertions) = self.insertions.filter(|_| self.hazards.reads_input) {
            self.ready.extend(insertions.definitions(&passage.origin));
            // In a block that troff skips they define nothing, so the next `.rd` gets them again.
            self.insertions.take_if(|_| !is_conditional);
            self.hazards.reads_input = false;
        }
        let Some(File { exits, .. }) = self.files.last_mut() else {
            return;
        };
        if has_exit {
            exits.rewrite(&mut passage);
        }
        let balance = match passage.kind {
            Kind::Text | Kind::Call | Kind::Branch(_) => brace_balance(&passage.text),
            _ => 0,
        };
        let added = exits.after(balance, has_exit, &passage.next);
        self.ready.push_back(passage);
        self.ready.extend(added);
    }

    /// Keeps the `.lf` that stands between two files in the output from being taken for text.
    fn bridge(&mut self, passage: &mut Passage) {
        if self.hazards.has_other_control && passage.origin != self.next {
            passage.origin = self.next.clone();
            passage.next = (passage.lines()).fold(self.next.clone(), |at, line| at.after(line));
        }
        let has_more = self.files.len() > 1;
        if has_more
            && matches!(passage.kind, Kind::Text | Kind::Call)
            && is_continued(&passage.text)
            && (self.files.last_mut()).is_some_and(|file| file.source.peek(0).is_none())
        {
            passage.text.push(b'\n');
        }
    }

    /// Notes that a passage is written for a preprocessor.
    fn need(&mut self, tool: Tool, passage: &Passage) {
        self.needs.insert(tool);
        let is_block = passage.citation.is_none() && !passage.in_table;
        if is_block && !self.context.groff.tools().expects(tool) {
            self.log().omissions.push(Omission {
                origin: passage.origin.clone(),
                cause: format!("this is for {}, which the options do not name", tool.name()),
                advice: "give kpfill the option for each preprocessor that the document needs",
            });
        }
    }

    /// Notes the hazards in a passage that goes out, and the files that may be read for it.
    fn see(&mut self, passage: &Passage) {
        let (context, hazards) = (&self.context, &mut self.hazards);
        let compatible = context.groff.is_compatible();
        let mut see = |line: &[u8]| {
            hazards.see(line, compatible);
            data::note_request(context, line);
            true
        };
        for line in passage.lines() {
            let mut files = Vec::new();
            see(line);
            include::walk(context, line, &mut files, &mut see);
            self.unfollowed.see(line, files.first(), &passage.origin);
        }
        if let Some(tool) = passage.tool() {
            data::note_commands(context, tool, &passage.text);
        }
    }

    fn is_conditional(&self) -> bool {
        self.files.iter().any(|file| file.exits.is_conditional())
    }

    /// Whether the passage has an `.nx` that would end more than its file, or hide the next one.
    fn must_rewrite_exit(&self, passage: &Passage) -> bool {
        let groff = &self.context.groff;
        let request = Exits::request_in(passage).filter(|_| self.hazards.is_plain());
        request.is_some_and(|request| match include::file_name(&request, groff) {
            // If the file is missing, troff complains and reads on.
            Some(name) => {
                groff.included_file(name).is_some() && (self.follows || self.files.len() > 1)
            }
            None => self.files.len() > 1,
        })
    }

    /// If the passage includes a file that may take its place, goes on in that file.
    fn follow(&mut self, passage: &Passage) -> bool {
        let context = self.context.clone();
        let groff = &context.groff;
        let stands_alone =
            passage.kind == Kind::Call && passage.citation.is_none() && !passage.in_table;
        let request = passage.control().filter(|request| {
            self.follows
                && stands_alone
                && self.hazards.is_plain()
                && (include::is_inclusion(request, groff)
                    || self.has_mom && request.name == b"INCLUDE")
        });
        let name = request.and_then(|request| include::file_name(&request, groff));
        let Some((name, path)) = name.and_then(|name| Some((name, include::find(name, groff)?)))
        else {
            return false;
        };
        let survey = Survey::of(&context, &path, &self.hazards, self.eqn.delimiters);
        let place = Place {
            hazards: &self.hazards,
            is_conditional: self.is_conditional(),
            has_insertions: self.has_insertions,
        };
        let included = Included::new(name, &path);
        let open = self.files.iter().filter_map(|file| file.included.as_ref());
        let refusal = match included.fault_within(open, &passage.origin) {
            Some(_) if place.is_conditional => Some(Refusal::Recursive),
            Some(fault) => {
                self.log().fail(fault);
                return true;
            }
            None => survey.refusal(&path, &place, groff),
        };
        if let Some(refusal) = refusal {
            self.unfollowed.refuse(path, refusal, &passage.origin);
            return false;
        }
        let Ok(file) = fs::File::open(&path) else {
            return false;
        };
        self.log().add_file(&path);
        let joins = survey.runs_on && !survey.needs_preprocessor();
        let joined = joins.then(|| self.line_to_join()).flatten();
        let bytes = Box::new(file.chain(Cursor::new(joined.unwrap_or_default())));
        self.open(
            Source::of_file(&context, &included.name, bytes),
            Some(included),
        );
        true
    }

    /// The line after the one just read, unless a preprocessor would have taken it away.
    fn line_to_join(&mut self) -> Option<Vec<u8>> {
        let source = &mut self.files.last_mut()?.source;
        let block = Block::opened_by(source.peek(0)?, false);
        let is_troffs = block.is_none_or(|block| block.tool == Tool::Soelim);
        Some(is_troffs.then(|| source.next_line())??.text)
    }

    /// Takes note of a macro package, and lists its files if it is the user's own.
    pub fn note_package(&mut self, name: &str) {
        self.has_mom |= Package::loaded_by(name) == Some(Package::Mom);
        if let Some(file) = self.context.groff.package_file(name) {
            let line = format!(".mso {file}\n");
            include::walk(
                &self.context,
                line.as_bytes(),
                &mut Vec::new(),
                &mut |line| {
                    data::note_request(&self.context, line);
                    true
                },
            );
        }
    }

    /// Takes note of what the probe has read itself, and lists the text in it as left to groff.
    pub fn note_reads(&self, reads: &[Request]) {
        for read in reads {
            self.unfollowed.note_read(&self.context, read);
        }
    }
}
