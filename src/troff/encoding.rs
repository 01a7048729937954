//! Turns a file, however it was saved, into the lines that troff reads.
//!
//! Unicode comes out as `\[uXXXX]`, so the result is ASCII and means the same with or without
//! `groff -k`. Bytes in an 8-bit encoding that nothing names pass through for groff to judge.
//! An encoding that is not known here, or that has to be detected, is left to preconv.

use std::io::{self, Read, Write};
use std::ops::Range;
use std::rc::Rc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use memchr::{memchr, memmem};
use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

use super::names::names;

/// The longest line accepted, in bytes.
pub const MAX_LINE: usize = 16 << 20;
const CHUNK: usize = 64 << 10;
/// preconv looks for a coding tag on this many lines.
const TAG_LINES: usize = 2;
/// So much of the ASCII at the head of a file is kept, since preconv tells an encoding by the language.
const MAX_HEAD: usize = 1 << 20;

/// Why a file could not be read. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
pub enum DecodeError {
    #[error("unknown encoding '{0}'; convert the file to UTF-8 with iconv")]
    UnknownEncoding(String),
    #[error("line {0}: longer than the limit of {limit} MB", limit = MAX_LINE >> 20)]
    LineTooLong(usize),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Has preconv convert some bytes, from the encoding named or else from the one that it detects.
pub type Preconv = Rc<dyn Fn(&[u8], Option<&str>) -> Option<Vec<u8>>>;

/// How a file is to be read.
#[derive(Clone, Default)]
pub struct Decoding {
    /// The argument of `-K`.
    pub declared: Option<String>,
    /// groff runs preconv on the file, so 8-bit text and names are converted too.
    pub converts_all: bool,
    pub preconv: Option<Preconv>,
}

/// What is known about bytes above 127.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Charset {
    Undecided,
    Utf8,
    /// Some 8-bit encoding, left for groff.
    Unnamed,
    Named(&'static Encoding),
}

/// Reads a file line by line, never waiting for more input than the next line needs.
pub struct Decoder<R> {
    reader: R,
    decoding: Decoding,
    charset: Charset,
    /// UTF-16 becomes UTF-8 before it is split into lines.
    wide: Option<encoding_rs::Decoder>,
    /// Whether a coding tag counts: -K and a byte-order mark both outrank it.
    heeds_tag: bool,
    line_end: u8,
    chunk: Box<[u8]>,
    buffer: Vec<u8>,
    start: usize,
    /// How far `buffer` is known to hold no line end.
    searched: usize,
    /// How much of the end of `buffer` has not been shown by `take_fresh`.
    fresh: usize,
    begun: bool,
    ended: bool,
    /// The last line had no line end.
    is_cut_short: bool,
    /// Some text was decoded that groff alone would have taken as it is.
    has_decoded: bool,
    line: usize,
    warning: Option<String>,
    doubted: bool,
}

impl<R: Read> Decoder<R> {
    /// `declared` is the argument of `-K`, and must be known without preconv. Nothing is read yet.
    pub fn new(reader: R, declared: Option<&str>) -> Result<Self, DecodeError> {
        let decoding = Decoding {
            declared: declared.map(String::from),
            ..Decoding::default()
        };
        let decoder = Decoder::with(reader, decoding);
        match &decoder.decoding.declared {
            Some(name) if lookup(name).is_none() => Err(DecodeError::UnknownEncoding(name.into())),
            _ => Ok(decoder),
        }
    }

    pub fn with(reader: R, mut decoding: Decoding) -> Self {
        decoding
            .declared
            .take_if(|name| name.is_empty() || is_ascii_label(name));
        Decoder {
            reader,
            heeds_tag: decoding.declared.is_none(),
            decoding,
            charset: Charset::Undecided,
            wide: None,
            line_end: b'\n',
            chunk: vec![0; CHUNK].into(),
            buffer: Vec::new(),
            start: 0,
            searched: 0,
            fresh: 0,
            begun: false,
            ended: false,
            is_cut_short: false,
            has_decoded: false,
            line: 0,
            warning: None,
            doubted: false,
        }
    }

