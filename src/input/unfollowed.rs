//! The files that are left for troff to read. Only those that the probe has read are listed.

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::data;
use super::hazards::Hazards;
use super::include::{self, Refusal, Survey};
use super::source::{Context, Omission};
use crate::groff::request::Request;
use crate::troff::control::{Control, requests};
use crate::troff::source::Origin;

#[derive(Default)]
pub struct Unfollowed {
    /// Why each was left, and the first line that names it.
    refused: FxHashMap<PathBuf, (Refusal, Origin)>,
    /// The first line that may have troff read the output of a command.
    piped: Option<Origin>,
}

impl Unfollowed {
    pub fn refuse(&mut self, path: PathBuf, refusal: Refusal, origin: &Origin) {
        let entry = self.refused.entry(path);
        entry.or_insert_with(|| (refusal, origin.clone()));
    }

    /// Takes note of a line that goes out, and of the file that it may include.
    pub fn see(&mut self, line: &[u8], file: Option<&PathBuf>, origin: &Origin) {
        if let Some(file) = file {
            self.refuse(file.clone(), Refusal::Indirect, origin);
        }
        if requests(line).any(|request| request.name == b"pso") {
            self.piped.get_or_insert_with(|| origin.clone());
        }
    }

    /// Logs the file of a request that the probe has obeyed, and any text that it holds.
    pub fn note_read(&self, context: &Rc<Context>, read: &Request) {
        let line = [b".", read.context.as_bytes(), b" ", &read.arguments].concat();
        data::note_request(context, &line);
        let omission = Control::parse(&line).and_then(|request| match request.name {
            b"psbb" => None,
            b"pso" => self.command_output(context),
            _ => self.file(context, &request),
        });
        context.log.borrow_mut().omissions.extend(omission);
    }

    fn command_output(&self, context: &Context) -> Option<Omission> {
        Some(Omission {
            origin: self.piped.clone().filter(|_| context.groff.is_unsafe())?,
            cause: "troff reads the output of a command, which kpfill does not run".into(),
            advice: "save the output first, and include that file",
        })
    }

    fn file(&self, context: &Rc<Context>, request: &Control) -> Option<Omission> {
        let name = include::file_name(request, &context.groff)?;
        let path = include::find(name, &context.groff)?;
        context.log.borrow_mut().add_file(&path);
        let name = name.to_string_lossy();
        let unnamed = || (Refusal::Indirect, Origin::start_of(&name));
        let (refusal, origin) = self.refused.get(&path).cloned().unwrap_or_else(unnamed);
        let (cause, advice) = refusal.explained();
        let survey = Survey::of(context, &path, &Hazards::default(), None);
        survey.has_text.then(|| Omission {
            origin,
            cause: format!("{name} is left to troff: {cause}"),
            advice,
        })
    }
}
