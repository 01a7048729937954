//! Writes passages back as troff, with the requests and motions that their edits ask for.

use std::io::{self, Write};

use super::edit::{Edit, EditKind};
use super::extra_space::ExtraSpace;
use super::{carry, request, slot};
use crate::probe::SLOT_MACROS;
use crate::troff::control::inert;
use crate::troff::escape::{self, tokens};
use crate::troff::reader::{Kind, Passage};
use crate::troff::source::Origin;
use crate::units::Units;

const GUARD: &str = include_str!("../../macros/guard.tmac");

/// The first lines may hold a coding tag or name preprocessors, so the guard goes after them.
pub const LEADING_COMMENTS: usize = 2;

/// Whether this line begins the guard macros, and so what follows is already planned.
pub fn begins_guard(line: &[u8]) -> bool {
    GUARD.split_inclusive('\n').next().map(str::as_bytes) == Some(line)
}

/// What the guard macros need to know of one run.
pub struct Head {
    /// The options that the plan holds for.
    pub options: Vec<String>,
    /// Requests and macros that the macro package has renamed, old name first.
    pub renamed: Vec<(String, String)>,
    /// Requests that the probe was given before the document.
    pub definitions: &'static str,
}

pub struct Emitter<'a> {
    out: &'a mut dyn Write,
    buffer: Vec<u8>,
    /// Until the guard macros are written.
    head: Option<Head>,
    leading: usize,
    extra_space: ExtraSpace,
    /// The last motion and its escape: the gaps of a line all have the same.
    motion: (Units, Vec<u8>),
    /// How many strings have been put in arguments.
    slots: usize,
    /// The file that groff believes it is reading.
    file: Option<std::rc::Rc<str>>,
    /// The number that groff will give the next line, unless lines have been added.
    line: Option<usize>,
}