    /// Appends the next line, ending in a newline, to `out`. False at the end of the file.
    pub fn read_line(&mut self, out: &mut Vec<u8>) -> Result<bool, DecodeError> {
        let Some(range) = self.next_line()? else {
            return Ok(false);
        };
        if let Some(encoding) = self.needs_preconv(&self.buffer[range.clone()])
            && self.hand_over(range.start, encoding.as_deref())?
        {
            return self.read_line(out);
        }
        self.line += 1;
        let buffer = std::mem::take(&mut self.buffer);
        let mut line = &buffer[range];
        while let [rest @ .., b'\r'] = line {
            line = rest;
        }
        out.reserve(line.len() + 1);
        match (self.line <= TAG_LINES).then(|| coding_tag(line)).flatten() {
            Some(tag) => self.convert_tagged(line, tag, out),
            None => self.convert(line, out),
        }
        out.push(b'\n');
        self.buffer = buffer;
        Ok(true)
    }

    /// Whether `read_line` would return without reading.
    pub fn has_buffered_line(&self) -> bool {
        self.ended || memchr(self.line_end, &self.buffer[self.searched..]).is_some()
    }

    /// What has been read from the file since this was last called, not yet decoded. Most of it
    /// lies after the lines that have been returned.
    pub fn take_fresh(&mut self) -> &[u8] {
        let fresh = std::mem::take(&mut self.fresh);
        &self.buffer[self.buffer.len().saturating_sub(fresh)..]
    }

    /// Whether troff alone would join the line after this file to its last. It is not so taken
    /// with a file that troff alone would misread anyway.
    pub fn runs_on(&self) -> bool {
        self.is_cut_short && !self.has_decoded
    }

    /// A doubt about the encoding, as `line N: cause`. A file raises one at most.
    pub fn take_warning(&mut self) -> Option<String> {
        self.warning.take()
    }

    fn doubt(&mut self, cause: &str) {
        if !std::mem::replace(&mut self.doubted, true) {
            self.warning = Some(format!("line {}: {cause}", self.line.max(1)));
        }
    }

