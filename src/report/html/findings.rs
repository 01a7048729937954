//! The places that deserve the author's attention, and what could be done about each.

use serde::Serialize;

use crate::report::check::proof::Line;
use crate::report::check::source::Source;
use crate::report::check::spacing::{LOOSE, TIGHT};
use crate::report::check::{Check, Setting};
use crate::report::pages::PageEnd;
use crate::report::remark::Remark;
use crate::report::stats::{PageFault, Place, Stats};

const WORST_LINES: usize = 20;
/// No more than this many rows are listed under one heading.
const MAX_ROWS: usize = 200;
/// A gap this far from a natural space, in spaces, is beneath notice.
const NOTICEABLE: f64 = 0.25;
/// So many letters at either end tell which line of the input a line on the page is.
const TELLING: usize = 12;

#[derive(Serialize)]
pub struct Section<'a> {
    heading: &'static str,
    /// How many findings there are, listed or not.
    count: usize,
    findings: Vec<Finding<'a>>,
}

#[derive(Serialize)]
struct Finding<'a> {
    place: Option<String>,
    source: Option<&'a str>,
    fault: String,
    advice: String,
    /// The line in kpfill's proof.
    line: Option<usize>,
}

pub fn sections<'a>(
    check: &Check,
    stats: &Stats,
    page_ends: &[PageEnd],
    remarks: &[Remark],
    source: &'a Source,
) -> Vec<Section<'a>> {
    let finding = |place: Option<&Place>, fault: &str, advice: &str| Finding {
        place: place.map(Place::to_string),
        source: place.and_then(|place| source.line(place)),
        fault: fault.into(),
        advice: advice.into(),
        line: None,
    };
    let differences = check.differences.iter().map(|difference| {
        let advice =
            "Give kpfill the options that groff gets, or switch it off for this paragraph.";
        finding(difference.place.as_ref(), &difference.message, advice)
    });
    let looser = check.looser.iter().map(|looser| {
        let advice =
            "Put '.if d kpfill .kpfill next off' before the paragraph, to have groff's lines.";
        Finding {
            line: Some(looser.number),
            ..finding(looser.place.as_ref(), &looser.message, advice)
        }
    });
    let lines = &check.filled.proof.lines;
    let worst = worst_lines(&check.filled)
        .into_iter()
        .map(|(number, ratio)| {
            let line = &lines[number];
            let near = source.locate("", &line.text, number as f64 / lines.len() as f64);
            let remark = remark_on(line, near.as_ref(), remarks);
            let place = remark.map(|remark| remark.place.clone()).or(near);
            let fault = format!("Gaps of {ratio:.2} spaces: “{}”", line.text);
            let advice = match remark {
                Some(remark) => sentence(&remark.remedy),
                None if ratio < 1.0 => "Reword it, with a few letters less.".into(),
                None => "Reword it, with a few letters more.".into(),
            };
            Finding {
                line: Some(number),
                ..finding(place.as_ref(), &fault, &advice)
            }
        });
    let unplanned = stats.unplanned.iter();
    let unplanned =
        unplanned.map(|left| finding(Some(&left.place), &left.reason, &sentence(&left.advice)));
    let (mended, left): (Vec<_>, Vec<_>) = page_ends.iter().partition(|end| end.fault.mended);
    let page_end = |end: &&PageEnd| {
        let PageFault {
            page, fault, place, ..
        } = &end.fault;
        let fault = match &end.reason {
            Some(reason) => format!("Page {page}: {fault}. {}", sentence(reason)),
            None => format!("Page {page}: {fault}"),
        };
        let advice = end.advice.as_deref().map(sentence).unwrap_or_default();
        Finding {
            line: end.site.line_in(&check.filled.proof),
            ..finding(Some(place), &fault, &advice)
        }
    };
    let sections = [
        section("Differences", differences),
        section("Lines looser than groff's", looser),
        section("Worst lines", worst),
        section("Paragraphs left to groff", unplanned),
        section("Page ends", left.iter().map(page_end)),
        section("Page ends that were mended", mended.iter().map(page_end)),
    ];
    sections
        .into_iter()
        .filter(|section| section.count > 0)
        .collect()
}

/// A line in kpfill's proof that has a fault at a page end, or had one.
#[derive(Serialize)]
pub struct Mark<'a> {
    line: usize,
    fault: &'a str,
    mended: bool,
}

pub fn marks<'a>(check: &Check, page_ends: &'a [PageEnd]) -> Vec<Mark<'a>> {
    let mark = |end: &'a PageEnd| {
        Some(Mark {
            line: end.site.line_in(&check.filled.proof)?,
            fault: &end.fault.fault,
            mended: end.fault.mended,
        })
    };
    page_ends.iter().filter_map(mark).collect()
}

fn section<'a>(
    heading: &'static str,
    findings: impl ExactSizeIterator<Item = Finding<'a>>,
) -> Section<'a> {
    Section {
        heading,
        count: findings.len(),
        findings: findings.take(MAX_ROWS).collect(),
    }
}

/// The numbers and gaps of the lines that are farthest from natural spacing, the worst first.
fn worst_lines(setting: &Setting) -> Vec<(usize, f64)> {
    // A line that has just become tight is as bad as one that has just become loose.
    let badness = |ratio: f64| ((ratio - 1.0) / (LOOSE - 1.0)).max((1.0 - ratio) / (1.0 - TIGHT));
    let ratios = setting.ratios.iter().enumerate();
    let mut lines: Vec<_> = ratios
        .filter_map(|(number, ratio)| Some((number, (*ratio)?)))
        .collect();
    lines.retain(|(_, ratio)| (ratio - 1.0).abs() > NOTICEABLE);
    lines.sort_by(|a, b| badness(b.1).total_cmp(&badness(a.1)));
    lines.truncate(WORST_LINES);
    lines
}

/// What the planner said of a line, having tried its remedy. Of lines that read the same, it is
/// the one `near` this place.
fn remark_on<'a>(line: &Line, near: Option<&Place>, remarks: &'a [Remark]) -> Option<&'a Remark> {
    let letters =
        |text: &str| -> Vec<u8> { text.bytes().filter(u8::is_ascii_alphabetic).collect() };
    let set = letters(&line.text);
    let count = set.len().min(TELLING);
    let (head, tail) = (&set[..count], &set[set.len() - count..]);
    let is_same = |remark: &&Remark| {
        let written = remark.words.as_deref().map(letters);
        written.is_some_and(|written| {
            count > 0 && written.starts_with(head) && written.ends_with(tail)
        })
    };
    let distance = |Remark { place, .. }: &&Remark| {
        near.map(|near| (near.file != place.file, near.line.abs_diff(place.line)))
    };
    remarks.iter().filter(is_same).min_by_key(distance)
}

fn sentence(clause: &str) -> String {
    let mut letters = clause.chars();
    let capital = letters.next().map(|first| first.to_ascii_uppercase());
    capital.into_iter().chain(letters).chain(['.']).collect()
}
