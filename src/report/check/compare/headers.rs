//! Finds headers: running heads and feet, page numbers and repeated table headings. How many of
//! them a document has depends on its page breaks, so they are not compared as text.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::report::check::proof::{Line, Proof};

/// A header lies within this many baselines of the top or the foot of its page.
const DEPTH: usize = 6;
/// A head or foot stands at least this many ems from the nearest line of text.
const CLEARANCE: f64 = 1.7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Text,
    /// It looks like a header, so it may come and go with the page breaks.
    PossibleHeader,
    /// Certainly a header: it stands apart, at the same height on several pages.
    RunningHead,
}

/// The role of each line of each proof.
pub fn find(proofs: [&Proof; 2]) -> [Vec<Role>; 2] {
    let edges = proofs.map(edge_lines);
    // A baseline that some page uses for its first or last line of text holds no running head.
    let text_edges = edges
        .iter()
        .flatten()
        .filter(|edge| edge.outermost && !edge.clear);
    let text_baselines: FxHashSet<i64> = text_edges.map(|edge| edge.line.y).collect();
    let paged = proofs.iter().any(|proof| proof.pages.len() > 1);
    let key = |edge: &Edge| (without_digits(edge.line), edge.line.y);
    [0, 1].map(|side| {
        let mut pages_with: FxHashMap<_, FxHashSet<usize>> = FxHashMap::default();
        for edge in &edges[side] {
            pages_with
                .entry(key(edge))
                .or_default()
                .insert(edge.line.page);
        }
        let mut roles = vec![Role::Text; proofs[side].lines.len()];
        for edge in edges[side].iter().filter(|_| paged) {
            let apart = edge.outermost && edge.clear && !text_baselines.contains(&edge.line.y);
            let repeated = pages_with[&key(edge)].len() > 1;
            if apart && repeated {
                roles[edge.number] = Role::RunningHead;
            } else if apart || repeated || edge.repeats_heading {
                roles[edge.number] = Role::PossibleHeader;
            }
        }
        roles
    })
}

/// A line near the top or the foot of its page.
struct Edge<'a> {
    line: &'a Line,
    number: usize,
    outermost: bool,
    /// Whether white space parts it from the next baseline inward.
    clear: bool,
    /// Whether it stands near the top and says the same as a line of the page before.
    repeats_heading: bool,
}

fn edge_lines(proof: &Proof) -> Vec<Edge<'_>> {
    let mut edges = Vec::new();
    let mut previous: &[Line] = &[];
    let mut number = 0;
    for page in proof.lines.chunk_by(|a, b| a.page == b.page) {
        let mut baselines: Vec<i64> = page.iter().map(|line| line.y).collect();
        baselines.sort_unstable();
        baselines.dedup();
        for line in page {
            let above = baselines.partition_point(|&y| y < line.y);
            let below = baselines.len() - 1 - above;
            // The first page has a title where the others have a head.
            let at_top = above < DEPTH && line.page > 1;
            if at_top || below < DEPTH {
                let inward = if above == 0 { 1 } else { above - 1 };
                let distance = baselines.get(inward).map(|y| (y - line.y).abs());
                edges.push(Edge {
                    line,
                    number,
                    outermost: (above == 0 && at_top) || below == 0,
                    clear: distance.is_none_or(|distance| line.style.ems(distance) >= CLEARANCE),
                    repeats_heading: at_top && previous.iter().any(|other| other.text == line.text),
                });
            }
            number += 1;
        }
        previous = page;
    }
    edges
}

/// A line's text without its page number.
pub fn without_digits(line: &Line) -> String {
    line.text
        .replace(|character: char| character.is_ascii_digit(), "")
}
