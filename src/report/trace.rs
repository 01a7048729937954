//! A breaker's trace in the notation of TeX's `\tracingparagraphs`.

use crate::linebreak::trace::{Break, Event, Trace};
use crate::linebreak::{Line, Tier};
use crate::plan::Traced;

/// One line for each event, and a line `[line N]` wherever the source line changes.
///
/// `source_line` is given the index of an item, or the number of items for the paragraph's end.
pub fn render(trace: &Trace, source_line: &dyn Fn(usize) -> usize) -> String {
    let mut text = String::new();
    let mut shown = None;
    for event in &trace.events {
        match *event {
            Event::Pass(_) => shown = None,
            Event::Node { .. } | Event::Set { .. } => {}
            Event::Feasible { item, .. }
            | Event::Chosen { item, .. }
            | Event::InfiniteShrink { item } => {
                let line = source_line(item);
                if shown.replace(line) != Some(line) {
                    text += &format!("[line {line}]\n");
                }
            }
        }
        text += &describe(event);
        text.push('\n');
    }
    text
}

fn describe(event: &Event) -> String {
    match *event {
        Event::Pass(ref name) => format!("@{name}"),
        Event::InfiniteShrink { .. } => "! Glue with infinite shrink was made finite.".into(),
        Event::Feasible {
            kind,
            via,
            badness,
            penalty,
            demerits,
            ..
        } => {
            let (badness, demerits) = (or_star(badness), or_star(demerits));
            format!(
                "@{} via @@{via} b={badness} p={penalty} d={demerits}",
                name(kind)
            )
        }
        Event::Node {
            serial,
            line,
            fitness,
            hyphenated,
            total,
            previous,
        } => {
            let (class, mark) = (fitness as u8, if hyphenated { "-" } else { "" });
            format!("@@{serial}: line {line}.{class}{mark} t={total} -> @@{previous}")
        }
        Event::Chosen {
            kind, line, reason, ..
        } => format!("@{} ends line {line}: {reason}", name(kind)),
        Event::Set { number, ref line } => format!("line {number}: {}", spacing(line)),
    }
}

fn spacing(line: &Line) -> String {
    let tier = match line.tier {
        Tier::Pass(pass) => format!("pass {pass}"),
        Tier::Greedy => "greedy".into(),
    };
    let each_gap = line.gap_slack.0 / (line.gaps as i64).max(1);
    format!(
        "{tier}, ratio {:.3}, {} gaps {each_gap:+}u, {} glyphs {:+}u, scale {:+.1}%",
        f64::from(line.ratio.0) / 1000.0,
        line.gaps,
        line.glyphs,
        line.track.0,
        f64::from(line.scale.0) / 10.0,
    )
}

fn name(kind: Break) -> &'static str {
    match kind {
        Break::Start | Break::Glue => "",
        Break::Kern => "\\kern",
        Break::Penalty(_) | Break::Forced => "\\penalty",
        Break::Word(_) => "\\discretionary",
        Break::End => "\\par",
    }
}

fn or_star(figure: Option<impl ToString>) -> String {
    figure.map_or("*".into(), |figure| figure.to_string())
}

/// The trace of one paragraph, under its place in the input.
pub fn paragraph(
    Traced {
        origin,
        trace,
        lines,
    }: &Traced,
) -> String {
    let line = |item: usize| {
        lines
            .get(item)
            .or(lines.last())
            .copied()
            .unwrap_or(origin.line)
    };
    format!("{origin}: paragraph\n{}", render(trace, &line))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The notation itself is compared with TeX's in the tests of the breakers.
    #[test]
    fn a_source_line_is_named_when_it_changes_and_after_each_pass_begins() {
        let chosen = |item, kind| Event::Chosen {
            item,
            kind,
            line: item,
            reason: "first fit",
        };
        let events = vec![
            chosen(1, Break::Glue),
            chosen(2, Break::Kern),
            chosen(3, Break::Forced),
            Event::Pass("lastpass".into()),
            chosen(3, Break::End),
        ];
        let lines = [
            "[line 10]",
            "@ ends line 1: first fit",
            "[line 11]",
            r"@\kern ends line 2: first fit",
            r"@\penalty ends line 3: first fit",
            "@lastpass",
            "[line 11]",
            r"@\par ends line 3: first fit",
        ];
        let text = render(&Trace { events }, &|item| 10 + item / 2);
        assert_eq!(text.lines().collect::<Vec<_>>(), lines);
    }
}
