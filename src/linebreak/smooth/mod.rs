//! The default model: Knuth-Plass with a smooth cost on what the reader sees. It also sets ragged
//! text.

pub(super) mod cost;
mod detour;
pub(super) mod lengths;
pub(super) mod reach;
mod search;

use super::breakpoints::{Break, Breakpoint};
use super::input::{Line, Tier};
use super::looseness;
use super::rivers::Rivers;
use super::spacing::Finish;
use super::tex::INFINITE_BADNESS;
use super::trace::Event;
use super::{Broken, Log, Prepared};
use crate::units::Units;
use cost::{Costs, History, Look};
use detour::{Detours, ancestry};
use search::{Graph, Search};

/// How much wider the gaps may grow in the second pass than in the first.
const SECOND_PASS_FACTOR: i64 = 3;

/// The lists of a search.
#[derive(Default)]
pub(super) struct Workspace {
    graph: Graph,
    rivers: Rivers,
}

pub(super) fn break_lines(job: &Prepared, workspace: &mut Workspace, log: &mut Log) -> Broken {
    let costs = Costs::new(job);
    let mut search = Search::new(job, &costs, &mut workspace.graph);
    let limit = first_limit(job);
    let passes = [
        (1, "firstpass", limit),
        (
            2,
            "secondpass",
            limit.map(|limit| limit * SECOND_PASS_FACTOR),
        ),
        (3, "lastpass", None),
    ];
    let bounded = [(2, "boundedpass", job.bound)];
    let passes = match job.bound {
        Some(_) => &bounded[..],
        None => &passes,
    };
    for &(number, name, limit) in passes {
        log.note(|| Event::Pass(name.into()));
        let endings = search.run(limit, log).unwrap_or_default();
        let graph = &search.graph;
        let endings =
            endings.map(|index| (index, graph.nodes[index].lines, graph.nodes[index].total));
        let Some((ending, looseness)) = looseness::choose(endings, job.policy.looseness) else {
            continue;
        };
        let is_content = looseness == job.policy.looseness && !has_eyesore(job, graph, ending);
        if is_content || number > 1 || limit.is_none() {
            let mut detours = Detours {
                job,
                costs: &costs,
                graph,
                rivers: &mut workspace.rivers,
            };
            let breaks = detours.walk(ending);
            let lines = job.lines(&breaks);
            let lines =
                lines.map(|(ends, measure)| set(job, &costs, ends, measure, Tier::Pass(number)));
            return Broken {
                lines: lines.collect(),
                demerits: demerits(job, &breaks),
                breaks,
            };
        }
    }
    Broken::default()
}

/// The deviation of gaps whose badness is the tolerance.
fn first_limit(job: &Prepared) -> Option<i64> {
    let policy = job.policy;
    // Badness is 100 times the cube of the ratio, which is here in thousandths.
    let cube = i64::from(policy.tolerance) * 10_000_000;
    let ratio = (0..13).rev().fold(0_i64, |ratio, bit| {
        let tried = ratio | 1 << bit;
        if tried.pow(3) <= cube { tried } else { ratio }
    });
    (policy.tolerance < INFINITE_BADNESS).then(|| policy.space_stretch.of(Units(ratio)).0)
}

/// A ladder or a split last word may be worse than a line beyond the tolerance.
fn has_eyesore(job: &Prepared, graph: &Graph, ending: usize) -> bool {
    let point = |node: usize| &job.points[graph.groups[graph.nodes[node].group].at];
    ancestry(graph, ending).any(|index| {
        let previous = graph.nodes[index].previous;
        let (from, to) = (point(previous), point(index));
        let is_ladder = to.kind.is_hyphenated() && graph.nodes[previous].history.ladder > 1;
        let is_tail = to.kind == Break::End && to.before.gaps == from.after.gaps;
        is_ladder || (is_tail && from.kind.is_hyphenated())
    })
}

fn fits(look: &Look) -> bool {
    look.finish != Finish::Overfull
}

fn set(job: &Prepared, costs: &Costs, ends: [&Breakpoint; 2], measure: Units, tier: Tier) -> Line {
    let [from, to] = ends;
    let (span, slack) = job.spacer.measure(from, to, measure);
    let finish = match costs.line(from, to, measure) {
        None => Finish::Overfull,
        Some(_) if !to.kind.is_compulsory() && job.gapes(&span, slack) => Finish::Natural,
        Some(look) => look.finish,
    };
    job.spacer.set(ends, measure, finish, tier)
}

/// What the model charges for a layout, rivers aside.
pub(super) fn demerits(job: &Prepared, breaks: &[usize]) -> i64 {
    let costs = Costs::new(job);
    let mut history = History::default();
    job.lines(breaks)
        .fold(0, |total: i64, ([from, to], measure)| {
            let look = costs.line(from, to, measure);
            let look = look.unwrap_or_else(|| costs.overfull(from, to, measure));
            let tone = costs.tone(&look);
            let following = costs.following(&history, tone, to.kind.is_hyphenated());
            history = history.then(tone, to.kind);
            total.saturating_add(look.demerits + costs.breaking(to.kind) + following)
        })
}
