//! How loosely groff would set a paragraph, which is the bound on kpfill's own lines.
//!
//! groff ends each line at the last break that fits. Where a box may hide breaks, every ending
//! inside it is followed as well, and the kindest to groff counts.

use std::collections::BTreeMap;

use super::content::Content;
use super::source::CutMethod;
use crate::linebreak::Input;
use crate::linebreak::item::{INFINITE_PENALTY, Item, Join};
use crate::units::{Permille, Units};

/// The most endings that are tried inside one box.
const MAX_GUESSES: i64 = 1000;

/// A place in the paragraph, as if it were all on one line.
#[derive(Clone, Copy, Debug, Default)]
struct Place {
    width: Units,
    gaps: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Plain,
    Hyphen,
    Forced,
    /// Inside a box, where there may be no break at all.
    Guessed,
}

/// A break of groff's, with where the line before it ends and the next begins.
#[derive(Clone, Copy, Debug)]
struct Stop {
    kind: Kind,
    end: Place,
    next: Place,
}

/// One way in which groff may have reached the start of a line.
#[derive(Clone, Copy, Debug, Default)]
struct Way {
    start: Place,
    /// From 0, in the whole paragraph.
    line: usize,
    /// The lines in a row before it that end in an added hyphen.
    hyphens: u32,
    loosest: Permille,
}

/// groff's filling of a paragraph. It is followed across the places where kpfill settles lines,
/// since groff's own lines end elsewhere.
#[derive(Clone)]
pub struct Rival {
    /// The end of the items that it has read.
    end: Place,
    stops: Vec<Stop>,
    /// The lines that are not yet full, by the first stop after their start.
    ways: BTreeMap<usize, Way>,
    /// The measures of kpfill's settled lines, each with the first line that has it.
    measures: Vec<(usize, Units)>,
}

impl Rival {
    /// groff as it begins a line, counted from 0.
    pub fn at(line: usize) -> Rival {
        let way = Way {
            line,
            ..Way::default()
        };
        Rival {
            end: Place::default(),
            stops: Vec::new(),
            ways: [(0, way)].into(),
            measures: Vec::new(),
        }
    }

    /// Reads the first `items` of the content, which kpfill settles as so many `lines`.
    pub fn pass(&mut self, [items, lines]: [usize; 2], content: &Content, input: &Input) {
        self.read(items, content, input);
        self.fill(input);
        let passed = self.ways.keys().next().copied().unwrap_or_default();
        self.stops.drain(..passed);
        let ways = self.ways.iter();
        self.ways = ways.map(|(stop, &way)| (stop - passed, way)).collect();
        let measure = |line| (input.line_offset + line, input.shape.measure(line));
        self.measures.extend((0..lines).map(measure));
        self.measures.dedup_by_key(|&mut (_, measure)| measure);
    }

    /// The least by which the gaps of groff's loosest line can grow, once it has read the content.
    pub fn loosest(mut self, content: &Content, input: &Input) -> Permille {
        self.read(content.items().len(), content, input);
        self.fill(input);
        let ways = self.ways.values();
        ways.map(|way| way.loosest).min().unwrap_or_default()
    }

    /// The lines that groff has begun, once it has read the content.
    pub fn lines(mut self, content: &Content, input: &Input) -> usize {
        self.read(content.items().len(), content, input);
        self.fill(input);
        self.ways
            .values()
            .map(|way| way.line + 1)
            .min()
            .unwrap_or(1)
    }

