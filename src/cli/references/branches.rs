//! Joins two plans of one document, so that troff chooses between them where they differ.

use std::collections::VecDeque;
use std::io::Write;

use similar::{Algorithm, DiffTag, capture_diff_slices};

use crate::troff::control::brace_balance;
use crate::troff::reader::{Kind, Passage, Reader};
use crate::troff::source::{Line, Origin};
use crate::troff::tool::Tools;

/// Sets `kp-linked` in each of pdfmom's runs. The last is given what the one before it exports.
const CHOICE: &str = "\
.do nr kp-linked 0
.do if d LABEL.REFS .do nr kp-linked 1
.do if d PDF.EXPORT .do nr kp-linked 1
.do if d PDF.EXPORT .tm .ds kp-pdfmom 1
.do if d kp-pdfmom .do nr kp-linked 1
";

/// Troff that is `linked` under pdfmom, and `unlinked` under groff alone. `None` if they differ in
/// something that cannot stand under a condition.
pub fn join(unlinked: &[u8], linked: &[u8], compatible: bool) -> Option<Vec<u8>> {
    let [unlinked, linked] = [unlinked, linked].map(|troff| passages(troff, compatible));
    let [old, new] = [&unlinked, &linked].map(|all| all.iter().map(|passage| &passage.text[..]));
    let (old, new): (Vec<_>, Vec<_>) = (old.collect(), new.collect());
    let (mut joined, mut choice) = (Vec::new(), Some(CHOICE));
    for change in capture_diff_slices(Algorithm::Myers, &old, &new) {
        let (tag, in_old, in_new) = change.as_tag_tuple();
        if tag == DiffTag::Equal {
            joined.extend(new[in_new].concat());
            continue;
        }
        joined.extend(choice.take().unwrap_or_default().bytes());
        write_branch("!", &unlinked[in_old], &mut joined)?;
        write_branch("", &linked[in_new.clone()], &mut joined)?;
        if let Some(next) = linked.get(in_new.end) {
            renumber(next, &mut joined);
        }
    }
    Some(joined)
}

fn passages(troff: &[u8], compatible: bool) -> Vec<Passage> {
    let mut next = Origin::start_of("-");
    let line = |text: &[u8]| {
        let after = next.after(text);
        Line {
            text: text.into(),
            origin: std::mem::replace(&mut next, after),
        }
    };
    let mut lines: VecDeque<Line> = troff
        .split_inclusive(|&byte| byte == b'\n')
        .map(line)
        .collect();
    let mut reader = Reader::new(Tools::default(), compatible);
    std::iter::from_fn(|| reader.next_passage(&mut lines)).collect()
}

fn write_branch(negation: &str, passages: &[Passage], out: &mut Vec<u8>) -> Option<()> {
    let Some(first) = passages.first() else {
        return Some(());
    };
    // The empty request keeps the spaces that a first line of text may begin with.
    _ = writeln!(out, ".do if {negation}\\n[kp-linked] \\{{\\\n.");
    renumber(first, out);
    for passage in passages {
        let is_troffs = matches!(
            passage.kind,
            Kind::Plain | Kind::Text | Kind::Comment | Kind::Call | Kind::Region
        );
        // refer would count a citation in each branch.
        if !is_troffs || passage.citation.is_some() || brace_balance(&passage.text) != 0 {
            return None;
        }
        out.extend(&passage.text);
    }
    out.extend(b".\\}\n");
    Some(())
}

fn renumber(passage: &Passage, out: &mut Vec<u8>) {
    if !passage.in_table {
        _ = writeln!(out, ".lf {}", passage.origin.line);
    }
}
