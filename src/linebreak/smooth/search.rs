//! One pass of the search for the cheapest layout under the smooth model.
//!
//! The cost of a line depends on the gaps of the line before, so a node stands for a whole line,
//! not for a break and a fitness class.

use std::ops::Range;

use super::cost::{Costs, History, Look};
use crate::linebreak::breakpoints::{Break, Breakpoint};
use crate::linebreak::tex::badness;
use crate::linebreak::trace::{Event, Fitness};
use crate::linebreak::{Job, Log};
use crate::units::Units;

/// No book has a measure so wide that more starts than this suit one break. The limit keeps the
/// time linear when a measure is absurd.
const MAX_STARTS: usize = 256;
/// Where line numbers matter, a way to a break is dropped if it is this many lines, and the
/// looseness, from the best way there.
const LINE_SPREAD: usize = 2;

/// A way to reach a break.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Node {
    pub total: i64,
    pub history: History,
    pub lines: usize,
    pub previous: usize,
    pub group: usize,
}

/// The nodes at one break whose line numbers make no difference to what follows.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub at: usize,
    pub nodes: Range<usize>,
    /// The measure of the next line.
    pub measure: Units,
    /// No line from here fits any more.
    spent: bool,
}

/// Every way through the paragraph that was worth keeping. Node 0 is the start.
#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub groups: Vec<Group>,
}

pub(super) struct Search<'a> {
    job: &'a Job<'a>,
    costs: &'a Costs<'a>,
    pub graph: Graph,
    /// Ways to the current break.
    found: Vec<Node>,
    /// The groups before this one are spent.
    oldest: usize,
    /// The groups from this one on all have the paragraph's usual measure.
    uniform: usize,
    distinct_lines: usize,
}

