//! Markers only around a line's escapes. The font files give the positions between them, and are
//! believed if they add up to what troff has reported.

use std::ops::Range;

use super::ruler::Ruler;
use super::split::is_text;
use crate::groff::font_state::FontState;
use crate::probe::{MarkerReport, Probe, Probed, State};
use crate::troff::escape::{Kind, Token};
use crate::units::Units;

fn is_font(text: &[u8], token: &Token) -> bool {
    text[token.span.clone()].starts_with(b"\\f")
}

/// Whether a token is glyphs, spaces or a change of font.
pub fn is_simple(text: &[u8], token: &Token) -> bool {
    is_text(token) || is_font(text, token)
}

/// The tokens after which a marker is needed, in order.
pub fn marked_tokens(text: &[u8], tokens: &[Token]) -> Vec<usize> {
    let (mut marked, mut start) = (Vec::new(), 0);
    for word in tokens.split_inclusive(|token| token.kind == Kind::Space) {
        let indices = start..start + word.len();
        // Any other escape may kern with its neighbours, or end a sentence.
        match word.iter().all(|token| is_simple(text, token)) {
            true => marked.extend(indices.filter(|&index| is_font(text, &tokens[index]))),
            false => marked.extend(start.saturating_sub(1)..indices.end),
        }
        start += word.len();
    }
    marked.extend(tokens.len().checked_sub(1));
    marked.dedup();
    marked
}

/// A line that has been sent with markers after some of its tokens.
pub struct SparseLine<'a> {
    pub text: &'a [u8],
    pub tokens: &'a [Token<'a>],
    pub marked: &'a [usize],
    /// The state in which it began.
    pub before: &'a State,
}

impl SparseLine<'_> {
    /// A marker before the first token and one after each, from `reports`, which has one for each
    /// marked token. `None` if troff cannot tell the rest.
    pub fn complete(
        &self,
        reports: &[&MarkerReport],
        fonts: &mut FontState,
        probe: &mut Probe,
    ) -> Probed<Option<Vec<MarkerReport>>> {
        let mut ruler = Ruler::new(self.text, self.before);
        let mut all = vec![MarkerReport::of(self.before)];
        for (&last, &report) in self.marked.iter().zip(reports) {
            let (first, start) = (all.len() - 1, all[all.len() - 1].clone());
            // An escape ends a stretch of several tokens only if it changes the font.
            let row = first..last + usize::from(is_text(&self.tokens[last]));
            let widths: Vec<Option<Units>> = (self.tokens[first..=last].iter())
                .map(|token| ruler.width(token, &start, fonts))
                .collect();
            let total = report.pending - start.pending;
            let foreseen: Option<Vec<Units>> = widths[..row.len()].iter().copied().collect();
            let widths = match foreseen {
                _ if row.len() <= 1 => vec![total; row.len()],
                Some(widths) if widths.iter().copied().sum::<Units>() == total => widths,
                _ => match self.ask_widths(row, &start, total, probe)? {
                    Some(widths) => widths,
                    None => return Ok(None),
                },
            };
            let mut between = start;
            for &width in &widths[..last - first] {
                between.pending += width;
                all.push(between.clone());
            }
            all.push(report.clone());
        }
        Ok(Some(all))
    }

    /// Has troff measure each token of a row, which is `total` wide in its line.
    fn ask_widths(
        &self,
        row: Range<usize>,
        style: &MarkerReport,
        total: Units,
        probe: &mut Probe,
    ) -> Probed<Option<Vec<Units>>> {
        let tokens = self.tokens[row].iter();
        let parts: Vec<&[u8]> = tokens.map(|token| &self.text[token.span.clone()]).collect();
        let mut widths = probe.widths_in_a_row(&parts, style)?;
        if let Some(widths) = &mut widths {
            // Only the first has a neighbour that was left out.
            widths[0] = total - widths[1..].iter().copied().sum();
        }
        Ok(widths)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::split::split;
    use crate::troff::reader::{Kind, Passage};
    use crate::troff::source::Origin;

    fn with_bars(line: &str) -> String {
        let origin = Origin {
            file: "-".into(),
            line: 1,
        };
        let passage = Passage::added(Kind::Text, line, &origin);
        let tokens = split(&passage, 0..line.len(), None);
        let marked = marked_tokens(line.as_bytes(), &tokens);
        let show = |(index, token): (usize, &Token)| {
            line[token.span.clone()].to_owned() + if marked.contains(&index) { "|" } else { "" }
        };
        tokens.iter().enumerate().map(show).collect()
    }

    #[test]
    fn a_change_of_font_takes_one_marker_and_any_other_escape_one_for_each_part_of_its_word() {
        assert_eq!(with_bars(r"a b \fIc d\fP, e"), r"a b \fI|c d\fP|, e|");
        assert_eq!(with_bars(r"a b \*(lqc. d e"), r"a b |\*(lq|c.| |d e|");
    }
}
