//! The places that deserve the author's attention, and what could be done about each.

use serde::Serialize;

use crate::report::check::proof::Line;
use crate::report::check::source::Source;
use crate::report::check::spacing::{LOOSE, TIGHT};
use crate::report::check::{Check, Setting};
use crate::report::stats::{Place, Stats};

const WORST_LINES: usize = 20;
/// No more than this many rows are listed under one heading.
const MAX_ROWS: usize = 200;
/// A gap this far from a natural space, in spaces, is beneath notice.
const NOTICEABLE: f64 = 0.25;
/// A word of this many letters usually has somewhere to break.
const LONG_WORD: usize = 7;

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

pub fn sections<'a>(check: &Check, stats: &Stats, source: &'a Source) -> Vec<Section<'a>> {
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
        let advice = "Give the paragraph a looseness of -1, or switch kpfill off for it.";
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
            let place = source.locate("", &line.text, number as f64 / lines.len() as f64);
            let fault = format!("Gaps of {ratio:.2} spaces: “{}”", line.text);
            let advice = advice(ratio, line, lines.get(number + 1));
            Finding {
                line: Some(number),
                ..finding(place.as_ref(), &fault, &advice)
            }
        });
    let unplanned = stats.unplanned.iter();
    let unplanned = unplanned.map(|left| finding(Some(&left.place), &left.reason, &left.advice));
    let faults: Vec<_> = stats.pages.iter().filter(|fault| !fault.mended).collect();
    let faults = faults.iter().map(|fault| {
        let advice = "Give a paragraph on this page a looseness of 1 or -1.";
        finding(
            Some(&fault.place),
            &format!("Page {}: {}", fault.page, fault.fault),
            advice,
        )
    });
    let sections = [
        section("Differences", differences),
        section("Lines looser than groff's", looser),
        section("Worst lines", worst),
        section("Paragraphs left to groff", unplanned),
        section("Page ends", faults),
    ];
    sections
        .into_iter()
        .filter(|section| section.count > 0)
        .collect()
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

fn advice(ratio: f64, line: &Line, next: Option<&Line>) -> String {
    let next = next
        .and_then(|next| next.text.split(' ').next())
        .unwrap_or_default();
    let word = next.trim_matches(|character: char| !character.is_alphanumeric());
    let long = word.chars().count() >= LONG_WORD && !line.is_hyphenated();
    if ratio < 1.0 {
        "Give the paragraph a looseness of 1, or cut a word.".into()
    } else if long && word.contains(['/', '.', '_', ':', '=', '@', '(', '−']) {
        format!("Put \\: in “{word}” where it may break without a hyphen.")
    } else if long {
        format!("Put \\% in “{word}” where it may be hyphenated.")
    } else {
        "Give the paragraph a looseness of -1, or reword it.".into()
    }
}
