//! Whether a file may take the place of the request that includes it.
//!
//! To be planned, a file must be copied into kpfill's output. There the preprocessors see it, and
//! it is no longer a file of its own. Where that could change the document, the request is left
//! for troff.

use std::ffi::OsStr;
use std::fs::File;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use memchr::memmem;

use super::hazards::Hazards;
use super::source::{Context, MAX_DEPTH, after_chem, decoding};
use crate::groff::install::{Installation, Version};
use crate::troff::control::{Control, brace_balance, is_continued, requests};
use crate::troff::encoding::{Decoder, is_comment};
use crate::troff::escape::Delimiters;
use crate::troff::tool::{Block, Tool, Tools};

/// Why a file is left for troff to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Indirect,
    Unseen(Tool),
    Written,
    Verbatim,
    MacroEndsFile,
    ReadsInput,
    Unbalanced,
    Recursive,
}

impl Refusal {
    /// The cause, and what the author could do about it.
    pub fn explained(self) -> (String, &'static str) {
        let (cause, advice) = match self {
            Refusal::Unseen(Tool::Preconv) => (
                "it has 8-bit characters in control lines, which groff's preconv does not see",
                "save it as UTF-8",
            ),
            Refusal::Unseen(tool) => {
                let name = tool.name();
                let cause = format!("it has input for {name}, which does not see included files");
                return (
                    cause,
                    "give -s, and begin the line that includes it with .so",
                );
            }
            Refusal::Indirect => (
                "a macro, a condition or a string stands between the line and the file",
                "write .so and the file's name on a line of their own",
            ),
            Refusal::Written => (
                "the document may write it first",
                "make the file before groff runs",
            ),
            Refusal::Verbatim => (
                "it has characters beyond ASCII, and is read with escapes off",
                "include it before .eo or after .ec",
            ),
            Refusal::MacroEndsFile => (
                "it may call .nx from a macro or with escapes off, which must end that file alone",
                "write .nx outside the macro, and after .ec",
            ),
            Refusal::ReadsInput => (
                "it calls .rd, which would take the rest of it for standard input",
                "name the document on the command line",
            ),
            Refusal::Unbalanced => (
                "it is included in a conditional block, and its braces do not pair",
                "pair each \\{ with a \\}",
            ),
            Refusal::Recursive => (
                "it includes itself",
                "write out each copy, or include it from another file",
            ),
        };
        (cause.into(), advice)
    }
}

/// The name that a request such as `.so` gives, unless only troff can tell it.
pub fn file_name<'a>(request: &Control<'a>, groff: &Installation) -> Option<&'a Path> {
    let rest = request.rest();
    let rest = &rest[rest.iter().take_while(|&&byte| byte == b' ').count()..];
    let name = match groff.is_at_least(Version(1, 24)) {
        true => rest.strip_prefix(b"\"").unwrap_or(rest),
        false => rest.split(|&byte| byte == b' ').next()?,
    };
    let is_literal = |byte: &u8| *byte != b'\\' && !byte.is_ascii_control();
    (!matches!(name, b"" | b"-") && rest.iter().all(is_literal))
        .then(|| OsStr::from_bytes(name).as_ref())
}

/// Whether troff would read a file for this request, and then go on.
pub fn is_inclusion(request: &Control, groff: &Installation) -> bool {
    let has_quiet = || groff.is_at_least(Version(1, 23)) && !groff.is_compatible();
    request.name == b"so" || request.name == b"soquiet" && has_quiet()
}

/// The file that `.so` would open, if it can be read twice.
pub fn find(name: &Path, groff: &Installation) -> Option<PathBuf> {
    groff.included_file(name).filter(|path| path.is_file())
}

/// Shows `visit` the lines of the files that a line may include, and of those that they may,
/// whatever the conditions. It stops when `visit` returns false.
pub fn walk(
    context: &Rc<Context>,
    line: &[u8],
    seen: &mut Vec<PathBuf>,
    visit: &mut dyn FnMut(&[u8]) -> bool,
) -> bool {
    walk_within(context, line, seen, visit, MAX_DEPTH)
}

fn walk_within(
    context: &Rc<Context>,
    line: &[u8],
    seen: &mut Vec<PathBuf>,
    visit: &mut dyn FnMut(&[u8]) -> bool,
    depth: usize,
) -> bool {
    let groff = &context.groff;
    let path = requests(line)
        .last()
        .and_then(|request| match request.name {
            b"so" | b"soquiet" | b"nx" | b"INCLUDE" => find(file_name(&request, groff)?, groff),
            b"mso" | b"msoquiet" => groff.user_macro_file(file_name(&request, groff)?.to_str()?),
            _ => None,
        });
    let Some(path) = path.filter(|path| depth > 0 && !seen.contains(path)) else {
        return true;
    };
    seen.push(path.clone());
    context.log.borrow_mut().add_file(&path);
    let mut goes_on = true;
    each_line(context, &path, |line| {
        goes_on = visit(line) && walk_within(context, line, seen, visit, depth - 1);
        goes_on
    });
    goes_on
}

