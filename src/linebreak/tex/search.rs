//! One pass of TeX's search for the breaks with the fewest demerits.
//!
//! Among equally good layouts TeX takes the one met last, so the order of the active list is part
//! of the definition and is kept exactly.

use super::glue::{Gauge, INFINITE_BADNESS, Verdict};
use super::{Pass, is_flagged};
use crate::linebreak::breakpoints::Break;
use crate::linebreak::item::{INFINITE_PENALTY, Join};
use crate::linebreak::looseness;
use crate::linebreak::trace::{Event, Fitness};
use crate::linebreak::{Log, Prepared};

/// Line numbers that are told apart multiply the active nodes, and in a paragraph of thousands of
/// lines they would make the time quadratic. Past this many breakpoints, nodes that are more than
/// `LINE_SPREAD` lines from the best are dropped.
const EXHAUSTIVE_BREAKPOINTS: usize = 2000;
const LINE_SPREAD: usize = 24;

pub(super) struct Path {
    pub breaks: Vec<usize>,
    pub demerits: i64,
    /// The looseness that was achieved.
    pub looseness: i32,
}

/// A way to reach a break.
#[derive(Clone, Copy)]
struct Node {
    at: usize,
    /// Lines up to the break, which is also the index of the line after it.
    lines: usize,
    fitness: Fitness,
    /// Lines in a row that end in an added hyphen.
    run: u32,
    total: i64,
    previous: usize,
}

struct Search<'a> {
    job: &'a Prepared<'a>,
    gauge: &'a Gauge<'a>,
    pass: Pass,
    /// From this line on, line numbers make no difference.
    easy_line: usize,
    nodes: Vec<Node>,
    /// Nodes from which a line can still start, in order of line number.
    active: Vec<usize>,
    /// For each fitness, the best way to the current break from the current class of lines.
    best: [Option<Node>; 4],
}

pub(super) fn run(job: &Prepared, gauge: &Gauge, pass: Pass, log: &mut Log) -> Option<Path> {
    let start = Node {
        at: 0,
        lines: 0,
        fitness: Fitness::Decent,
        run: 0,
        total: 0,
        previous: 0,
    };
    let mut search = Search {
        job,
        gauge,
        pass,
        easy_line: job.distinct_lines(),
        nodes: vec![start],
        active: vec![0],
        best: [None; 4],
    };
    let mut spare = Vec::new();
    for (at, point) in job.points.iter().enumerate().skip(1) {
        let is_pattern = matches!(point.kind, Break::Word(Join::Pattern { .. }));
        let penalty = search.penalty(point.kind);
        if penalty < INFINITE_PENALTY && (pass.hyphenates || !is_pattern) {
            std::mem::swap(&mut search.active, &mut spare);
            search.try_break(&spare, at, penalty, log);
        }
        if search.active.is_empty() {
            return None;
        }
    }
    search.best_path()
}

