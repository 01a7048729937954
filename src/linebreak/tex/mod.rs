//! TeX82's line breaking, and blended justification, which runs the same search in other passes.

mod glue;
mod search;

use super::breakpoints::Break;
use super::greedy;
use super::input::{Fit, Tier};
use super::trace::Event;
use super::{Broken, Log, Prepared};
use crate::units::{Permille, Units};
use glue::Gauge;
pub(super) use glue::{INFINITE_BADNESS, badness};
use search::Path;

/// What one attempt at a paragraph tolerates.
#[derive(Clone, Copy, Debug)]
struct Pass {
    threshold: i32,
    max_ratio: Option<Permille>,
    hyphenates: bool,
    /// Stretch imagined in every line.
    emergency: Units,
    /// It may not fail, so it lets a line be overfull.
    is_final: bool,
}

impl Pass {
    const ANY_LINE: Pass = Pass {
        threshold: INFINITE_BADNESS,
        max_ratio: None,
        hyphenates: true,
        emergency: Units::ZERO,
        is_final: true,
    };

    /// Accepts any line that fits. With so much imagined stretch, the loosest lines still differ
    /// in badness, so the slack is not all put into one of them.
    fn desperate(job: &Prepared) -> Pass {
        Pass {
            emergency: job.paragraph.shape.rest.max(Units::ZERO),
            ..Pass::ANY_LINE
        }
    }
}

/// TeX's three passes, and two more where TeX would leave a line overfull.
pub(super) fn break_exactly(job: &Prepared, log: &mut Log) -> Broken {
    let (policy, tex) = (job.policy, &job.policy.tex);
    let has_emergency = tex.emergency_stretch > Units::ZERO;
    let second = Pass {
        threshold: policy.tolerance,
        is_final: !has_emergency,
        ..Pass::ANY_LINE
    };
    let first = Pass {
        threshold: tex.pretolerance,
        hyphenates: false,
        is_final: false,
        ..second
    };
    let third = Pass {
        emergency: tex.emergency_stretch,
        is_final: true,
        ..second
    };
    let sloppy = Pass {
        threshold: INFINITE_BADNESS - 1,
        ..third
    };
    let passes = [
        (1, "firstpass", first, tex.pretolerance >= 0),
        (2, "secondpass", second, true),
        (3, "emergencypass", third, has_emergency),
        (4, "sloppypass", sloppy, true),
        (5, "lastpass", Pass::desperate(job), true),
    ];
    let gauge = Gauge::new(job, log);
    let (mut broken, mut least_excess) = (Broken::default(), None);
    for (number, name, pass, _) in passes.into_iter().filter(|pass| pass.3) {
        log.note(|| Event::Pass(name.into()));
        let Some(path) = search::run(job, &gauge, pass, log) else {
            continue;
        };
        if path.looseness == policy.looseness || pass.is_final {
            let tried = set(job, &gauge, path, number);
            let overfull = tried.lines.iter().filter(|line| line.fit == Fit::Overfull);
            let excess: Units = overfull.map(|line| line.natural - line.measure).sum();
            if least_excess.is_none_or(|least| excess < least) {
                (broken, least_excess) = (tried, Some(excess));
            }
            if tex.allows_overfull || broken.lines.iter().all(|line| line.fit != Fit::Overfull) {
                break;
            }
        }
    }
    broken
}

/// One pass for each tier, then the last resort.
pub(super) fn break_in_tiers(job: &Prepared, log: &mut Log) -> Broken {
    let blend = &job.policy.blend;
    let gauge = Gauge::new(job, log);
    let mut nearest = None;
    let mut number = 0;
    for &ratio in blend.tiers.iter() {
        number += 1;
        log.note(|| Event::Pass(format!("tier{number}")));
        let pass = Pass {
            max_ratio: Some(ratio),
            is_final: false,
            ..Pass::ANY_LINE
        };
        match search::run(job, &gauge, pass, log) {
            Some(path) if path.looseness == job.policy.looseness => {
                return set(job, &gauge, path, number);
            }
            Some(path) => nearest = Some((path, number)),
            None => {}
        }
    }
    if nearest.is_none() && !blend.greedy {
        log.note(|| Event::Pass("lastpass".into()));
        let path = search::run(job, &gauge, Pass::desperate(job), log);
        nearest = path.map(|path| (path, number + 1));
    }
    match nearest {
        Some((path, number)) => set(job, &gauge, path, number),
        None => greedy::first_fit(job, log),
    }
}

fn set(job: &Prepared, gauge: &Gauge, path: Path, pass: u8) -> Broken {
    let lines = job.lines(&path.breaks);
    let lines = lines.map(|(ends, measure)| gauge.set(ends, measure, Tier::Pass(pass)));
    Broken {
        lines: lines.collect(),
        breaks: path.breaks,
        demerits: path.demerits,
    }
}

/// TeX counts the end of a paragraph as hyphenated, which is how a final hyphen gets its cost.
fn is_flagged(kind: Break) -> bool {
    kind.is_hyphenated() || kind == Break::End
}