    fn next_line(&mut self) -> Result<Option<Range<usize>>, DecodeError> {
        if !self.begun {
            self.begin()?;
        }
        loop {
            let found = memchr(self.line_end, &self.buffer[self.searched..]);
            let end = found.map_or(self.buffer.len(), |at| self.searched + at);
            if end - self.start > MAX_LINE {
                return Err(DecodeError::LineTooLong(self.line + 1));
            }
            if found.is_some() || self.ended {
                let line = self.start..end;
                self.is_cut_short |= found.is_none() && !line.is_empty();
                self.start = (end + 1).min(self.buffer.len());
                self.searched = self.start;
                return Ok((found.is_some() || !line.is_empty()).then_some(line));
            }
            if !self.may_detect() || self.start > MAX_HEAD {
                self.buffer.drain(..self.start);
                self.start = 0;
            }
            self.searched = self.buffer.len();
            self.refill()?;
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        let count = loop {
            match self.reader.read(&mut self.chunk) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        self.ended = count == 0;
        self.fresh += count;
        let bytes = &self.chunk[..count];
        match &mut self.wide {
            Some(wide) => narrow(wide, bytes, self.ended, &mut self.buffer),
            None => self.buffer.extend_from_slice(bytes),
        }
        Ok(())
    }

    fn may_detect(&self) -> bool {
        self.decoding.converts_all && self.charset == Charset::Undecided
    }

    /// Whether the next line shows that preconv must convert the file, and from what if it tells.
    fn needs_preconv(&self, line: &[u8]) -> Option<Option<String>> {
        let tag = (self.heeds_tag && self.line < TAG_LINES).then(|| coding_tag(line));
        match tag.flatten().map(|tag| String::from_utf8_lossy(&line[tag])) {
            Some(name) if lookup(&name).is_some() => None,
            Some(name) if !is_ascii_label(&name) => Some(Some(name.into())),
            _ => (self.may_detect() && !is_comment(line) && str::from_utf8(line).is_err())
                .then_some(None),
        }
    }

    /// Has preconv convert the rest of the file, from the line at `start`. False if it cannot.
    fn hand_over(&mut self, start: usize, encoding: Option<&str>) -> io::Result<bool> {
        let Some(preconv) = self.decoding.preconv.take() else {
            return Ok(false);
        };
        self.reader.read_to_end(&mut self.buffer)?;
        self.ended = true;
        let Some(converted) = preconv(&self.buffer, encoding) else {
            return Ok(false);
        };
        let lines_read = memchr::memchr_iter(self.line_end, &self.buffer[..start]).count();
        let ends = memchr::memchr_iter(self.line_end, &converted).take(lines_read);
        self.start = ends.last().map_or(0, |end| end + 1);
        (self.buffer, self.searched) = (converted, self.start);
        (self.charset, self.heeds_tag, self.has_decoded) = (Charset::Utf8, false, true);
        Ok(true)
    }

    /// Reads enough to tell a byte-order mark, UTF-16 without one, and the kind of line end.
    fn begin(&mut self) -> Result<(), DecodeError> {
        self.begun = true;
        while !self.ended && self.buffer.len() < 4 && !self.buffer.contains(&b'\n') {
            self.refill()?;
        }
        let named = match self.buffer[..] {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Some("UTF-32".into()),
            _ => self.decoding.declared.clone(),
        };
        let declared = named.as_deref().and_then(lookup);
        if let (Some(name), None) = (named, declared) {
            return match self.hand_over(0, Some(&name))? {
                true => self.choose_line_end(),
                false => Err(DecodeError::UnknownEncoding(name)),
            };
        }
        let (marked, mark) = match self.buffer[..] {
            [1..=0x7F, 0, 1..=0xFF, 0, ..] => (Some(UTF_16LE), 0),
            [0, 1..=0x7F, 0, 1..=0xFF, ..] => (Some(UTF_16BE), 0),
            _ => Encoding::for_bom(&self.buffer).map_or((None, 0), |(e, n)| (Some(e), n)),
        };
        self.buffer.drain(..mark);
        if let (Some(marked), Some(declared)) = (marked, declared)
            && marked != declared
            && !(is_wide(marked) && is_wide(declared))
        {
            let (marked, declared) = (marked.name(), declared.name());
            self.doubt(&format!(
                "-K names {declared}, but the file is marked as {marked}; read as {marked}"
            ));
        }
        if let Some(encoding) = marked.or(declared) {
            self.has_decoded = true;
            self.charset = charset_of(encoding);
            self.heeds_tag = false;
            if is_wide(encoding) {
                let mut wide = encoding.new_decoder_without_bom_handling();
                let bytes = std::mem::take(&mut self.buffer);
                narrow(&mut wide, &bytes, self.ended, &mut self.buffer);
                self.wide = Some(wide);
            }
        }
        self.choose_line_end()
    }

    /// troff ignores a carriage return, so one ends a line only in a file without newlines.
    fn choose_line_end(&mut self) -> Result<(), DecodeError> {
        while !self.buffer.contains(&b'\n') {
            if self.ended || self.buffer.len() >= CHUNK {
                if self.buffer.trim_ascii_end().contains(&b'\r') {
                    self.line_end = b'\r';
                }
                break;
            }
            self.refill()?;
        }
        Ok(())
    }

    fn convert_tagged(&mut self, line: &[u8], tag: Range<usize>, out: &mut Vec<u8>) {
        let name = String::from_utf8_lossy(&line[tag.clone()]);
        match lookup(&name) {
            // A later `groff -k` would believe the tag and garble the output.
            known if known.map_or(is_unicode_label(&name), is_wide) => {
                let line = [&line[..tag.start], b"us-ascii", &line[tag.end..]].concat();
                return self.convert(&line, out);
            }
            _ if !self.heeds_tag || is_ascii_label(&name) => {}
            Some(encoding) => self.charset = charset_of(encoding),
            None => self.doubt(&format!(
                "the coding tag names an unknown encoding, '{name}'; convert the file to UTF-8"
            )),
        }
        self.convert(line, out);
    }

    fn convert(&mut self, line: &[u8], out: &mut Vec<u8>) {
        let (mut done, start) = (0, out.len());
        if !self.decoding.converts_all && !line.is_ascii() {
            for name in names(line) {
                if name.start >= done && !line[name.clone()].is_ascii() {
                    self.convert_text(&line[done..name.start], out);
                    out.extend_from_slice(&line[name.clone()]);
                    done = name.end;
                }
            }
        }
        self.convert_text(&line[done..], out);
        self.has_decoded |= out.len() - start != line.len();
    }

    fn convert_text(&mut self, line: &[u8], out: &mut Vec<u8>) {
        if let Charset::Named(encoding) = self.charset {
            return self.convert_named(encoding, line, out);
        }
        if line.is_ascii() {
            return out.extend_from_slice(line);
        }
        // A name in a copyright comment says nothing of how the text was saved.
        let counts = !is_comment(line);
        match (str::from_utf8(line), self.charset) {
            (Ok(_), Charset::Unnamed) if counts => {
                self.doubt("UTF-8 after lines in an 8-bit encoding; save the file in one encoding");
                out.extend_from_slice(line);
            }
            (Ok(text), _) => {
                if counts {
                    self.charset = Charset::Utf8;
                }
                escape(text, out);
            }
            (Err(error), Charset::Utf8) => {
                if counts {
                    let byte = line[error.valid_up_to()];
                    self.doubt(&format!(
                        "byte 0x{byte:02X} is not UTF-8, unlike the rest of the file; \
                         save the file in one encoding"
                    ));
                }
                for chunk in line.utf8_chunks() {
                    escape(chunk.valid(), out);
                    out.extend_from_slice(chunk.invalid());
                }
            }
            (Err(_), _) => {
                if counts {
                    self.charset = Charset::Unnamed;
                    if let Some(cause) = unlike_latin1(line) {
                        self.doubt(&cause);
                    }
                }
                out.extend_from_slice(line);
            }
        }
    }

    fn convert_named(&mut self, encoding: &'static Encoding, line: &[u8], out: &mut Vec<u8>) {
        let name = encoding.name();
        let (text, malformed) = encoding.decode_without_bom_handling(line);
        if malformed {
            self.doubt(&format!(
                "not valid {name}; name the right encoding with -K"
            ));
        } else if encoding.is_single_byte() && !line.is_ascii() && str::from_utf8(line).is_ok() {
            self.doubt(&format!(
                "read as {name}, as declared, but it looks like UTF-8; if so, give -K utf-8"
            ));
        }
        escape(&text, out);
    }
}

/// Why a line that is not UTF-8 is hardly Latin-1 either, as groff will take it to be.
fn unlike_latin1(line: &[u8]) -> Option<String> {
    /// No language in the Latin alphabet has this many accented letters in a row.
    const RUN: usize = 5;
    let (mut decoded, mut stray) = (0, Vec::new());
    for chunk in line.utf8_chunks() {
        decoded += chunk
            .valid()
            .chars()
            .filter(|character| !character.is_ascii())
            .count();
        stray.extend(chunk.invalid());
    }
    // A row of one sign is an ornament.
    let is_foreign =
        |run: &[u8]| run.iter().all(|byte| !byte.is_ascii()) && run[1..] != run[..RUN - 1];
    if line.windows(RUN).any(is_foreign) && decoded <= stray.len() {
        Some("the text is neither UTF-8 nor Latin-1; name the encoding, as in -K cp1251".into())
    } else if decoded > stray.len() {
        let byte: u8 = *stray.first()?;
        Some(format!(
            "byte 0x{byte:02X} is not UTF-8, unlike the rest of the line; save the file in one encoding"
        ))
    } else {
        let byte = line.iter().find(|byte| (0x80..0xA0).contains(*byte))?;
        Some(format!(
            "byte 0x{byte:02X} is neither UTF-8 nor Latin-1, and groff drops it; name the encoding, as in -K cp1252"
        ))
    }
}

/// Whether `-K name` may make groff misread ASCII, and so kpfill's output.
pub fn may_garble_ascii(name: &str) -> bool {
    lookup(name).is_none_or(is_wide)
}

/// Writes each 8-bit byte as the escape that means the same to troff, out of preconv's reach.
pub fn shield(line: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(line.len());
    for &byte in line {
        match byte {
            0x80..0xA0 => {}
            0xA0 => out.extend_from_slice(br"\~"),
            0xAD => out.extend_from_slice(br"\%"),
            0xA1.. => out.extend(format!("\\[char{byte}]").bytes()),
            _ => out.push(byte),
        }
    }
    out
}

fn is_wide(encoding: &'static Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

fn charset_of(encoding: &'static Encoding) -> Charset {
    if encoding == UTF_8 || is_wide(encoding) {
        Charset::Utf8
    } else {
        Charset::Named(encoding)
    }
}

fn narrow(wide: &mut encoding_rs::Decoder, bytes: &[u8], last: bool, out: &mut Vec<u8>) {
    let start = out.len();
    let room = wide.max_utf8_buffer_length(bytes.len()).unwrap_or_default();
    out.resize(start + room, 0);
    let (_, _, written, _) = wide.decode_to_utf8(bytes, &mut out[start..], last);
    out.truncate(start + written);
}

fn is_ascii_label(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    ["ascii", "us-ascii", "undecided"]
        .iter()
        .any(|label| name.starts_with(label))
}

fn is_unicode_label(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.starts_with("utf") || name.starts_with("ucs")
}

/// Finds an encoding by its MIME, iconv or Emacs name.
fn lookup(name: &str) -> Option<&'static Encoding> {
    let name = name.to_ascii_lowercase();
    let mut name = name.as_str();
    for suffix in ["-unix", "-dos", "-mac", "-with-signature"] {
        name = name.strip_suffix(suffix).unwrap_or(name);
    }
    let bare = name.replace(['-', '_'], "");
    let label = match bare.strip_prefix("iso").unwrap_or(&bare) {
        "latin0" | "latin9" => "iso-8859-15",
        "latin7" => "iso-8859-13",
        "muleutf8" => "utf-8",
        "macroman" => "macintosh",
        "utf16" | "utf16le" | "ucs2" => "utf-16le",
        "utf16be" => "utf-16be",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "eucjp" => "euc-jp",
        latin if latin.starts_with("latin") => latin,
        _ => name,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
}

pub fn is_comment(line: &[u8]) -> bool {
    match line {
        [b'.' | b'\'', rest @ ..] => matches!(rest.trim_ascii_start(), [b'\\', b'"' | b'#', ..]),
        _ => matches!(line, [b'\\', b'"' | b'#', ..]),
    }
}

/// Where the encoding's name is in a comment such as `.\" -*- coding: latin-1 -*-`.
fn coding_tag(line: &[u8]) -> Option<Range<usize>> {
    if !is_comment(line) {
        return None;
    }
    let lower = line.to_ascii_lowercase();
    let open = memmem::find(&lower, b"-*-")? + 3;
    let close = open + memmem::find(&lower[open..], b"-*-")?;
    let after = open + memmem::find(&lower[open..close], b"coding:")? + b"coding:".len();
    let start = close - lower[after..close].trim_ascii_start().len();
    let mut words = lower[start..close].split(|byte| b"; \t".contains(byte));
    Some(start..start + words.next()?.len())
}

/// Writes `text` in ASCII, with accents composed so that either spelling sets the same glyph.
fn escape(text: &str, out: &mut Vec<u8>) {
    if text.chars().all(|character| character < '\u{300}') {
        return text.chars().for_each(|character| put(character, out));
    }
    for grapheme in text.graphemes(true) {
        // A lone character keeps its code, which the document may name in a `.char`.
        if grapheme.chars().nth(1).is_some() {
            grapheme.nfc().for_each(|character| put(character, out));
        } else {
            grapheme.chars().for_each(|character| put(character, out));
        }
    }
}

fn put(character: char, out: &mut Vec<u8>) {
    match character {
        '\0'..='\x7F' => out.push(character as u8),
        // Neither is a glyph. preconv writes the first so from groff 1.23 on.
        '\u{A0}' => out.extend_from_slice(br"\~"),
        '\u{AD}' => out.extend_from_slice(br"\%"),
        // The byte-order mark of a file that was appended to another.
        '\u{FEFF}' => {}
        _ => write!(out, "\\[u{:04X}]", u32::from(character)).expect("a Vec takes every write"),
    }
}

#[cfg(test)]
mod tests;
