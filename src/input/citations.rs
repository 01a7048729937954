//! Runs refer in front of the planner, so that labels and references arrive as ordinary input.

use memchr::memmem;

use crate::groff::install::Installation;
use crate::groff::process::whole;
use crate::troff::control::inert;
use crate::troff::encoding::shield;
use crate::troff::reader::{Kind, Passage};
use crate::troff::tool::Tool;

/// Whether refer would act on a passage. It knows nothing of macros or tables.
pub fn is_for_refer(passage: &Passage) -> bool {
    let holds = |start: &[u8]| memmem::find(&passage.text, start).is_some();
    match passage.kind {
        _ if passage.tool() == Some(Tool::Refer) => true,
        Kind::Plain | Kind::Text | Kind::Comment | Kind::Call => false,
        _ => holds(b"\n.[") || holds(b"\n.R1"),
    }
}

/// What refer makes of the rest of a document. `None` if it has any complaint: the refer that
/// follows kpfill may have been given a database, and if not it will complain itself.
pub fn resolve(groff: &Installation, passages: &[Passage]) -> Option<Vec<u8>> {
    let (mut input, mut expected) = (Vec::new(), None);
    for Passage {
        text, origin, next, ..
    } in passages
    {
        if expected.replace(next) != Some(origin) {
            input.extend(format!(".lf {} {}\n", origin.line, inert(&origin.file)).bytes());
        }
        input.extend_from_slice(text);
    }
    let ran = whole::run(&mut groff.tool(Tool::Refer), &input).ok();
    let output = ran
        .filter(|ran| ran.status.success() && ran.stderr.is_empty())?
        .stdout;
    // Its first line only names its input.
    let output = &output[memchr::memchr(b'\n', &output)? + 1..];
    // preconv runs before refer, and never sees what comes from a database.
    if groff.tools().contains(Tool::Preconv) {
        return Some(shield(output));
    }
    // The later refer would complain of these bytes in its input, though not in a database.
    let is_invalid = |byte: &u8| (0x80..0xA0).contains(byte);
    (!output.iter().any(is_invalid)).then(|| output.into())
}
