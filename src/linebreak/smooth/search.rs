//! One pass of the search for the cheapest layout under the smooth model.
//!
//! The cost of a line depends on the gaps of the line before, so a node stands for a whole line,
//! not for a break and a fitness class.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::cost::{Costs, History, Look};
use super::reach::{Extremes, Reach};
use crate::linebreak::breakpoints::{Break, Breakpoint};
use crate::linebreak::tex::badness;
use crate::linebreak::trace::{Event, Fitness};
use crate::linebreak::{Log, Prepared};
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
    margin: Extremes,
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
    job: &'a Prepared<'a>,
    costs: &'a Costs<'a>,
    reach: Reach,
    pub graph: &'a mut Graph,
    /// Ways to the current break.
    found: Vec<Node>,
    /// The groups before this one are spent.
    oldest: usize,
    /// The groups from this one on all have the paragraph's usual measure.
    uniform: usize,
    distinct_lines: usize,
}

impl<'a> Search<'a> {
    pub fn new(job: &'a Prepared<'a>, costs: &'a Costs<'a>, graph: &'a mut Graph) -> Search<'a> {
        Search {
            job,
            costs,
            reach: Reach::new(job, None),
            graph,
            found: Vec::with_capacity(16),
            oldest: 0,
            uniform: 0,
            distinct_lines: job.distinct_lines(),
        }
    }

    /// The nodes that end the paragraph, if it can be set with no deviation above `limit`.
    /// Without a limit it always can.
    pub fn run(&mut self, limit: Option<i64>, log: &mut Log) -> Option<Range<usize>> {
        self.reach = Reach::new(self.job, limit);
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
    #[inline(never)]
    fn try_break(&mut self, to: &Breakpoint, limit: i64, log: &mut Log) {
        let (limit, most) = match to.kind {
            Break::Forced | Break::End => (self.job.bound.unwrap_or(i64::MAX), usize::MAX),
            _ => (limit, MAX_STARTS),
        };
        let end = self.reach.ending(to);
        let last = self
            .graph
            .groups
            .len()
            .min(self.oldest.saturating_add(most));
        for index in self.oldest..last {
            let group = &mut self.graph.groups[index];
            if end.loose < group.margin.loose && index >= self.uniform && !group.spent {
                break;
            }
            let from = &self.job.points[group.at];
            let would_be_empty = to.item < from.next && from.kind != Break::Forced;
            if !group.spent && !would_be_empty {
                let look = match end.tight > group.margin.tight {
                    true => None,
                    false => self.costs.line(from, to, group.measure),
                };
                match look {
                    Some(look) if look.deviation <= limit => {
                        self.extend(index, to, &look, log);
                        continue;
                    }
                    Some(_) if index >= self.uniform => break,
                    Some(_) => continue,
                    // The rest of a word may be narrower than the hyphen that did not fit.
                    None => {
                        group.spent = !matches!(to.kind, Break::Word(_)) || {
                            let unbroken = to.after.width - from.after.width - group.measure;
                            unbroken > group.measure / 4
                        }
                    }
                }
            }
            self.oldest += usize::from(index == self.oldest && group.spent);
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
            self.extend(index, to, &look, log);
        }
    }

    /// Adds a line to the best node of a group, once for each length of ladder that can result.
    #[inline(always)]
    fn extend(&mut self, group: usize, to: &Breakpoint, look: &Look, log: &mut Log) {
        let (tone, hyphenated) = (self.costs.tone(look), to.kind.is_hyphenated());
        let Group { at, measure, .. } = self.graph.groups[group];
        if to.kind.adds_hyphen() && !self.job.needs_hyphen(&self.job.points[at], to, measure) {
            return;
        }
        let own = look.demerits + self.costs.breaking(to.kind);
        let ways = self.graph.groups[group].nodes.clone();
        let (mut fresh, mut laddered) = ((i64::MAX, 0), (i64::MAX, 0));
        for (via, node) in (ways.start..).zip(&self.graph.nodes[ways]) {
            let mut demerits = own + self.costs.following(&node.history, tone, hyphenated);
            if hyphenated {
                match self.hyphen_surcharge(node, to.kind) {
                    Some(surcharge) => demerits += surcharge,
                    None => continue,
                }
            }
            log.note(|| self.describe_line(via, to, look, demerits));
            let way = ((node.total + demerits).min(i64::MAX / 2), via);
            let better = |best: (i64, usize)| select_unpredictable(way.0 < best.0, way, best);
            match hyphenated && node.history.ladder > 0 {
                true => laddered = better(laddered),
                false => fresh = better(fresh),
            }
        }
        self.arrive(fresh, tone, to.kind);
        self.arrive(laddered, tone, to.kind);
    }

    #[inline(always)]
    fn arrive(&mut self, (total, previous): (i64, usize), tone: Option<i16>, kind: Break) {
        if total < i64::MAX {
            let before = &self.graph.nodes[previous];
            self.found.push(Node {
                total,
                history: before.history.then(tone, kind),
                lines: before.lines + 1,
                previous,
                group: self.graph.groups.len(),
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
        let first = self.graph.nodes.len();
        if let [node] = self.found[..] {
            log.note(|| self.describe(&node, at));
            self.graph.nodes.push(node);
            self.found.clear();
            return self.close_group(at, first);
        }
        let mut found = std::mem::take(&mut self.found);
        let distinct = self.distinct_lines;
        let class = |node: &Node| node.lines.min(distinct);
        if found.iter().all(|node| class(node) == class(&found[0])) {
            self.keep_rivals(&found, at, log);
        } else {
            let spread = LINE_SPREAD + self.job.policy.looseness.unsigned_abs() as usize;
            let best = found.iter().min_by_key(|node| node.total).map_or(0, class);
            found.retain(|node| class(node).abs_diff(best) <= spread);
            found.sort_by_key(class);
            for rivals in found.chunk_by(|a, b| class(a) == class(b)) {
                self.keep_rivals(rivals, at, log);
            }
        }
        found.clear();
        self.found = found;
    }

    #[inline(always)]
    fn keep_rivals(&mut self, rivals: &[Node], at: usize, log: &mut Log) {
        let Some(leader) = rivals.iter().min_by_key(|node| node.total) else {
            return;
        };
        let (first, group) = (self.graph.nodes.len(), self.graph.groups.len());
        for node in rivals {
            let handicap = self.costs.handicap(&leader.history, &node.history);
            let lead = node.total - leader.total - self.costs.weights.river;
            if handicap.is_none_or(|handicap| lead <= handicap) {
                log.note(|| self.describe(node, at));
                self.graph.nodes.push(Node { group, ..*node });
            }
        }
        self.close_group(at, first);
    }

    #[inline(always)]
    fn close_group(&mut self, at: usize, first: usize) {
        let shape = &self.job.paragraph.shape;
        let measure = shape.measure(self.graph.nodes[first].lines);
        self.graph.groups.push(Group {
            at,
            nodes: first..self.graph.nodes.len(),
            measure,
            margin: self.reach.margin(&self.job.points[at], measure),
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

    #[cold]
    fn describe_line(&self, via: usize, to: &Breakpoint, look: &Look, demerits: i64) -> Event {
        let breaking = self.costs.breaking(to.kind);
        Event::Feasible {
            item: to.item,
            kind: to.kind,
            via,
            badness: super::fits(look).then(|| self.badness(look.deviation)),
            penalty: breaking.signum() as i32 * breaking.abs().isqrt() as i32,
            demerits: Some(demerits),
        }
    }

    #[cold]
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
