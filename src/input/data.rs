//! The files that troff and the preprocessors read as data: pictures, patterns, databases.

use std::env;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::include::{file_name, find};
use super::source::Context;
use crate::troff::control::requests;
use crate::troff::tool::Tool;

/// Lists the file that a request reads, if it reads one that is not troff.
pub fn note_request(context: &Context, line: &[u8]) {
    let groff = &context.groff;
    let path = requests(line)
        .last()
        .and_then(|request| match request.name {
            b"cf" | b"trf" | b"psbb" => find(file_name(&request, groff)?, groff),
            b"hpf" | b"hpfa" => groff.user_macro_file(file_name(&request, groff)?.to_str()?),
            // The macros' options stand before the name. For PDF the probe reads no picture.
            b"PSPIC" | b"PDFPIC" | b"PDF_IMAGE" => (0..3)
                .filter_map(|index| request.argument(index))
                .find_map(|word| find(as_path(word), groff)),
            _ => None,
        });
    note(context, path);
}

/// Lists the files that some input names to its preprocessor.
pub fn note_commands(context: &Context, tool: Tool, input: &[u8]) {
    if tool == Tool::Refer {
        note(context, env::var_os("REFER").map(PathBuf::from));
    }
    for command in input.split(|byte| b"\n;".contains(byte)) {
        let words = command.split(|byte| b" \t\"<".contains(byte));
        let mut words = words.filter(|word| !word.is_empty());
        let reads = |word: &[u8]| match tool {
            Tool::Refer => matches!(word, b"database" | b"bibliography" | b"include"),
            Tool::Grn => word == b"file",
            _ => matches!(word, b"copy" | b"include" | b".PS"),
        };
        if words.any(reads) {
            note(context, words.map(|word| as_path(word).into()));
        }
    }
}

fn as_path(word: &[u8]) -> &Path {
    OsStr::from_bytes(word).as_ref()
}

fn note(context: &Context, paths: impl IntoIterator<Item = PathBuf>) {
    for path in paths.into_iter().filter(|path| path.is_file()) {
        context.log.borrow_mut().add_file(&path);
    }
}