/// Shows `visit` the lines of one file. Returns whether troff would join the next line to the last.
fn each_line(context: &Rc<Context>, path: &Path, mut visit: impl FnMut(&[u8]) -> bool) -> bool {
    let Ok(file) = File::open(path) else {
        return false;
    };
    let (mut decoder, mut line) = (Decoder::with(file, decoding(context, true)), Vec::new());
    while matches!(decoder.read_line(&mut line), Ok(true)) && visit(&line) {
        line.clear();
    }
    decoder.runs_on()
}

/// What one reading of a file shows.
pub struct Survey {
    /// The preprocessors that would act on its lines.
    tools: Tools,
    is_balanced: bool,
    /// It has characters that kpfill would write as escapes, where troff would print those.
    is_verbatim: bool,
    pub has_text: bool,
    /// Its last line has no end, or an escaped one, so troff joins the next to it.
    pub runs_on: bool,
    /// As they stand after the file and all that it includes.
    pub hazards: Hazards,
}

/// Where a file is to be included.
pub struct Place<'a> {
    pub hazards: &'a Hazards,
    pub is_conditional: bool,
    /// kpfill can supply what `.rd` reads.
    pub has_insertions: bool,
}

impl Survey {
    pub fn of(context: &Rc<Context>, path: &Path, before: &Hazards, eqn: Delimiters) -> Survey {
        let compatible = context.groff.is_compatible();
        let (mut hazards, mut tools) = (before.clone(), Tools::default());
        let (mut depth, mut least_depth, mut has_text) = (0, 0, false);
        let mut seen = vec![path.into()];
        let (mut goes_on, mut is_verbatim) = (false, false);
        let runs_on = each_line(context, path, |line| {
            let is_recoded = !line.is_ascii() || memmem::find(line, br"\[u").is_some();
            let is_control = Control::parse(line).is_some();
            if let Some(block) = Block::opened_by(line, compatible) {
                tools.insert(block.tool);
            }
            if eqn.is_some_and(|(open, _)| line.contains(&open)) && finds_equation(line, eqn) {
                tools.insert(Tool::Eqn);
            }
            if is_control && !line.is_ascii() && !is_comment(line) {
                tools.insert(Tool::Preconv);
            }
            if context.groff.tools().contains(Tool::Chem) && after_chem(line) != line {
                tools.insert(Tool::Chem);
            }
            is_verbatim |= hazards.has_other_escape && is_recoded;
            let is_begun = std::mem::replace(&mut goes_on, is_continued(line));
            has_text |= !is_control
                && !is_begun
                && !is_comment(line)
                && !line.trim_ascii().is_empty()
                && !hazards.is_collecting();
            depth += brace_balance(line);
            least_depth = least_depth.min(depth);
            hazards.see(line, compatible);
            walk(context, line, &mut seen, &mut |line| {
                hazards.see(line, compatible);
                true
            })
        });
        Survey {
            tools,
            is_balanced: depth == 0 && least_depth == 0,
            is_verbatim,
            has_text,
            runs_on: runs_on || goes_on,
            hazards,
        }
    }

    /// Whether the file holds input for a preprocessor that turns it into troff.
    pub fn needs_preprocessor(&self) -> bool {
        self.tools.iter().any(|tool| !is_transparent(tool))
    }

    pub fn refusal(&self, path: &Path, place: &Place, groff: &Installation) -> Option<Refusal> {
        let running = groff.tools();
        // When the user names none, kpfill's output is to be read by those that the document needs.
        // When they name some, the others may be run by hand.
        let would_see =
            |&tool: &Tool| running.contains(tool) || running.is_complete() && !is_transparent(tool);
        match self.tools.iter().find(would_see) {
            _ if place.hazards.may_write(path, groff) => Some(Refusal::Written),
            Some(tool) => Some(Refusal::Unseen(tool)),
            _ if self.is_verbatim => Some(Refusal::Verbatim),
            _ if self.hazards.macro_ends_file => Some(Refusal::MacroEndsFile),
            _ if self.hazards.reads_input
                && !place.hazards.reads_input
                && !place.has_insertions =>
            {
                Some(Refusal::ReadsInput)
            }
            _ if place.is_conditional && !self.is_balanced => Some(Refusal::Unbalanced),
            _ => None,
        }
    }
}

/// Whether a preprocessor only changes the form of a document, so that none is written for it.
fn is_transparent(tool: Tool) -> bool {
    matches!(tool, Tool::Preconv | Tool::Soelim)
}

/// eqn passes over the character after a backslash, as in `\\$1`, and the name in `\n(.$`.
fn finds_equation(line: &[u8], delimiters: Delimiters) -> bool {
    let mut at = 0;
    while let Some(&byte) = line.get(at) {
        at += match line[at..] {
            _ if delimiters.is_some_and(|(open, _)| open == byte) => return true,
            [b'\\', b'n' | b'*', b'(', one, other, ..] if one != b'\\' && other != b'\\' => 5,
            [b'\\', next, ..] if next != b'\\' => 2,
            _ => 1,
        };
    }
    false
}