impl<'a> Search<'a> {
    pub fn new(job: &'a Job<'a>, costs: &'a Costs<'a>) -> Search<'a> {
        Search {
            job,
            costs,
            graph: Graph {
                nodes: Vec::with_capacity(job.points.len() * 2),
                groups: Vec::with_capacity(job.points.len()),
            },
            found: Vec::with_capacity(16),
            oldest: 0,
            uniform: 0,
            distinct_lines: job.distinct_lines(),
        }
    }

    /// The nodes that end the paragraph, if it can be set with no deviation above `limit`.
    /// Without a limit it always can.
    pub fn run(&mut self, limit: Option<i64>, log: &mut Log) -> Option<Range<usize>> {
        self.graph.nodes.clear();
        self.graph.groups.clear();
        (self.oldest, self.uniform) = (0, 0);
        self.graph.nodes.push(Node::default());
        self.close_group(0, 0);
        let mut fresh = 0;
        for (at, to) in self.job.points.iter().enumerate().skip(1) {
            let groups = self.graph.groups.len();
            fresh = self.graph.nodes.len();
            self.try_break(to, limit.unwrap_or(i64::MAX), log);
            if self.found.is_empty() && limit.is_none() {
                self.overfill(to, log);
            }
            if !self.found.is_empty() {
                self.keep_best(at, log);
            }
            if to.kind.is_compulsory() {
                self.oldest = groups;
            }
            if self.oldest == self.graph.groups.len() && limit.is_some() {
                return None;
            }
        }
        Some(fresh..self.graph.nodes.len())
    }

    /// Tries the lines that end at a break, from the longest to the shortest.
    fn try_break(&mut self, to: &Breakpoint, limit: i64, log: &mut Log) {
        let (limit, most) = match to.kind {
            Break::Forced | Break::End => (i64::MAX, usize::MAX),
            _ => (limit, MAX_STARTS),
        };
        let breaking = self.costs.breaking(to.kind);
        for index in (self.oldest..self.graph.groups.len()).take(most) {
            let group = &mut self.graph.groups[index];
            let from = &self.job.points[group.at];
            let would_be_empty = to.item < from.next && from.kind != Break::Forced;
            if !group.spent && !would_be_empty {
                match self.costs.line(from, to, group.measure) {
                    Some(look) if look.deviation <= limit => {
                        self.extend(index, to, &look, breaking, log);
                    }
                    Some(_) if index >= self.uniform => break,
                    Some(_) => {}
                    // The rest of a word may be narrower than the hyphen that did not fit.
                    None => {
                        group.spent = !matches!(to.kind, Break::Word(_)) || {
                            let unbroken = to.after.width - from.after.width - group.measure;
                            unbroken > group.measure / 4
                        }
                    }
                }
            }
            if index == self.oldest && self.graph.groups[index].spent {
                self.oldest += 1;
            }
        }
    }

    /// Runs a line past the margin, from the latest break, if no line can reach this one.
    fn overfill(&mut self, to: &Breakpoint, log: &mut Log) {
        let Some(latest) = self.graph.groups.last().map(|group| group.at) else {
            return;
        };
        let from = &self.job.points[latest];
        if to.item < from.next && !to.kind.is_compulsory() {
            return;
        }
        let first = self.graph.groups.partition_point(|group| group.at < latest);
        for index in first..self.graph.groups.len() {
            let measure = self.graph.groups[index].measure;
            let look = self.costs.line(from, to, measure);
            let look = look.unwrap_or_else(|| self.costs.overfull(from, to, measure));
            self.extend(index, to, &look, self.costs.breaking(to.kind), log);
        }
    }

    /// Adds a line to the best node of a group, once for each length of ladder that can result.
    #[inline(always)]
    fn extend(&mut self, group: usize, to: &Breakpoint, look: &Look, breaking: i64, log: &mut Log) {
        let (tone, hyphenated) = (self.costs.tone(look), to.kind.is_hyphenated());
        let mut best = [(i64::MAX, 0); 2];
        for via in self.graph.groups[group].nodes.clone() {
            let node = &self.graph.nodes[via];
            let mut demerits = look.demerits + breaking;
            if hyphenated {
                match self.hyphen_surcharge(node, to.kind) {
                    Some(surcharge) => demerits += surcharge,
                    None => continue,
                }
            }
            demerits += self.costs.following(&node.history, tone, hyphenated);
            log.note(|| Event::Feasible {
                item: to.item,
                kind: to.kind,
                via,
                badness: super::fits(look).then(|| self.badness(look.deviation)),
                penalty: breaking.signum() as i32 * breaking.abs().isqrt() as i32,
                demerits: Some(demerits),
            });
            let total = node.total.saturating_add(demerits).min(i64::MAX / 2);
            let best = &mut best[usize::from(hyphenated && node.history.ladder > 0)];
            if total < best.0 {
                *best = (total, via);
            }
        }
        for (total, previous) in best.into_iter().filter(|best| best.0 < i64::MAX) {
            let before = &self.graph.nodes[previous];
            self.found.push(Node {
                total,
                history: before.history.then(tone, to.kind),
                lines: before.lines + 1,
                previous,
                group: 0,
            });
        }
    }

    /// None if the hyphen is forbidden. A page is also better not ended at a word's own hyphen.
    fn hyphen_surcharge(&self, node: &Node, kind: Break) -> Option<i64> {
        let paragraph = self.job.paragraph;
        if kind.adds_hyphen() {
            (paragraph.allows_hyphen(node.lines, node.history.run)).then_some(0)
        } else if paragraph.unhyphenated_lines.contains(&node.lines) {
            Some(self.costs.weights.ladder)
        } else {
            Some(0)
        }
    }

    /// Makes groups of the ways found, less those that can never overtake the best of their group.
    fn keep_best(&mut self, at: usize, log: &mut Log) {
        let mut found = std::mem::take(&mut self.found);
        let distinct = self.distinct_lines;
        let class = |node: &Node| node.lines.min(distinct);
        if found.iter().any(|node| class(node) != class(&found[0])) {
            let spread = LINE_SPREAD + self.job.policy.looseness.unsigned_abs() as usize;
            let best = found.iter().min_by_key(|node| node.total).map_or(0, class);
            found.retain(|node| class(node).abs_diff(best) <= spread);
            found.sort_by_key(class);
        }
        for rivals in found.chunk_by(|a, b| class(a) == class(b)) {
            let Some(leader) = rivals.iter().min_by_key(|node| node.total) else {
                continue;
            };
            let first = self.graph.nodes.len();
            for node in rivals {
                let handicap = self.costs.handicap(&leader.history, &node.history);
                let lead = node.total - leader.total - self.costs.weights.river;
                if handicap.is_none_or(|handicap| lead <= handicap) {
                    log.note(|| self.describe(node, at));
                    let group = self.graph.groups.len();
                    self.graph.nodes.push(Node { group, ..*node });
                }
            }
            self.close_group(at, first);
        }
        found.clear();
        self.found = found;
    }

    fn close_group(&mut self, at: usize, first: usize) {
        let shape = &self.job.paragraph.shape;
        let measure = shape.measure(self.graph.nodes[first].lines);
        self.graph.groups.push(Group {
            at,
            nodes: first..self.graph.nodes.len(),
            measure,
            spent: false,
        });
        if measure != shape.rest {
            self.uniform = self.graph.groups.len();
        }
    }

    /// TeX's badness for a deviation, for traces.
    fn badness(&self, deviation: i64) -> i32 {
        let policy = self.job.policy;
        let give = match deviation {
            0.. => policy.space_stretch,
            _ => policy.space_shrink,
        };
        badness(Units(deviation.abs()), Units(give.0.into()))
    }

    fn describe(&self, node: &Node, at: usize) -> Event {
        let deviation = node.history.deviation.map_or(0, i64::from);
        Event::Node {
            serial: self.graph.nodes.len(),
            line: self.job.paragraph.line_offset + node.lines,
            fitness: Fitness::of(self.badness(deviation), deviation > 0),
            hyphenated: self.job.points[at].kind.is_hyphenated(),
            total: node.total,
            previous: node.previous,
        }
    }
}
