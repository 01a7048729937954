//! How many cells troff gives a character on a Unicode device. It asks the C library.

use std::process::{Command, Stdio};
use std::sync::LazyLock;

use unicode_width::UnicodeWidthChar;

/// `None` where C libraries disagree with each other or with Unicode, so that only troff can tell.
pub fn cells(code: u32) -> Option<i32> {
    let is_wide = char::from_u32(code).and_then(UnicodeWidthChar::width) >= Some(2);
    match code {
        // Marks, fillers and symbols that some libraries widen, and Unicode does not.
        0x302E..=0x302F | 0x3164 | 0x3248..=0x324F | 0x16FF0..=0x16FF1 => None,
        _ if !is_wide => Some(1),
        // East Asian text, and the emoji that have been wide since Unicode 9.
        0x1100..=0x115F
        | 0x3000..=0x31BA
        | 0x31F0..=0x32FE
        | 0x3300..=0x4DB5
        | 0x4E00..=0x9FD5
        | 0xAC00..=0xD7A3
        | 0xF900..=0xFA6D
        | 0xFE10..=0xFFE6
        | 0x1F300..=0x1F64F
        | 0x20000..=0x2A6D6 => Some(if *LOCALE_IS_UTF8 { 2 } else { 1 }),
        _ => None,
    }
}

/// The environment does not settle this: it may name a locale that is not installed. A system
/// without `locale` has musl, which always reads UTF-8.
static LOCALE_IS_UTF8: LazyLock<bool> = LazyLock::new(|| {
    let mut locale = Command::new("locale");
    match locale.arg("charmap").stdin(Stdio::null()).output() {
        Ok(output) => output.stdout.trim_ascii() == b"UTF-8",
        Err(_) => true,
    }
});