    fn read(&mut self, items: usize, content: &Content, input: &Input) {
        let mut may_break_at_gap = false;
        // The stops from this one on are followed by nothing but gaps so far.
        let mut waiting = self.stops.len();
        for (item, source) in content.items()[..items].iter().zip(content.sources()) {
            let here = self.end;
            let mut stop = |kind, width, next| {
                let end = Place { width, ..here };
                let next = Place {
                    width: next,
                    ..here
                };
                self.stops.push(Stop { kind, end, next });
            };
            match *item {
                Item::Box(material) => {
                    let step = input.space.max(Units(1)) * 2;
                    let room = material.width - input.em;
                    let guesses = (room.0 / step.0).min(MAX_GUESSES);
                    for guess in (1..=guesses).filter(|_| source.hides_breaks) {
                        let width = here.width + room * guess / guesses;
                        stop(Kind::Guessed, width, width);
                    }
                    self.end.width += material.width;
                }
                Item::Discretionary(point) => {
                    self.end.width += point.replace.width;
                    let end = here.width + point.hyphen;
                    match point.join {
                        Join::Separator | Join::Slash => {}
                        _ if point.hyphen > Units::ZERO => stop(Kind::Hyphen, end, self.end.width),
                        _ => stop(Kind::Plain, end, self.end.width),
                    }
                }
                Item::Glue(glue) => {
                    if may_break_at_gap {
                        stop(Kind::Plain, here.width, here.width);
                    }
                    self.end.width += glue.width;
                    self.end.gaps += 1;
                    (self.stops[waiting..].iter_mut()).for_each(|stop| stop.next = self.end);
                }
                Item::Penalty(_) if source.cut == CutMethod::Equation => {}
                Item::Penalty(_) if source.by_rule => continue,
                Item::Penalty(INFINITE_PENALTY..) if !source.hides_breaks => {}
                Item::Penalty(cost) if cost > -INFINITE_PENALTY => {
                    stop(Kind::Plain, here.width, here.width)
                }
                Item::Penalty(_) => stop(Kind::Forced, here.width, here.width),
                Item::Kern(width) => self.end.width += width,
            }
            may_break_at_gap = matches!(item, Item::Box(_) | Item::Discretionary(_));
            if may_break_at_gap {
                waiting = self.stops.len();
            }
        }
    }

    /// Ends every line that is full.
    fn fill(&mut self, input: &Input) {
        let mut open = BTreeMap::new();
        while let Some((first, way)) = self.ways.pop_first() {
            let measure = self.measure(way.line, input);
            let endings = self.endings(first, &way, measure, input);
            if endings.is_empty() {
                open.insert(first, way);
            }
            for index in endings {
                let Stop { kind, end, next } = self.stops[index];
                let slack = measure - (end.width - way.start.width);
                let growth = share(slack, end.gaps - way.start.gaps, input.space);
                let after = Way {
                    start: next,
                    line: way.line + 1,
                    hyphens: (way.hyphens + 1) * u32::from(kind == Kind::Hyphen),
                    loosest: way.loosest.max(growth),
                };
                let known = self.ways.entry(index + 1).or_insert(after);
                if after.loosest < known.loosest {
                    *known = after;
                }
            }
        }
        self.ways = open;
    }

    fn measure(&self, line: usize, input: &Input) -> Units {
        let settled = self.measures.iter().rfind(|&&(first, _)| first <= line);
        match (line.checked_sub(input.line_offset), settled) {
            (None, Some(&(_, measure))) => measure,
            (line, _) => input.shape.measure(line.unwrap_or_default()),
        }
    }

    /// The stops at which a line may end, from `first` on. There are none if it is not full.
    fn endings(&self, first: usize, way: &Way, measure: Units, input: &Input) -> Vec<usize> {
        let margin = way.start.width + measure;
        let line = way.line.checked_sub(input.line_offset);
        let may_hyphenate = input.allows_hyphen(line.unwrap_or(usize::MAX), way.hyphens);
        let mut endings = Vec::new();
        // `.hys` lets the line end at the last plain stop.
        let mut is_in_zone = false;
        for (index, stop) in self.stops.iter().enumerate().skip(first) {
            if stop.kind == Kind::Plain && input.hyphen_zone > Units::ZERO {
                let gaps = stop.end.gaps - way.start.gaps;
                is_in_zone = gaps > 0 && margin - stop.end.width <= input.hyphen_zone * gaps;
            }
            match (stop.kind, stop.end.width <= margin) {
                (Kind::Hyphen, _) if !may_hyphenate || is_in_zone => {}
                (Kind::Forced, true) => return vec![index],
                (Kind::Guessed, true) => endings.push(index),
                (_, true) => drop(endings.splice(.., [index])),
                (_, false) if endings.is_empty() => return vec![index],
                // What follows a hyphen that does not fit may be narrower than it.
                (Kind::Hyphen, false) if stop.next.width <= margin => {}
                (_, false) => return endings,
            }
        }
        endings.retain(|_| self.end.width > margin);
        endings
    }
}

/// Each gap's share of some slack, in spaces. The white after a lone word counts as one gap.
pub fn share(slack: Units, gaps: i64, space: Units) -> Permille {
    let thousandths = slack.0.saturating_mul(1000) / (gaps.max(1) * space.0.max(1));
    Permille(thousandths.clamp(0, i32::MAX.into()) as i32)
}
