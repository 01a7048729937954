//! Where groff's real pages differ from the probe's, which sets no text of its own.

use std::collections::BTreeMap;

use super::learn::commonest;
use super::survey::Survey;
use crate::units::Units;

/// How groff really set a paragraph on the page.
#[derive(Clone, Copy, Debug)]
pub struct RealParagraph {
    /// Its first passage.
    pub paragraph: usize,
    pub lines: usize,
    /// From its top to that of the next paragraph, if both are in one column.
    pub reach: Option<Units>,
    /// How far its notes have raised the trap, if it is all in one column.
    pub taken: Option<Units>,
    /// What its lines take beyond their leading, and the lines before the first that takes any.
    pub excess: Units,
    pub excess_after: usize,
}

/// By how much groff sets a paragraph higher than the probe has it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Drift {
    pub lines: i64,
    /// What it takes besides, as for `\x`, and the lines before the first that takes any of that.
    pub excess: Units,
    pub excess_after: usize,
}

/// The paragraphs that drift, by their first passages.
pub fn of(survey: &Survey, paragraphs: &[RealParagraph]) -> BTreeMap<usize, Drift> {
    let pairs = paragraphs.iter().filter_map(|real| {
        let index = survey.index_at(real.paragraph)?;
        (survey.seen[index].key == (real.paragraph, 0)).then_some((real, index))
    });
    // A note's own mark may make it higher. Few can be compared, since the pages soon part.
    let per_note = pairs.clone().filter_map(|(real, index)| {
        let seen = &survey.seen[index];
        let planned = seen.start.trap - seen.end.trap;
        (seen.notes() == 1 && seen.calls[0].items > 0 && seen.start.column == seen.end.column)
            .then_some(real.taken? - planned)
    });
    let per_note = commonest(per_note).unwrap_or_default();
    let drift = |(real, index): (&RealParagraph, usize)| {
        let (seen, next) = (&survey.seen[index], survey.seen.get(index + 1));
        let lines = (real.lines as i64 - seen.lines as i64) * i64::from(seen.is_declined);
        let next = next.filter(|next| next.start.column == seen.start.column && next.key.1 == 0);
        let excess = next.zip(real.reach).map_or(real.excess, |(next, reach)| {
            reach - (next.start.position - seen.start.position) - seen.leading * lines
        });
        // More than that is a float that has fallen elsewhere.
        let excess = excess * i64::from(excess.abs() <= seen.leading * 2)
            + per_note * seen.notes() as i64 * i64::from(per_note.abs() < seen.leading);
        let excess_after = real.excess_after;
        let drift = Drift {
            lines,
            excess,
            excess_after,
        };
        ((lines, excess) != (0, Units::ZERO)).then_some((real.paragraph, drift))
    };
    pairs.filter_map(drift).collect()
}
