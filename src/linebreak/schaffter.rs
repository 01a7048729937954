//! Peter Schaffter's breaker: greedy, with look-ahead, and letterspacing for an even grey.

use super::breakpoints::Break;
use super::greedy::{self, Candidate, Choice, OpenLine};
use super::spacing::Finish;
use super::trace::Event;
use super::{Broken, Job, Log};
use crate::units::{Permille, Units};

pub(super) fn break_lines(job: &Job, log: &mut Log) -> Broken {
    if !job.paragraph.justified {
        return greedy::first_fit(job, log);
    }
    log.note(|| Event::Pass("schaffterpass".into()));
    greedy::fill(job, log, choose)
}

fn choose(line: &OpenLine) -> Option<Choice> {
    let job = line.job;
    let rules = &job.policy.schaffter;
    let near = rules.closeness.of(job.paragraph.space);
    let give = if job.paragraph.on_terminal() {
        Units::ZERO
    } else {
        Permille(1000 - rules.min_space.0).of(job.paragraph.space)
    };
    let fits = |c: &Candidate| {
        let division = job.spacer.divide(&c.span, c.slack);
        c.slack >= Units::ZERO || job.spacer.visible(&c.span, &division) >= -give * c.span.gaps
    };
    let reach = line.within_reach(rules.look_ahead.saturating_sub(1));
    let words = reach.clone().filter(|c| !c.splits_word());
    let short = words.clone().filter(|c| c.slack >= Units::ZERO).last();
    let long = words.filter(|c| c.slack < Units::ZERO && rules.look_ahead > 0 && fits(c));
    let justify = |c: Candidate, reason| Some(c.choose(Finish::Justify, reason));
    match short {
        Some(c) if c.kind == Break::End => return Some(c.choose(Finish::Natural, "last line")),
        Some(c) if c.kind == Break::Forced => return justify(c, "forced"),
        Some(c) if c.slack <= near => return justify(c, "nearly full"),
        _ => {}
    }
    if let Some(c) = long.clone().find(|c| -c.slack <= near) {
        return justify(c, "barely too long");
    }
    if let Some(c) = long.last() {
        return justify(c, "word fits at minimum spaces");
    }
    let after_short = |c: &Candidate| short.is_none_or(|short| c.at > short.at);
    let syllables = reach.filter(|c| c.splits_word() && after_short(c) && fits(c));
    match (syllables.last(), short) {
        (Some(c), _) => justify(c, "word hyphenated"),
        (None, Some(c)) => justify(c, "word carried over"),
        (None, None) => line.shortest(),
    }
}