impl Search<'_> {
    fn penalty(&self, kind: Break) -> i32 {
        let tex = &self.job.policy.tex;
        match kind {
            Break::Start
            | Break::Glue
            | Break::Kern
            | Break::Word(Join::Free | Join::Ideograph) => 0,
            Break::Penalty(penalty) => penalty,
            Break::Forced | Break::End => -INFINITE_PENALTY,
            Break::Word(Join::Pattern { .. } | Join::Marked | Join::Reserve) => tex.hyphen_penalty,
            Break::Word(Join::Explicit | Join::Slash) => tex.ex_hyphen_penalty,
            Break::Word(Join::Separator) => tex.separator_penalty,
        }
    }

    /// Tries a line from each of `starts` to a break, and builds the active list anew.
    fn try_break(&mut self, starts: &[usize], at: usize, penalty: i32, log: &mut Log) {
        let (paragraph, to) = (self.job.paragraph, &self.job.points[at]);
        self.active.clear();
        let mut class = 0;
        for (position, &via) in starts.iter().enumerate() {
            let node = self.nodes[via];
            // Lines from the last special one on all lead to nodes of one class.
            if node.lines > class && class + 1 < self.easy_line {
                self.activate(log);
            }
            class = node.lines;
            let ends = [&self.job.points[node.at], to];
            let measure = paragraph.shape.measure(node.lines);
            let verdict = self.gauge.judge(ends, measure, self.pass.emergency);
            let is_spent = verdict.badness.is_none() || penalty <= -INFINITE_PENALTY;
            let is_last_hope = is_spent
                && self.pass.is_final
                && position + 1 == starts.len()
                && self.active.is_empty()
                && self.best.iter().all(Option::is_none);
            let is_allowed = !to.kind.adds_hyphen()
                || paragraph.allows_hyphen(class, node.run)
                    && self.job.needs_hyphen(ends[0], to, measure);
            if !is_spent || (is_last_hope && !is_allowed) {
                self.active.push(via);
            }
            if !is_allowed || !(is_last_hope || self.tolerates(&verdict)) {
                continue;
            }
            let demerits = (!is_last_hope).then(|| self.demerits(&node, to.kind, penalty, verdict));
            log.note(|| Event::Feasible {
                item: to.item,
                kind: to.kind,
                via,
                badness: verdict.badness,
                penalty,
                demerits,
            });
            let total = node.total + demerits.unwrap_or(0);
            let best = &mut self.best[verdict.fitness as usize];
            if best.is_none_or(|best| total <= best.total) {
                *best = Some(Node {
                    at,
                    lines: node.lines + 1,
                    fitness: verdict.fitness,
                    run: if to.kind.adds_hyphen() {
                        node.run + 1
                    } else {
                        0
                    },
                    total,
                    previous: via,
                });
            }
        }
        self.activate(log);
        self.narrow_spread(at);
    }

    fn tolerates(&self, verdict: &Verdict) -> bool {
        verdict.badness.is_some_and(|b| b <= self.pass.threshold)
            && !self
                .pass
                .max_ratio
                .is_some_and(|most| verdict.exceeds(most))
    }

    fn demerits(&self, from: &Node, kind: Break, penalty: i32, verdict: Verdict) -> i64 {
        let tex = &self.job.policy.tex;
        let line = tex.line_penalty + verdict.badness.unwrap_or(INFINITE_BADNESS);
        let mut demerits = i64::from(line.abs().min(INFINITE_BADNESS)).pow(2);
        if penalty > -INFINITE_PENALTY {
            demerits += i64::from(penalty) * i64::from(penalty.abs());
        }
        if is_flagged(kind) && is_flagged(self.job.points[from.at].kind) {
            demerits += match kind {
                Break::End if self.job.paragraph.open_ended => 0,
                Break::End => tex.final_hyphen_demerits,
                _ => tex.double_hyphen_demerits,
            };
        }
        if (verdict.fitness as i32 - from.fitness as i32).abs() > 1 {
            demerits += tex.adj_demerits;
        }
        demerits
    }

    /// Makes nodes of the best ways found. One that trails by more than a jump in fitness costs
    /// can never catch up.
    fn activate(&mut self, log: &mut Log) {
        let Some(fewest) = self.best.iter().flatten().map(|node| node.total).min() else {
            return;
        };
        let most = fewest + self.job.policy.tex.adj_demerits.abs();
        for fitness in Fitness::ALL {
            let best = self.best[fitness as usize].take();
            if let Some(node) = best.filter(|node| node.total <= most) {
                log.note(|| Event::Node {
                    serial: self.nodes.len(),
                    line: self.job.paragraph.line_offset + node.lines,
                    fitness,
                    hyphenated: is_flagged(self.job.points[node.at].kind),
                    total: node.total,
                    previous: node.previous,
                });
                self.active.push(self.nodes.len());
                self.nodes.push(node);
            }
        }
    }

    fn narrow_spread(&mut self, at: usize) {
        if self.easy_line <= LINE_SPREAD || at <= EXHAUSTIVE_BREAKPOINTS {
            return;
        }
        let fresh = self.nodes.iter().rev().take_while(|node| node.at == at);
        if let Some(best) = fresh.min_by_key(|node| node.total) {
            let near = |&node: &usize| self.nodes[node].lines.abs_diff(best.lines) <= LINE_SPREAD;
            self.active.retain(near);
        }
    }

    fn best_path(&self) -> Option<Path> {
        let endings = self.active.iter().map(|&index| {
            let node = &self.nodes[index];
            (index, node.lines, node.total)
        });
        let (mut index, looseness) = looseness::choose(endings, self.job.policy.looseness)?;
        let demerits = self.nodes[index].total;
        let mut breaks = Vec::with_capacity(self.nodes[index].lines);
        while index != 0 {
            breaks.push(self.nodes[index].at);
            index = self.nodes[index].previous;
        }
        breaks.reverse();
        Some(Path {
            breaks,
            demerits,
            looseness,
        })
    }
}