impl<'a> Emitter<'a> {
    /// Without `head` no guard macros are written, and nothing may be edited.
    pub fn new(out: &'a mut dyn Write, head: Option<Head>) -> Emitter<'a> {
        Emitter {
            out,
            buffer: Vec::new(),
            file: head.is_some().then(|| "-".into()),
            extra_space: ExtraSpace::new(head.as_ref().map_or(&[], |head| &head.options)),
            head,
            leading: 0,
            motion: Default::default(),
            slots: 0,
            line: Some(1),
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// The edits are in the order of their places.
    pub fn write(&mut self, passage: &Passage, edits: &[Edit]) -> io::Result<()> {
        self.buffer.clear();
        let is_leading = passage.kind == Kind::Comment && self.leading < LEADING_COMMENTS;
        if self.head.is_some() && is_leading {
            self.leading += 1;
            return self.out.write_all(&passage.text);
        }
        if let Some(head) = self.head.take() {
            self.write_guard(&head, &passage.origin);
        }
        if self
            .file
            .as_ref()
            .is_some_and(|file| *file != passage.origin.file)
        {
            self.renumber(&passage.origin, 0);
        }

        let edits = carry::across_breaks(passage, edits, &mut self.extra_space);
        let (before, edits) = edits.split_at(edits.partition_point(|edit| edit.at == 0));
        let (inside, after) =
            edits.split_at(edits.partition_point(|edit| edit.at < passage.text.len()));
        self.requests(before, passage);
        self.locate(passage, 0);
        self.motions(before);
        match passage.kind {
            Kind::Plain | Kind::Text => self.text(passage, inside),
            _ => self.call(passage, inside),
        }
        self.line = self
            .line
            .filter(|_| inside.is_empty())
            .map(|_| passage.next.line);
        self.file = self.file.take().map(|_| passage.next.file.clone());
        self.requests(after, passage);
        self.out.write_all(&self.buffer)
    }

    fn write_guard(&mut self, head: &Head, origin: &Origin) {
        let (options, renamed) = (&head.options, &head.renamed);
        let mut lines = [GUARD, SLOT_MACROS, head.definitions]
            .into_iter()
            .flat_map(|file| file.split_inclusive('\n'));
        let code = lines
            .next()
            .into_iter()
            .chain(lines.filter(|line| !line.starts_with(".\\\"")));
        self.buffer.extend(code.flat_map(str::bytes));
        for request in ["br", "brp", "ll", "ps"] {
            let rename = |name, (old, new): &'_ (String, String)| {
                if name == *old { new.clone() } else { name }
            };
            let name = renamed.iter().fold(request.to_owned(), rename);
            _ = writeln!(self.buffer, ".do als kp-{request} {}", inert(&name));
        }
        self.buffer.extend(b".do als k_ kp-brp\n");
        let options: Vec<String> = options.iter().map(|option| inert(option)).collect();
        _ = writeln!(self.buffer, ".do ds kp-options {}", options.join(" "));
        self.renumber(origin, 0);
    }

    fn renumber(&mut self, origin: &Origin, lines_in: usize) {
        let line = origin.line + lines_in;
        _ = write!(self.buffer, ".lf {line}");
        if self
            .file
            .replace(origin.file.clone())
            .is_some_and(|file| file != origin.file)
        {
            _ = write!(self.buffer, " {}", inert(&origin.file));
        }
        self.buffer.push(b'\n');
        self.line = Some(line);
    }

    /// Sets the line number right before anything that groff could complain of.
    fn locate(&mut self, passage: &Passage, at: usize) {
        let is_harmless =
            || passage.kind == Kind::Plain && memchr::memchr(b'\\', &passage.text[at..]).is_none();
        let is_off = self.file.is_some() && self.line != Some(passage.origin.line);
        if is_off && !is_harmless() && !passage.in_table {
            let lines_in = memchr::memchr_iter(b'\n', &passage.text[..at]).count();
            self.renumber(&passage.origin, lines_in);
        } else if is_off {
            self.line = None;
        }
    }

    fn requests(&mut self, edits: &[Edit], passage: &Passage) {
        let length = self.buffer.len();
        for edit in edits {
            request::write(edit, passage.origin.line, &mut self.buffer);
        }
        self.line = self.line.filter(|_| self.buffer.len() == length);
    }

    fn motions(&mut self, edits: &[Edit]) {
        for edit in edits {
            if let EditKind::Move(distance) = edit.kind {
                if self.motion.0 != distance || self.motion.1.is_empty() {
                    self.motion.0 = distance;
                    self.motion.1.clear();
                    request::motion(distance, &mut self.motion.1);
                }
                self.buffer.extend_from_slice(&self.motion.1);
            }
        }
    }

    /// Writes a text line, cut into several where requests stand in it.
    fn text(&mut self, passage: &Passage, edits: &[Edit]) {
        let text = &passage.text;
        let mut copied = 0;
        for edits in edits.chunk_by(|one, other| one.at == other.at) {
            let at = edits[0].at;
            if self.cut_equation(passage, copied, edits) {
                copied = at;
                continue;
            }
            let cut = edits.iter().find_map(|edit| match edit.kind {
                EditKind::CutGap(spaces) => {
                    let before = &text[copied..at.saturating_sub(spaces).max(copied)];
                    Some((before, gap_ending(before, spaces)))
                }
                EditKind::CutWord => Some((&text[copied..at], "\\c\n")),
                EditKind::Indent => Some((&text[copied..at], "\\&\\c\n")),
                _ => None,
            });
            let (before, ending) = cut.unwrap_or((&text[copied..at], ""));
            self.buffer.extend_from_slice(before);
            self.buffer.extend_from_slice(ending.as_bytes());
            if cut.is_some() {
                self.line = None;
                self.requests(edits, passage);
                self.locate(passage, at);
                // At the start of a line it could be taken for a request, or for tbl's `T}`.
                if !text[at].is_ascii_alphanumeric() || text[at..].starts_with(b"T}") {
                    self.buffer.extend_from_slice(b"\\&");
                }
            }
            self.motions(edits);
            copied = at;
        }
        self.buffer.extend_from_slice(&text[copied..]);
    }

    /// Writes a text line from `copied` up to these edits, and makes two equations of one there.
    /// False if they do not ask for that.
    fn cut_equation(&mut self, passage: &Passage, copied: usize, edits: &[Edit]) -> bool {
        let cut = edits.iter().find_map(|edit| match edit.kind {
            EditKind::CutEquation(blanks, space) => Some((edit.at, blanks, space)),
            _ => None,
        });
        let Some(((at, blanks, space), (open, close))) = cut.zip(passage.delimiters) else {
            return false;
        };
        self.buffer.extend(&passage.text[copied..at - blanks]);
        self.buffer.extend([close, b'\\', b'c', b'\n']);
        self.line = None;
        self.requests(edits, passage);
        self.locate(passage, at);
        _ = write!(self.buffer, "\\h'\\n(k_u=0*{space}u'");
        self.buffer.push(open);
        true
    }

    /// Writes a macro call, with slots for the edits in its arguments.
    fn call(&mut self, passage: &Passage, edits: &[Edit]) {
        if edits.is_empty() {
            return self.buffer.extend_from_slice(&passage.text);
        }
        let slotted = slot::write(passage, edits, &mut self.slots);
        self.buffer.extend(slotted.before);
        self.line = None;
        self.locate(passage, 0);
        self.buffer.extend(slotted.text);
        self.buffer.extend(slotted.after);
    }
}

/// What ends an input line in place of some spaces, and makes the same gap if no break follows.
fn gap_ending(before: &[u8], spaces: usize) -> &'static str {
    match before.last() {
        None => "\\&\n",
        Some(last) if spaces > 1 || last.is_ascii_alphanumeric() && !before.contains(&b'\\') => {
            "\n"
        }
        Some(b',' | b';' | b':') => "\n",
        // troff drops a space before a change of font too, as the plan has.
        Some(_) if ends_in_space(before) => "\n",
        // A newline after the end of a sentence would add a sentence space.
        Some(_) => "\\&\n",
    }
}

fn ends_in_space(text: &[u8]) -> bool {
    let set = tokens(text, 0..text.len(), None).filter(|it| it.kind != escape::Kind::Setting);
    text.windows(2).any(|pair| pair == b" \\")
        && set.last().is_some_and(|it| it.kind == escape::Kind::Space)
}
