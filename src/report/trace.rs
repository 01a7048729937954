//! A breaker's trace in the notation of TeX's `\tracingparagraphs`.

use crate::linebreak::trace::{Break, Event, Trace};
use crate::linebreak::{Line, Tier};
use crate::plan::{Traced, Wording};

/// The trace of one paragraph, under its place in the input.
pub fn paragraph(traced: &Traced) -> String {
    let events = render(&traced.trace, &traced.wording);
    format!("{}: paragraph\n{events}", traced.origin)
}

/// One line for each event. Before each break come the words since the last one, and `[line N]`
/// if the source line has changed.
pub fn render(trace: &Trace, wording: &Wording) -> String {
    let mut text = String::new();
    let (mut shown_line, mut shown_items) = (None, 0);
    for event in &trace.events {
        let mut description = describe(event);
        match *event {
            Event::Pass(_) => (shown_line, shown_items) = (None, 0),
            Event::Node { .. } | Event::InfiniteShrink { .. } => {}
            Event::Set { line, .. } => {
                let words = wording.line(line.start..line.end);
                if !words.is_empty() {
                    description += &format!("\n  {words}");
                }
            }
            Event::Feasible { item, .. } | Event::Chosen { item, .. } => {
                if let Some(origin) = wording.origin(item)
                    && shown_line.replace(origin.line) != Some(origin.line)
                {
                    text += &format!("[line {}]\n", origin.line);
                }
                let words = wording.line(shown_items..item);
                if item > shown_items && !words.is_empty() {
                    text += &format!("  {words}\n");
                }
                shown_items = shown_items.max(item);
            }
        }
        text += &description;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::Written;
    use crate::troff::source::Origin;

    /// The notation itself is compared with TeX's in the tests of the breakers.
    #[test]
    fn the_words_and_their_source_line_are_shown_once_in_each_pass() {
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
            "  a",
            "@ ends line 1: first fit",
            "[line 11]",
            "  b",
            r"@\kern ends line 2: first fit",
            "  c",
            r"@\penalty ends line 3: first fit",
            "@lastpass",
            "[line 11]",
            "  abc",
            r"@\par ends line 3: first fit",
        ];
        let written = [("a", 10), ("b", 10), ("c", 11)].map(|(text, line)| Written {
            text: text.into(),
            origin: Origin {
                file: "-".into(),
                line,
            },
            adds_hyphen: false,
        });
        let text = render(&Trace { events }, &Wording(written.into()));
        assert_eq!(text.lines().collect::<Vec<_>>(), lines);
    }
}
