//! Avoiding rivers by taking a way through the graph that costs almost the same as the best.
//!
//! A river involves three lines, so charging for it in the search would square the number of
//! nodes. Instead the best layout is walked from its end, and wherever another node at the same
//! break is nearly as good, the rivers of the two ways are compared.

use super::cost::Costs;
use super::search::Graph;
use crate::linebreak::Prepared;
use crate::linebreak::input::Tier;
use crate::linebreak::rivers::Rivers;

/// Two ways are compared over at most this many lines before they meet.
const DEPTH: usize = 8;
/// The lines on either side of a change that can share a river with it.
const CONTEXT: usize = 2;

pub(super) struct Detours<'a> {
    pub job: &'a Prepared<'a>,
    pub costs: &'a Costs<'a>,
    pub graph: &'a Graph,
    pub rivers: &'a mut Rivers,
}

impl Detours<'_> {
    /// The breaks of a layout that ends at the same break, and in the same group, as `ending`.
    pub fn walk(&mut self, ending: usize) -> Vec<usize> {
        let graph = self.graph;
        let mut chosen = Vec::with_capacity(graph.nodes[ending].lines);
        let mut node = ending;
        while node != 0 {
            node = self.best_rival(node, &chosen);
            chosen.push(node);
            node = graph.nodes[node].previous;
        }
        let at = |&node: &usize| graph.groups[graph.nodes[node].group].at;
        chosen.iter().rev().map(at).collect()
    }

    /// `later` holds the nodes already chosen, from the end of the paragraph.
    fn best_rival(&mut self, incumbent: usize, later: &[usize]) -> usize {
        let (graph, price) = (self.graph, self.costs.weights.river);
        let next = later.last().map(|&next| graph.nodes[next].history);
        let demerits = |index: usize| {
            let node = &graph.nodes[index];
            let following = |tone| self.costs.following(&node.history, tone, false);
            node.total + next.map_or(0, |next| following(next.deviation))
        };
        let ours = graph.nodes[incumbent];
        let (mut best, mut saving) = (incumbent, 0);
        for rival in graph.groups[ours.group].nodes.clone() {
            let theirs = &graph.nodes[rival].history;
            let extra = demerits(rival) - demerits(incumbent);
            let alike = (theirs.ladder, theirs.run) == (ours.history.ladder, ours.history.run);
            if rival == incumbent || extra >= price || !alike {
                continue;
            }
            let depth = self.lines_apart(incumbent, rival) + CONTEXT;
            let before = self.count(later, incumbent, depth);
            if before > 0 {
                let gain = (before - self.count(later, rival, depth)).min(1) * price - extra;
                if gain > saving {
                    (best, saving) = (rival, gain);
                }
            }
        }
        best
    }

    fn lines_apart(&self, a: usize, b: usize) -> usize {
        let pairs = ancestry(self.graph, a).zip(ancestry(self.graph, b));
        pairs.take(DEPTH).take_while(|(a, b)| a != b).count()
    }

    /// The rivers in the `depth` lines up to `node` and the next few after it.
    fn count(&mut self, later: &[usize], node: usize, depth: usize) -> i64 {
        let (job, graph) = (self.job, self.graph);
        let context = later[later.len().saturating_sub(CONTEXT)..].iter().copied();
        let nodes = context.chain(ancestry(graph, node).take(depth));
        let lines = nodes.map(|node| {
            let node = &graph.nodes[node];
            let start = &graph.groups[graph.nodes[node.previous].group];
            let ends = [start.at, graph.groups[node.group].at];
            let points = ends.map(|at| &job.points[at]);
            (
                ends,
                super::set(job, self.costs, points, start.measure, Tier::Greedy),
            )
        });
        self.rivers.count(job, lines) as i64
    }
}

/// A node and those before it, back to the first line.
pub(super) fn ancestry(graph: &Graph, node: usize) -> impl Iterator<Item = usize> {
    let nodes = std::iter::successors(Some(node), |&node| Some(graph.nodes[node].previous));
    nodes.take_while(|&node| node != 0)
}
