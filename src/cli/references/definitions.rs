//! What one run of groff tells the next, in lines of troff on its standard error.

use memchr::memmem;

use crate::troff::control::{brace_balance, is_continued};
use crate::troff::escape::{Kind, tokens};

/// Before a definition that pdfmom's last run has already been given.
const UNLESS_GIVEN: &[u8] = b".do if !d kp-pdfmom ";

/// Whether a line of groff's standard error is meant for a later run, and not for the user.
pub fn is_definition(line: &[u8]) -> bool {
    request(line).is_some() || line.starts_with(b"kp-title ")
}

/// The lines to put before the document.
pub fn read(stderr: &[u8]) -> Vec<u8> {
    let mut definitions = Vec::new();
    let mut lines = stderr.split_inclusive(|&byte| byte == b'\n').peekable();
    while let Some(line) = lines.next() {
        let Some(request) = request(line) else {
            continue;
        };
        // troff may complain of the title between the two lines.
        let mut until_next = lines
            .clone()
            .take_while(|line| self::request(line).is_none());
        let title = until_next.find_map(|line| line.strip_prefix(b"kp-title "));
        let definition = match title.and_then(|title| with_title(&request, title)) {
            Some(mended) => mended,
            None => [UNLESS_GIVEN, &request].concat(),
        };
        // These would reach into the document.
        if brace_balance(&definition) == 0 && !is_continued(&definition) && line.ends_with(b"\n") {
            definitions.extend(definition);
        }
    }
    definitions
}

/// pdfmom takes each `.ds`, and pdfroff each place that its macros name.
fn request(line: &[u8]) -> Option<Vec<u8>> {
    if let Some(place) = line.strip_prefix(b"gropdf-info:href ") {
        return Some([b".do pdfhref D -N ", place].concat());
    }
    let string = line
        .strip_prefix(b".")?
        .trim_ascii_start()
        .strip_prefix(b"ds")?;
    let is_whole = string.starts_with(b" ") || string.starts_with(b"1 ");
    is_whole.then(|| [b".do ds", string].concat())
}

/// A bookmark's definition with its title as written, if groff has spoilt that.
fn with_title(request: &[u8], title: &[u8]) -> Option<Vec<u8>> {
    let name = request.strip_prefix(b".do ds pdf:look(")?;
    let name = &name[..memmem::find(name, b") ")?];
    if request.is_ascii() && memmem::find(title, br"\[u").is_none() {
        return None;
    }
    let title = title.trim_ascii_end();
    let text = tokens(title, 0..title.len(), None).filter(|token| token.kind != Kind::Setting);
    let text: Vec<u8> = text.flat_map(|token| &title[token.span]).copied().collect();
    Some([b".do ds pdf:look(", name, b") \"", &text, b"\n"].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn definitions(stderr: &[u8]) -> String {
        let lines = String::from_utf8(read(stderr)).unwrap();
        lines.replace(str::from_utf8(UNLESS_GIVEN).unwrap(), "?")
    }

    #[test]
    fn only_definitions_that_end_on_their_own_line_are_taken() {
        let stderr = b"troff: a warning\n.ds a 1\n.  ds b 2\n.dsx c\n.ds d \\{\n.ds e \\\n.ds f";
        assert_eq!(definitions(stderr), "?.do ds a 1\n?.do ds b 2\n");
    }

    #[test]
    fn a_title_with_accents_is_taken_as_written_but_for_its_fonts() {
        let stderr = b".ds pdf:look(a) Tea\nkp-title \\fITea\n\
            .ds pdf:look(b) Caf\xE9\ntroff: a warning\nkp-title \\fICaf\\[u00E9]\\fP\n";
        assert_eq!(
            definitions(stderr),
            "?.do ds pdf:look(a) Tea\n.do ds pdf:look(b) \"Caf\\[u00E9]\n"
        );
    }
}
