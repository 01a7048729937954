//! Avoiding rivers by taking a way through the graph that costs almost the same as the best.
//!
//! A river involves three lines, so charging for it in the search would square the number of
//! nodes. Instead the best layout is walked from its end, and wherever another node at the same
//! break is nearly as good, the rivers of the two ways are compared.

use super::cost::Costs;
use super::search::Graph;
use crate::linebreak::Prepared;
use crate::linebreak::input::{Line, Tier};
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

impl<'a> Detours<'a> {
    /// The breaks of a layout that ends at the same break, and in the same group, as `ending`.
    pub fn walk(&mut self, ending: usize) -> Vec<usize> {
        let graph = self.graph;
        let mut chosen = Vec::with_capacity(graph.nodes[ending].lines);
        let mut node = ending;
        // Comparing ways is slow, so it waits until a river is within reach.
        let mut next_look = 0;
        while node != 0 {
            if chosen.len() >= next_look {
                match self.lines_to_river(&chosen, node) {
                    Some(..=DEPTH) => node = self.best_rival(node, &chosen),
                    Some(lines) => next_look = chosen.len() + lines - DEPTH,
                    None => next_look = usize::MAX,
                }
            }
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
            // A looseness and the mending of pages count from the length of the best layout.
            let is_as_long = graph.nodes[rival].lines == ours.lines;
            if rival == incumbent || extra >= price || !alike || !is_as_long {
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

    /// How many lines above `node` the nearest river has its foot.
    fn lines_to_river(&mut self, later: &[usize], node: usize) -> Option<usize> {
        let lines = self.lines(later, node, usize::MAX);
        let found = self.rivers.find(self.job, lines)?;
        Some(found.saturating_sub(later.len().min(CONTEXT) + CONTEXT))
    }

    fn count(&mut self, later: &[usize], node: usize, depth: usize) -> i64 {
        let lines = self.lines(later, node, depth);
        self.rivers.count(self.job, lines) as i64
    }

    /// The few lines after `node`, and the `depth` lines up to it, from the bottom.
    fn lines<'b>(
        &self,
        later: &'b [usize],
        node: usize,
        depth: usize,
    ) -> impl Iterator<Item = ([usize; 2], Line)> + use<'a, 'b> {
        let (job, costs, graph) = (self.job, self.costs, self.graph);
        let context = later[later.len().saturating_sub(CONTEXT)..].iter().copied();
        let nodes = context.chain(ancestry(graph, node).take(depth));
        nodes.map(move |node| {
            let node = &graph.nodes[node];
            let start = &graph.groups[graph.nodes[node.previous].group];
            let ends = [start.at, graph.groups[node.group].at];
            let points = ends.map(|at| &job.points[at]);
            let line = super::set(job, costs, points, start.measure, Tier::Greedy);
            (ends, line)
        })
    }
}

/// A node and those before it, back to the first line.
pub(super) fn ancestry(graph: &Graph, node: usize) -> impl Iterator<Item = usize> {
    let nodes = std::iter::successors(Some(node), |&node| Some(graph.nodes[node].previous));
    nodes.take_while(|&node| node != 0)
}
