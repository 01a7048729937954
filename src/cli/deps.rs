//! `--deps`: rules for make.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::output::{Kind, Output};

pub fn output(path: &Path) -> Output<'_> {
    let kind = Kind {
        option: "--deps",
        description: "a list of dependencies",
        recognises: |head| {
            let mut lines = head.split(|&byte| byte == b'\n');
            let first = lines.next().unwrap_or_default();
            let continues = |line: &[u8]| line.starts_with(b" ") || line.is_empty();
            (first.ends_with(b": \\") || first.ends_with(b":"))
                && lines.next().is_none_or(continues)
        },
    };
    Output { path, kind }
}

/// The target's rule, and an empty one for each file, so that make goes on when one is removed.
pub fn rules(target: &Path, files: &[PathBuf]) -> Vec<u8> {
    // make has no way to spell a newline, and a missing file would always be out of date.
    let is_usable =
        |file: &&PathBuf| file.is_file() && !file.as_os_str().as_bytes().contains(&b'\n');
    let files: Vec<_> = files.iter().filter(is_usable).collect();
    let mut rules = [&quoted(target, true)[..], b":"].concat();
    for file in &files {
        rules.extend([b" \\\n ", &quoted(file, false)[..]].concat());
    }
    rules.push(b'\n');
    for file in &files {
        rules.extend([b"\n", &quoted(file, true)[..], b":\n"].concat());
    }
    rules
}

fn quoted(path: &Path, is_target: bool) -> Vec<u8> {
    let mut name = Vec::new();
    for &byte in path.as_os_str().as_bytes() {
        match byte {
            b'$' => name.extend(b"$$"),
            // These two keep their meaning after a backslash, but not as the value of a function.
            b'=' => name.extend(b"$(strip =)"),
            b';' => name.extend(br"$(strip \;)"),
            b' ' | b'\t' | b'#' | b':' | b'*' | b'?' | b'[' => name.extend([b'\\', byte]),
            b'%' if is_target => name.extend(br"\%"),
            _ => name.push(byte),
        }
    }
    name
}
