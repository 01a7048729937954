//! The best layout of each length, from one search.

use super::cost::Costs;
use super::detour::Detours;
use super::search::Search;
use super::{Workspace, demerits, first_limit, set};
use crate::linebreak::input::Tier;
use crate::linebreak::{Broken, Log, Prepared};
use crate::units::Permille;

/// The policy has a looseness, so that the search tells lines apart by their number. No justified
/// line has gaps that are wider than natural by much more than `loosest`.
pub(in crate::linebreak) fn each_length(
    job: &Prepared,
    workspace: &mut Workspace,
    loosest: Permille,
    known: Option<usize>,
) -> Vec<Broken> {
    let costs = Costs::new(job);
    let mut search = Search::new(job, &costs, &mut workspace.graph);
    let limit = match job.paragraph.justified {
        true => Some(i64::from(loosest.0) + 1),
        false => first_limit(job),
    };
    let mut endings: Vec<usize> = (search.run(limit, &mut Log(None)))
        .unwrap_or_default()
        .collect();
    let graph = &*search.graph;
    endings.retain(|&node| Some(graph.nodes[node].lines) != known);
    endings.sort_by_key(|&node| (graph.nodes[node].lines, graph.nodes[node].total));
    endings.dedup_by_key(|node| graph.nodes[*node].lines);
    let mut detours = Detours {
        job,
        costs: &costs,
        graph,
        rivers: &mut workspace.rivers,
    };
    let broken = |ending| {
        let breaks = detours.walk(ending);
        let lines = job.lines(&breaks);
        let lines = lines.map(|(ends, measure)| set(job, &costs, ends, measure, Tier::Pass(1)));
        Broken {
            lines: lines.collect(),
            demerits: demerits(job, &breaks),
            breaks,
        }
    };
    endings.into_iter().map(broken).collect()
}
