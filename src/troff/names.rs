//! The names in a line. To troff they are bytes, so decoding must leave them as they are.

use std::ffi::OsStr;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::control::{Control, requests};

/// The requests whose arguments are a file's name, which need not exist yet.
const OPENING: &str = "so soquiet mso msoquiet nx cf trf psbb hpf hpfa open opena";

/// The requests that begin with the name of a macro, a string or a register.
const DEFINING: &str = "de de1 am am1 ds ds1 as as1 nr af di da box boxa chop";

/// The requests that take nothing but such names.
const RENAMING: &str = "als aln rn rnn rm rr";

/// The commands with which the preprocessors read a file.
const READING: &str = "include copy file database bibliography";

/// Where the names of files, macros, strings and registers stand, in order of their starts.
pub fn names(line: &[u8]) -> Vec<Range<usize>> {
    let mut found: Vec<Range<usize>> = interpolated(line).collect();
    for control in requests(line) {
        let arguments = control.arguments().into_iter();
        let named = match () {
            () if is_among(control.name, OPENING) || is_among(control.name, RENAMING) => usize::MAX,
            () => usize::from(is_among(control.name, DEFINING)),
        };
        found.push(control.name_span());
        found.extend(arguments.take(named));
    }
    // Any macro may take a file, as `.PSPIC` does.
    let command = words(line).next().map(|word| &line[word]);
    if Control::parse(line).is_some() || command.is_some_and(|word| is_among(word, READING)) {
        found.extend(words(line).filter(|word| names_a_file(&line[word.clone()])));
    }
    found.sort_by_key(|span| span.start);
    found
}

fn is_among(word: &[u8], list: &str) -> bool {
    list.split(' ').any(|known| known.as_bytes() == word)
}

fn words(line: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    let pieces = line.split(|byte| b" \t\"".contains(byte));
    let spans = pieces.map(move |word| {
        at += word.len() + 1;
        at - word.len() - 1..at - 1
    });
    spans.filter(|span| !span.is_empty())
}

/// A word of prose may be the name of a file by chance, but hardly one with an extension.
fn names_a_file(word: &[u8]) -> bool {
    let path = Path::new(OsStr::from_bytes(word));
    !word.is_ascii() && path.extension().is_some() && path.is_file()
}

/// The names in `\*[name]` and `\n[name]`.
fn interpolated(line: &[u8]) -> impl Iterator<Item = Range<usize>> {
    memchr::memchr_iter(b'[', line).filter_map(|open| {
        let ([.., b'\\', b'*' | b'n'] | [.., b'\\', b'n', b'+' | b'-']) = line[..open] else {
            return None;
        };
        Some(open + 1..open + memchr::memchr2(b']', b' ', &line[open..])?)
    })
}
