//! Works out the edits that make groff set a line as it was planned.
//!
//! A line one unit too long would be broken by groff, while one a little short is spread to the
//! margin exactly. So every doubt about a width is settled by making the gaps narrower.

use super::edit::{Break, EditKind, InForce};
use super::span::{Gaps, Span};
use crate::linebreak::item::Item;
use crate::linebreak::{Fit, Line};
use crate::paragraph::{
    Content, CutMethod, Format, Insertable, ItemSource, PassageKind, PassageRun, Position, Settled,
    SettledLine, SlotPlace,
};
use crate::probe::Mode;
use crate::units::{Permille, ScaledPoints, Units};

pub type Edits = Vec<(Position, EditKind)>;

/// The edits for some lines. `None` if one cannot be made to fit.
pub fn edits(settled: &Settled, format: &Format) -> Option<Edits> {
    let content = &settled.content;
    let (mut edits, mut start) = (Vec::new(), content.start());
    for placed in &settled.lines {
        let end = content.sources().get(placed.line.end);
        let to = end.map_or(content.end(), |end| end.position);
        let can_hang = format.can_hang() && !has_fixed_edges(placed, &start);
        let flush = can_hang.then(|| hang_last_track(placed.line, content, format));
        let editor = LineEditor {
            line: &flush.flatten().unwrap_or(placed.line),
            span: Span::new(content, &placed.line, start.position..to),
            start,
            end,
            content,
            format,
            edits: &mut edits,
        };
        editor.edit(placed)?;
        start = end.copied().unwrap_or(start);
    }
    Some(edits)
}

fn has_fixed_edges(placed: &SettledLine, start: &ItemSource) -> bool {
    placed.is_begun || start.insertable == Insertable::Requests
}

/// troff letterspaces a line's last glyph too. Where that would show, as it does with ideographs,
/// the space hangs in the margin and the other glyphs take its share.
fn hang_last_track(line: Line, content: &Content, format: &Format) -> Option<Line> {
    let em = format.scale.em;
    let shows = line.track > em * 3 / 100 && line.glyphs > 1 && !content.adds_hyphen(line.end);
    if !shows || content.sources()[..line.end].last()?.font.is_none() {
        return None;
    }
    let quantum = (em / 1000).max(Units(1));
    let track = quantum * (line.track * line.glyphs / (line.glyphs - 1) / quantum.0).0;
    Some(Line {
        track,
        hang_right: line.hang_right + track,
        ..line
    })
}

struct LineEditor<'a> {
    line: &'a Line,
    span: Span<'a>,
    /// The breaks before and after the line. A paragraph's last has none after it.
    start: ItemSource,
    end: Option<&'a ItemSource>,
    content: &'a Content,
    format: &'a Format,
    edits: &'a mut Edits,
}

