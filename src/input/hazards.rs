//! What a document does that could make an included file read otherwise than its copy.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use memchr::memmem;

use crate::groff::install::Installation;
use crate::troff::control::requests;
use crate::troff::reader::{ends_region, region_end};

/// What the lines so far have done that bears on later inclusions.
#[derive(Clone, Debug, Default)]
pub struct Hazards {
    /// The name that ends the definition or ignored block that troff may be in.
    collecting: Option<Vec<u8>>,
    pub has_other_control: bool,
    has_other_so: bool,
    /// Escapes are off, or begin with another character.
    pub has_other_escape: bool,
    pub macro_ends_file: bool,
    pub reads_input: bool,
    /// The arguments of the requests that can write a file.
    written: Vec<u8>,
    /// One of them may write a file that it does not name.
    writes_unnamed: bool,
}

impl Hazards {
    pub fn see(&mut self, line: &[u8], compatible: bool) {
        if self
            .collecting
            .take_if(|end| ends_region(line, end))
            .is_some()
        {
            return;
        }
        // Whatever the control character has become, this sets it back.
        self.has_other_control &= !matches!(line, [_, b'c', b'c', b' ' | b'\n', ..]);
        let Some(request) = requests(line).last() else {
            return;
        };
        match request.name {
            b"nx" => self.macro_ends_file |= self.collecting.is_some() || self.has_other_escape,
            b"eo" | b"ec" | b"ecr" if self.collecting.is_none() => {
                let is_other = request.argument(0).is_some_and(|new| new != b"\\");
                self.has_other_escape = request.name == b"eo" || is_other;
            }
            b"rd" => self.reads_input = true,
            b"cc" if self.collecting.is_none() => {
                self.has_other_control = request.argument(0).is_some_and(|new| new != b".");
            }
            b"de" | b"de1" | b"am" | b"rn" | b"rm" | b"als" => {
                self.has_other_so |= matches!(request.argument(0), Some(b"so" | b"INCLUDE"));
            }
            b"open" | b"opena" | b"sy" | b"pso" => {
                self.written.extend_from_slice(request.rest());
                self.writes_unnamed |= request.name == b"sy" || request.rest().contains(&b'\\');
            }
            _ => {}
        }
        if self.collecting.is_none() {
            self.collecting = region_end(request, compatible);
        }
    }

    /// Whether a line that looks like `.so` is sure to be that request, and obeyed where it stands.
    pub fn is_plain(&self) -> bool {
        self.collecting.is_none() && !self.has_other_control && !self.has_other_so
    }

    pub fn is_collecting(&self) -> bool {
        self.collecting.is_some()
    }

    pub fn may_write(&self, path: &Path, groff: &Installation) -> bool {
        let name = path.file_name().unwrap_or_default().as_bytes();
        memmem::find(&self.written, name).is_some() || self.writes_unnamed && groff.is_unsafe()
    }
}
