//! Peter Schaffter's breaker: greedy, with look-ahead, and letterspacing for an even grey.

use super::breakpoints::Break;
use super::greedy::{self, Candidate, Choice, OpenLine};
use super::spacing::Finish;
use super::trace::Event;
use super::{Broken, Log, Prepared};
use crate::units::Units;

pub(super) fn break_lines(job: &Prepared, log: &mut Log) -> Broken {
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
        job.policy.schaffter_give(job.paragraph.space)
    };
    let fits = |c: &Candidate| {
        let division = job.spacer.divide(&c.span, c.slack);
        c.slack >= Units::ZERO || job.spacer.visible(&c.span, &division) >= -give * c.span.gaps
    };
    let reach = line.within_reach();
    let words = reach.clone().filter(|c| !c.splits_word());
    let short = words.clone().filter(|c| c.slack >= Units::ZERO).last();
    let justify = |c: Candidate, reason| Some(c.choose(Finish::Justify, reason));
    match short {
        Some(c) if c.kind == Break::End => return Some(c.choose(Finish::Natural, "last line")),
        Some(c) if c.kind == Break::Forced => return justify(c, "forced"),
        _ => {}
    }
    let long = words.filter(|c| c.slack < Units::ZERO && rules.look_ahead);
    let after_short = |c: &Candidate| short.is_none_or(|short| c.at > short.at);
    let syllables = reach.filter(|c| c.splits_word() && after_short(c));
    // A whole word wins a tie, so a line that is close to the measure is never hyphenated.
    let distance = |c: &Candidate| c.slack.abs() + near * c.splits_word().into();
    let choices = short.into_iter().chain(long.chain(syllables).filter(fits));
    let Some(best) = choices.min_by_key(distance) else {
        return line.shortest();
    };
    let reason = match (best.slack < Units::ZERO, best.slack.abs() <= near) {
        _ if best.splits_word() => "word hyphenated",
        (false, true) => "nearly full",
        (true, true) => "barely too long",
        (true, false) => "word fits at minimum spaces",
        (false, false) => "word carried over",
    };
    justify(best, reason)
}
