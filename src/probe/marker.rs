//! What is put into text and arguments to see inside them.

use super::Probe;
use memchr::memmem;
use std::io::Write;

impl Probe {
    /// Appends a marker to text. troff complains of it as a bad macro argument, and names the
    /// state in its complaint, but it sets nothing and even kerns across it. A `deferred` marker
    /// waits through copy mode.
    pub fn mark(&self, text: &mut Vec<u8>, marker: usize, deferred: bool) {
        // troff keeps every name, and hashes only its last eight bytes: what varies must come last.
        let e = if deferred { "\\E" } else { "\\" };
        _ = write!(
            text,
            "{e}$[{}_{e}n[.ps]_{e}n[.hy]_{e}n[.fn]_{marker}_{e}n[.k]]",
            self.tag
        );
    }

    /// Takes the dollar sign out of each marker, where eqn might take it for a delimiter, or puts
    /// it back.
    pub fn veil_markers(&self, text: &[u8], veil: bool) -> Vec<u8> {
        let (mut changed, mut copied) = (Vec::new(), 0);
        for at in memmem::find_iter(text, &format!("[{}_", self.tag)) {
            changed.extend_from_slice(&text[copied..at]);
            match veil {
                true => _ = changed.pop(),
                false => changed.push(b'$'),
            }
            copied = at;
        }
        changed.extend_from_slice(&text[copied..]);
        changed
    }

    /// Appends a stand-in for the string that would break a line inside a macro's argument. It
    /// ends the input line when it is read for the `reading`th time, until [`Probe::disarm`].
    pub fn slot(&mut self, text: &mut Vec<u8>, in_word: bool, reading: u8) {
        let kind = if in_word { "word" } else { "gap" };
        self.slots += 1;
        let (name, prefix) = (format!("{}-{}", self.tag, self.slots), self.prefix.clone());
        _ = write!(text, "\\E*[{name}-\\En+[{name}]]");
        self.request(format_args!("nr {name} 0 1"));
        self.request(format_args!("als {name}-{reading} {prefix}{kind}-slot"));
        self.armed.push(format!("{name}-{reading}"));
    }

    /// Makes the slots do nothing from now on.
    pub fn disarm(&mut self) {
        for name in std::mem::take(&mut self.armed) {
            self.request(format_args!("rm {name}"));
        }
    }
}
