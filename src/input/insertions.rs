//! `.rd`, which reads troff's standard input. After kpfill that is the document itself.

use std::cell::OnceCell;
use std::io::{self, IsTerminal, Read, Write};
use std::rc::Rc;

use crate::troff::encoding::Decoder;
use crate::troff::reader::{Kind, Passage};
use crate::troff::source::Origin;

/// kpfill's own standard input, read when a document first calls for it.
#[derive(Clone, Debug, Default)]
pub struct Insertions(Rc<OnceCell<Vec<u8>>>);

impl Insertions {
    /// The input as it came, if it has been read.
    pub fn bytes(&self) -> Option<&[u8]> {
        self.0.get().map(Vec::as_slice)
    }

    /// Macros that hold each insertion, and an `.rd` that calls the next of them.
    pub fn definitions(&self, origin: &Origin) -> Vec<Passage> {
        let bytes = || {
            if io::stdin().is_terminal() {
                let how = "end each with an empty line, and the last with Ctrl-D";
                _ = writeln!(
                    io::stderr(),
                    "kpfill: {origin}: type the insertions for .rd; {how}"
                );
            }
            io::stdin().lock().bytes().map_while(Result::ok).collect()
        };
        let input = decoded(&self.0.get_or_init(bytes)[..]);
        let mut added = vec![(Kind::Call, b".do rm rd\n".to_vec())];
        let rd = ".do de rd\n.do nr kp-rd +1\n.do shift\n.do if d kp-rd\\\\n[kp-rd] .do kp-rd\\\\n[kp-rd] \\\\$@\n..\n";
        added.push((Kind::Region, rd.into()));
        for (number, insertion) in (1..).zip(split(&input)) {
            let mut definition = format!(".do de kp-rd{number}\n").into_bytes();
            for line in insertion.split_inclusive(|&byte| byte == b'\n') {
                // The escape keeps a line from ending the definition or reaching a preprocessor.
                definition.extend(
                    line.starts_with(b".")
                        .then_some(b"\\\\")
                        .into_iter()
                        .flatten(),
                );
                for &byte in line {
                    definition.extend(std::iter::repeat_n(byte, 1 + usize::from(byte == b'\\')));
                }
            }
            added.push((Kind::Region, [&definition[..], b"..\n"].concat()));
        }
        let passage = |(kind, text): (Kind, Vec<u8>)| Passage::added(kind, text, origin);
        added.into_iter().map(passage).collect()
    }
}

fn decoded(input: impl Read) -> Vec<u8> {
    let (mut decoder, mut text) = (Decoder::with(input, Default::default()), Vec::new());
    while let Ok(true) = decoder.read_line(&mut text) {}
    text
}

/// Each `.rd` reads up to two newlines in a row, and keeps the first.
fn split(mut input: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let end = memchr::memmem::find(input, b"\n\n").map_or(input.len(), |at| at + 1);
        let insertion = &input[..end];
        input = input.get(end + 1..).unwrap_or_default();
        (end > 0).then_some(insertion)
    })
}