impl LineEditor<'_> {
    fn edit(mut self, placed: &SettledLine) -> Option<()> {
        let line = self.line;
        let (left, right) = self.move_edges(placed)?;
        let width = left + line.natural + line.scale.of(line.natural) + line.track * line.glyphs;
        let (room, error) = (placed.given + right, self.width_error());
        let (gaps, taken) = self.gaps(width, error, room)?;
        self.space(gaps);
        if self.end.is_some_and(|end| !end.forced) {
            let hyphen = match self.content.items().get(line.end) {
                Some(Item::Discretionary(point)) => Some(point.hyphen),
                _ => None,
            };
            let (place, unset) = match self.end.map(|end| end.cut) {
                Some(CutMethod::Slot(slot)) => (slot.place, Units(slot.punctuation.into())),
                _ => (SlotPlace::AtBreak, Units::ZERO),
            };
            let least = width - hyphen.unwrap_or_default() - unset - taken - error;
            let ending = Break {
                least: (least - self.format.scale.em / 2).max(Units(1)),
                most: hyphen.map(|hyphen| room - hyphen),
                next_measure: match place {
                    // The guard looks before groff has broken the line.
                    SlotPlace::AroundGap => placed.given,
                    _ => placed.next_given,
                },
                spread: line.fit == Fit::Justified || self.format.mode != Mode::Justified,
                place,
                hyphen: (self.content.adds_hyphen(line.end)).then(|| self.format.hyphen.clone()),
                in_force: self.in_force(gaps).filter(|_| place == SlotPlace::AtBreak),
                carried: None,
            };
            // `\p` would spread a line that is to be left short, or complain that it cannot.
            let is_held = place == SlotPlace::AroundGap && !ending.spread;
            let [off, on] = [b".na\n", b".ad\n"]
                .map(|request| is_held.then(|| EditKind::Lines(request[..].into())));
            let kinds = off.into_iter().chain([EditKind::Break(ending)]).chain(on);
            self.edits.extend(kinds.map(|kind| (self.span.to, kind)));
        }
        Some(())
    }

    /// The spacing at the end of the line, if it may stay on across the break.
    fn in_force(&self, gaps: Gaps) -> Option<InForce> {
        let Span { from, to, runs, .. } = self.span;
        let (_, last) = runs.last()?;
        // An aside may do anything to the page, and an input trap may spring at any line.
        let has_aside = runs.iter().any(|(_, run)| run.kind == PassageKind::Aside);
        let is_trapped = self.end?.insertable == Insertable::Requests;
        let has_equation = !self.content.untracked(from..to).is_empty();
        if has_aside || is_trapped || has_equation || last.resets {
            return None;
        }
        let narrow = match gaps {
            Gaps::Narrowed { to, .. } => Some(to),
            _ => None,
        };
        Some(InForce {
            track: self.line.track,
            spacing: narrow.zip(last.spacing.map(|(_, sentence)| sentence)),
        })
    }

    /// Moves the edges for a shape or for hanging punctuation, and returns by how much.
    fn move_edges(&mut self, placed: &SettledLine) -> Option<(Units, Units)> {
        let (line, unmoved) = (self.line, (Units::ZERO, Units::ZERO));
        if has_fixed_edges(placed, &self.start) {
            return ((placed.indent, line.measure) == (Units::ZERO, placed.given))
                .then_some(unmoved);
        }
        let left = placed.indent - line.hang_left;
        let right = placed.indent + line.measure + line.hang_right - placed.given;
        if (left, right) != unmoved {
            (self.edits).push((self.span.from, EditKind::Edges { left, right }));
        }
        Some((left, right))
    }

    /// How far the width of the line may be from the plan.
    fn width_error(&self) -> Units {
        let (line, em, inner) = (self.line, self.format.scale.em, self.span.error);
        let per_glyph = line.track.abs() + em / 100 * i64::from(!line.ligatures);
        let mut error = per_glyph * inner.glyphs.into() + inner.width;
        if line.scale != Permille(0) {
            // Every glyph's width is rounded anew, and the hyphen is not scaled.
            error += line.natural * 6 / em.0.max(1) + line.natural / 2000 + line.scale.of(em).abs();
        }
        // The error of a gap at the start goes with the gap.
        if self.start.space == Units::ZERO {
            error += self.start.error.width;
        }
        error + self.end.map_or(Units::ZERO, |end| end.error.width)
    }

    /// How to change the gaps so that the line surely fits, and the most that this takes from it.
    fn gaps(&self, width: Units, error: Units, room: Units) -> Option<(Gaps, Units)> {
        let line = self.line;
        // Nothing spreads a last line again, and groff only adds a line if it is too long after all.
        let most = self.format.scale.em / 8;
        let error = if line.fit == Fit::Last {
            error.min(most)
        } else {
            error
        };
        let excess = width + error - room;
        let is_filled = line.fit == Fit::Justified || line.gap_slack != Units::ZERO;
        if is_filled && let Some(gaps) = self.span.beside_code(-excess) {
            return Some(gaps);
        }
        // A terminal's spaces cannot shrink, and its widths leave no real doubt.
        if excess > Units::ZERO && (width > room || !self.format.on_terminal) {
            // If the gaps cannot take up all the doubt, the guard has to catch the rest.
            let needed = (width - room).max(Units::ZERO);
            let excess = excess.min(self.span.spare().max(needed));
            let amounts = [1, 2, 4, i64::MAX].map(|part| needed + (excess - needed) / part);
            return amounts
                .into_iter()
                .find_map(|amount| self.span.narrow(amount, line.fit));
        }
        // groff spreads every line but the last.
        let is_widened = line.fit == Fit::Last && line.gap_slack > Units::ZERO && line.gaps > 0;
        Some(match is_widened && !self.span.has_fixed_gap {
            true => (
                Gaps::Moved(line.gap_slack.min(-excess) / self.span.gaps().count() as i64),
                Units::ZERO,
            ),
            false => (Gaps::Natural, Units::ZERO),
        })
    }

    /// Switches the line's spacing on for its text, and off around whatever else stands in it and
    /// before its break, which may spring a trap. [`super::carry`] takes out what is not needed there.
    fn space(&mut self, gaps: Gaps) {
        let (from, to) = (self.span.from, self.span.to);
        let mut active: Option<&PassageRun> = None;
        for &(passage, ref run) in self.span.runs {
            let position = from.max(Position { passage, at: 0 });
            match active.replace(run) {
                Some(active) => self.hand_over(gaps, [active, run], position),
                None => self.switch(gaps, run, true, position),
            }
        }
        if self.line.track != Units::ZERO {
            self.spare_untracked();
        }
        for (gap, distance) in self.span.motions(gaps) {
            self.enter_slot(gap);
            let motion = match gap.insertable {
                Insertable::Anything => EditKind::Move(distance),
                _ => EditKind::MoveBefore(distance),
            };
            self.edits.push((gap.position, motion));
        }
        if let Some(end) = self.end {
            self.enter_slot(end);
            let cut = match self.content.items().get(self.line.end) {
                Some(Item::Discretionary(_)) => EditKind::CutWord,
                _ if end.cut == CutMethod::Equation => {
                    EditKind::CutEquation(end.spaces as usize, end.space)
                }
                _ => EditKind::CutGap(end.spaces as usize),
            };
            self.edits.push((to, cut));
        }
        if let Some(active) = active {
            self.switch(gaps, active, false, to);
        }
    }

    /// Switches the letterspacing off around each equation.
    fn spare_untracked(&mut self) {
        let Span { from, to, runs, .. } = self.span;
        let last = self.content.sources()[self.line.end - 1].position;
        for part in self.content.untracked(from..to) {
            let is_begun = |&&(first, _): &&(usize, _)| first <= part.start.passage;
            let Some((_, run)) = runs.iter().rfind(is_begun) else {
                continue;
            };
            if part.start > from {
                self.edits.push((part.start, EditKind::CutWord));
            }
            self.switch(Gaps::Natural, run, false, part.start.max(from));
            if part.end < to && !part.contains(&last) {
                self.edits.push((part.end, EditKind::CutWord));
                self.switch(Gaps::Natural, run, true, part.end);
            }
        }
    }

    /// Says that the edits at an item are in a slot, if they are.
    fn enter_slot(&mut self, item: &ItemSource) {
        if let CutMethod::Slot(slot) = item.cut {
            self.edits.push((item.position, EditKind::Slot(slot)));
        }
    }

    /// Goes from one run to the next, and leaves on what both have.
    fn hand_over(&mut self, gaps: Gaps, [last, next]: [&PassageRun; 2], position: Position) {
        let (had, needs) = (
            self.switches(gaps, last, true),
            self.switches(gaps, next, true),
        );
        let stays = |kind: &EditKind| {
            let is_watched = matches!(kind, EditKind::Track(..) | EditKind::Spacing(..));
            is_watched && !last.resets && had.contains(kind) && needs.contains(kind)
        };
        let offs = self.switches(gaps, last, false).into_iter().zip(&had);
        let offs = offs.filter(|(_, on)| !stays(on)).map(|(off, _)| off);
        let ons = needs.iter().filter(|on| !stays(on)).cloned();
        (self.edits).extend(offs.chain(ons).map(|kind| (position, kind)));
    }

    fn switch(&mut self, gaps: Gaps, run: &PassageRun, on: bool, position: Position) {
        let kinds = self.switches(gaps, run, on).into_iter();
        self.edits.extend(kinds.map(|kind| (position, kind)));
    }

    /// The edits that switch the line's spacing on or off for a run, in one order for both.
    fn switches(&self, gaps: Gaps, run: &PassageRun, on: bool) -> Vec<EditKind> {
        let (line, mut kinds) = (self.line, Vec::new());
        let mut put = |kind| kinds.push(kind);
        if let (Gaps::Narrowed { to: narrow, .. }, Some((space, sentence))) = (gaps, run.spacing)
            && run.kind != PassageKind::Aside
        {
            put(EditKind::Spacing(if on { narrow } else { space }, sentence));
        }
        if matches!(run.kind, PassageKind::Opaque | PassageKind::Aside) {
            return kinds;
        }
        for &font in self.span.fonts.iter().filter(|_| line.track != Units::ZERO) {
            let amount = if on { line.track } else { Units::ZERO };
            let font = self.format.mounts.address(self.content.font_name(font));
            put(EditKind::Track(font, amount));
        }
        if !line.ligatures && self.span.has_ligature {
            put(EditKind::Ligatures(if on { 0 } else { run.ligatures }));
        }
        if line.scale != Permille(0) && run.kind == PassageKind::Text {
            let height = run.size;
            let size = ScaledPoints(height.0 + line.scale.of(Units(height.0.into())).0 as i32);
            put(match on {
                true => EditKind::Scale { size, height },
                false => EditKind::Unscale(height),
            });
        }
        kinds
    }
}
