//! Makes paragraphs of what the scout has seen in one call. Nothing here talks to troff.

use std::rc::Rc;

use memchr::memmem;

use super::definition::{Definition, Next, Point, Storage, Text};
use crate::groff::font::glyph::Glyph;
use crate::groff::font_state::FontState;
use crate::measure::measured::{self, Adds, Editable, Measured, Piece, PieceKind};
use crate::measure::split::{has_usual_gaps, pieces};
use crate::paragraph::{Insertable, PassageKind, PassageRun, Position, Reason};
use crate::probe::{MarkerReport, SETBACK, Sighting, Sightings, State};
use crate::troff::escape::{Kind as Escape, Token};
use crate::troff::reader::{Kind, Passage};
use crate::troff::source::Origin;
use crate::units::Units;
use crate::words::TextState;

/// A string that is put in stored text, and holds requests for one reading of that text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StoredSlot {
    pub position: Position,
    /// Which reading that is, counted from 1, and how many the call makes.
    pub reading: usize,
    pub readings: usize,
    pub starts_line: bool,
    /// The passage before which it must be declared.
    pub anchor: usize,
}

/// Where the edits at one end of an excerpt go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    BeforeCall,
    Slot(StoredSlot),
    AfterCall,
}

/// What lies between the ends of an excerpt.
#[derive(Clone, Debug)]
pub enum Inside {
    /// Text, with the offset of each byte where it is written.
    Text(Rc<[usize]>),
    /// A macro's own text, in which only groff can break: at the gap that follows this width.
    Gap(Units),
}

/// Where the edits of an excerpt go.
#[derive(Clone, Debug)]
pub struct Places {
    /// The call that sets it, and the passage before which its slots are filled.
    pub call: usize,
    pub armed_at: usize,
    pub start: Site,
    pub inside: Inside,
    pub end: Site,
}

/// What a call sets between two points.
pub struct Excerpt {
    pub passage: Passage,
    pub measured: Measured,
    pub places: Places,
}

/// A paragraph, or the part of one, that a call sets from stored text.
pub struct StoredParagraph {
    /// troff's state where its first text begins.
    pub opening: State,
    pub origin: Origin,
    /// The text there begins the page, or else the output line has begun before it.
    pub begins_page: bool,
    pub is_begun: bool,
    /// It goes on with the line that was pending before the call.
    pub continues: bool,
    /// Its last line may still be pending after the call.
    pub may_go_on: bool,
    /// How much nearer the end of the page it begins than the call, were each of the others one line.
    pub descent: Option<Units>,
    /// How many of the others it interrupts.
    pub depth: usize,
    /// Why it cannot be planned, if it cannot.
    pub declined: Option<Reason>,
    pub excerpts: Vec<Excerpt>,
}

/// A sighting, with its point.
#[derive(Clone, Copy)]
struct Stop<'a> {
    seen: &'a Sighting,
    point: &'a Point,
    definition: &'a Definition,
    site: Option<Site>,
}

/// `armed_at` and `call` are as in [`Places`].
pub fn paragraphs(
    definitions: &[Definition],
    seen: &Sightings,
    [armed_at, call]: [usize; 2],
    fonts: &mut FontState,
) -> Vec<StoredParagraph> {
    let mut seen = seen.clone();
    for Sighting { point, state, .. } in &mut seen.all {
        let point = definitions.iter().find_map(|it| it.point(*point));
        if let Some(point) = point.filter(|point| matches!(point.next, Next::Field(_))) {
            state.pending -= copy_width(point, state, fonts);
        }
    }
    let (stops, seen) = (stops(definitions, &seen), &seen);
    let mut maker = Maker {
        seen,
        armed_at,
        call,
        fonts,
    };
    // Each paragraph, as the stops in it and the index of the last.
    let mut rows: Vec<(Vec<usize>, bool)> = Vec::new();
    for (index, stop) in stops.iter().enumerate() {
        let state = &stop.seen.state;
        let in_environment = |(row, is_open): &&mut (Vec<usize>, bool)| {
            *is_open && stops[row[0]].seen.state.environment == state.environment
        };
        match rows.iter_mut().find(in_environment) {
            Some((row, _)) if goes_on(&stops[row[row.len() - 1]], stop) => row.push(index),
            ended => {
                ended.into_iter().for_each(|(_, is_open)| *is_open = false);
                let is_text = stop.point.text().is_some();
                if is_text || state.is_held() {
                    rows.push((vec![index], true));
                }
            }
        }
    }
    let paragraph = |(row, is_open): &(Vec<usize>, bool)| {
        let encloses =
            |(other, _): &&(Vec<usize>, bool)| other[0] < row[0] && other.last() > row.last();
        let paragraph = maker.paragraph(&stops, row, *is_open)?;
        Some(StoredParagraph {
            depth: rows.iter().filter(encloses).count(),
            ..paragraph
        })
    };
    rows.iter().filter_map(paragraph).collect()
}

/// The width of the scout's copy of a character at a point.
fn copy_width(point: &Point, state: &State, fonts: &mut FontState) -> Units {
    let width = |byte| {
        fonts
            .face(&state.font, state.size)
            .ok()?
            .width(Glyph::byte(byte))
    };
    point.copy.and_then(width).unwrap_or_default()
}

/// The sightings at which text is being set, each with the slot for that reading.
fn stops<'a>(definitions: &'a [Definition], seen: &'a Sightings) -> Vec<Stop<'a>> {
    let mut readings = rustc_hash::FxHashMap::<usize, usize>::default();
    let mut count = |point| *readings.entry(point).and_modify(|n| *n += 1).or_insert(1);
    let numbered: Vec<usize> = seen.all.iter().map(|seen| count(seen.point)).collect();
    let stop = |(index, sighting): (usize, &'a Sighting)| {
        let has_it = |it: &'a Definition| Some((it, it.point(sighting.point)?));
        let (definition, point) = definitions.iter().find_map(has_it)?;
        // Only a string that is being set has broken the line before its end.
        let is_set = match point.next {
            Next::Field(_) => seen.all.get(index + 1)?.state.pending == -SETBACK,
            Next::Punctuation => sighting.state.pending == -SETBACK,
            _ => true,
        };
        let is_examined = |end: usize| seen.examined[end].contains(&point.number);
        // The slot leaves an examined character outside.
        let site = point.position.map(|mut position| {
            match point.next {
                Next::Field(_) if is_examined(0) => position.at += 1,
                Next::Punctuation if is_examined(1) => position.at -= 1,
                _ => {}
            }
            Site::Slot(StoredSlot {
                position,
                reading: numbered[index],
                readings: readings[&sighting.point],
                starts_line: point.starts_line,
                anchor: definition.anchor,
            })
        });
        // Where nothing more is set, requests may as well wait for the end of the call.
        let is_last = index + 1 == seen.all.len()
            && (seen.after.as_ref()).is_some_and(|after| after.pending == sighting.state.pending);
        let site = site.or(is_last.then_some(Site::AfterCall));
        is_set.then_some(Stop {
            seen: sighting,
            point,
            definition,
            site,
        })
    };
    seen.all.iter().enumerate().filter_map(stop).collect()
}

/// Whether the paragraph that `last` is in goes on at `next`, in the same environment.
fn goes_on(last: &Stop, next: &Stop) -> bool {
    match (&last.point.next, &next.point.next) {
        (Next::Field(_), _) => true,
        (Next::Punctuation, Next::Field(_)) => !next.seen.is_broken,
        (Next::Punctuation, _) => false,
        _ => next.seen.state.is_held(),
    }
}

struct Maker<'a> {
    seen: &'a Sightings,
    armed_at: usize,
    call: usize,
    fonts: &'a mut FontState,
}

/// No motion can be put in stored text, and scaling could be undone by a macro's change of size.
const EDITABLE: Editable = Editable {
    insertable: Insertable::Lines,
    scales: false,
    ..Editable::FREELY
};

impl Maker<'_> {
    /// The paragraph of some of the stops. `None` if it has no text to fill.
    fn paragraph(
        &mut self,
        stops: &[Stop],
        row: &[usize],
        is_open: bool,
    ) -> Option<StoredParagraph> {
        let has_text = |&index: &usize| Some((&stops[index], stops[index].point.text()?));
        let text = row.iter().find_map(has_text);
        let ((with_text, text), first) = (text?, &stops[row[0]]);
        let (state, origin) = (&first.seen.state, text.passage.origin.clone());
        let begun = with_text
            .seen
            .begun
            .as_ref()
            .filter(|state| state.fills())?;
        let is_field = matches!(first.point.next, Next::Field(_));
        let before = self.seen.before.as_ref();
        let continues = state.is_held()
            && !state.is_set_back()
            && before.is_some_and(|it| it.is_held() && it.environment == state.environment);
        let after = (self.seen.after.as_ref())
            .filter(|after| is_open && after.environment == state.environment)
            .filter(|after| is_field || after.is_held());

        let mut excerpts = Vec::new();
        if let Some(before) = before.filter(|_| continues) {
            let sites = [Some(Site::BeforeCall), first.site];
            excerpts.push(self.other([before, state], sites, row[0] > 0, &origin));
        }
        for (at, &index) in row.iter().enumerate() {
            let next = row
                .get(at + 1)
                .map(|&next| (&stops[next], next > index + 1));
            let is_last_stop = index + 1 == stops.len();
            excerpts.extend(self.excerpt(&stops[index], next, after, is_last_stop, &origin));
        }
        let excerpts: Option<Vec<Excerpt>> = excerpts.into_iter().collect();
        let is_sound = |&index: &usize| !stops[index].definition.is_spoiled;
        let is_whole = continues || !state.is_held() && state.pending >= Units::ZERO;
        let excerpts = excerpts.filter(|_| is_whole && row.iter().all(is_sound));
        let reason = match with_text.definition.storage {
            Storage::Collected => Reason::Unreadable,
            _ => Reason::HiddenBreaks,
        };
        Some(StoredParagraph {
            opening: State {
                pending: state.pending,
                joined: state.joined || is_field,
                ..begun.clone()
            },
            origin,
            begins_page: state.position < Units::ZERO && begun.position >= Units::ZERO,
            is_begun: is_field || state.pending != Units::ZERO || state.joined,
            continues,
            may_go_on: after.is_some(),
            descent: before
                .filter(|before| begun.diversion.is_empty() && !begun.is_on_later_page_than(before))
                .map(|before| before.room - begun.room),
            depth: 0,
            declined: excerpts.is_none().then_some(reason),
            excerpts: excerpts.unwrap_or_default(),
        })
    }

    /// What is set from `stop` to the next in its paragraph, which troff may have left in between,
    /// or else to the state `after` the call. `Some(None)` if that cannot be planned, and `None` if
    /// the paragraph ends there.
    fn excerpt(
        &mut self,
        stop: &Stop,
        next: Option<(&Stop, bool)>,
        after: Option<&State>,
        is_last_stop: bool,
        origin: &Origin,
    ) -> Option<Option<Excerpt>> {
        let state = &stop.seen.state;
        Some(match (&stop.point.next, next) {
            (Next::Line(text), Some((next, false))) if stop.seen.starts_line => {
                self.text(text, stop, next)
            }
            (Next::Field(text), Some((next, false))) => self.text(text, stop, next),
            (Next::Punctuation, Some((next, _))) => {
                self.punctuation(stop, next.seen, next.site, origin)
            }
            (Next::Punctuation, None) => self.last_punctuation(stop, after.is_some(), origin),
            (Next::Other, Some((next, was_away))) => self.other(
                [state, &next.seen.state],
                [stop.site, next.site],
                was_away,
                origin,
            ),
            (Next::Other, None) => {
                let sites = [stop.site, Some(Site::AfterCall)];
                self.other([state, after?], sites, !is_last_stop, origin)
            }
            _ => None,
        })
    }

    fn make(
        &self,
        passage: Passage,
        [start, end]: [Option<Site>; 2],
        inside: Inside,
        (adds, run): (Adds, PassageRun),
        pieces: Vec<Piece>,
    ) -> Option<Excerpt> {
        Some(Excerpt {
            passage,
            measured: Measured {
                passage: self.call,
                adds,
                run,
                pieces,
                hyphen_extra: Units::ZERO,
                is_in_probe: false,
            },
            places: Places {
                call: self.call,
                armed_at: self.armed_at,
                start: start?,
                inside,
                end: end?,
            },
        })
    }

    /// A text line or a field.
    fn text(&mut self, text: &Text, stop: &Stop, next: &Stop) -> Option<Excerpt> {
        let (before, after) = (stop.seen.begun.as_ref()?, &next.seen.state);
        let (tokens, markers) = (text.tokens(), &stop.seen.markers);
        let numbers = markers.iter().map(|report| report.marker);
        if !numbers.eq(0..=tokens.len())
            || !has_usual_gaps(&tokens, markers, self.fonts.device())
            || before.input_trap
            || before.compatible
            || !before.fills()
        {
            return None;
        }
        // After an empty string a space is a leading one, which the scout's motion has hidden.
        let is_unseen = |token: &Token| matches!(token.kind, Escape::Setting | Escape::Opaque);
        let first = tokens
            .iter()
            .zip(markers)
            .find(|(token, _)| !is_unseen(token));
        let is_leading = |(token, marker): (&Token, &MarkerReport)| {
            token.kind == Escape::Space && marker.pending == markers[0].pending
        };
        if first.is_some_and(is_leading) {
            return None;
        }
        let has = |escape: &[u8]| memmem::find(&text.passage.text, escape).is_some();
        let measures = has(b"\\w") || has(b"\\k");
        let editable = Editable {
            tracks: !measures,
            ..EDITABLE
        };
        let state = TextState::from(before);
        let mut pieces = pieces(&tokens, markers, &state, editable);
        if matches!(stop.point.next, Next::Line(_)) && !after.joined {
            let width = after.pending - markers.last()?.pending;
            let mut gap = Piece::at(
                text.passage.body().end,
                PieceKind::Space,
                width,
                after.into(),
            );
            if !next.point.starts_line {
                // The next slot stands before this gap, and switches `.ss` back.
                gap.state.space = 0;
            }
            pieces.push(gap);
        }
        let run = match measures {
            true => measured::run(PassageKind::Opaque, before, None),
            false => measured::run(PassageKind::SizedText, before, Some(after)),
        };
        let (sites, inside) = ([stop.site, next.site], Inside::Text(text.offsets.clone()));
        self.make(
            text.passage.clone(),
            sites,
            inside,
            (Adds::Line, run),
            pieces,
        )
    }

    /// What a control line sets, or the rest of a macro.
    fn other(
        &mut self,
        [before, after]: [&State; 2],
        sites: [Option<Site>; 2],
        was_away: bool,
        origin: &Origin,
    ) -> Option<Excerpt> {
        let (passage, inside) = (stand_in(origin), Inside::Gap(Units::ZERO));
        let width = after.pending - before.pending;
        if (width, after.joined) == (Units::ZERO, before.joined) {
            let run = measured::run(PassageKind::Aside, before, Some(after));
            // A line that ends before the call is broken there, where an input line surely begins.
            let is_first = sites[0] == Some(Site::BeforeCall);
            let pieces = is_first.then(|| piece(0, PieceKind::Inkless, width, before));
            return self.make(
                passage,
                sites,
                inside,
                (Adds::Nothing, run),
                Vec::from_iter(pieces),
            );
        }
        // A slot at the end of a line stands before the gap that its newline makes.
        if matches!(sites[0]?, Site::Slot(slot) if !slot.starts_line) {
            return None;
        }
        let mut state = TextState::from(after);
        let gap = self.space(after) * i64::from(!after.joined);
        let mut pieces = vec![piece(0, PieceKind::WholeCall, width - gap, before)];
        if was_away {
            state.space = 0;
        }
        pieces.extend((!after.joined).then(|| Piece::at(0, PieceKind::Space, gap, state)));
        let kind = if was_away {
            PassageKind::Aside
        } else {
            PassageKind::Opaque
        };
        let run = measured::run(kind, before, Some(after));
        self.make(passage, sites, inside, (Adds::Call, run), pieces)
    }

    /// What a macro sets between two fields.
    fn punctuation(
        &mut self,
        stop: &Stop,
        next: &Sighting,
        end: Option<Site>,
        origin: &Origin,
    ) -> Option<Excerpt> {
        let (before, after) = (&stop.seen.state, &next.state);
        let least_motion = stop.seen.last_line;
        let has_gap = next.last_line != least_motion;
        let reached = if has_gap {
            next.last_line
        } else {
            after.pending
        };
        let head = reached - least_motion * 2 - copy_width(stop.point, before, self.fonts);
        if head.abs() > before.measure() {
            return None;
        }
        let mut pieces = vec![piece(0, PieceKind::Punctuation, head, before)];
        if has_gap {
            pieces.push(piece(0, PieceKind::Space, self.space(before), before));
            // groff has begun the line with this by the time that a slot is read.
            let mut tail = piece(1, PieceKind::Punctuation, after.pending, after);
            tail.editable.insertable = Insertable::Requests;
            pieces.push(tail);
        }
        let run = measured::run(PassageKind::Opaque, before, Some(after));
        let (sites, inside) = ([stop.site, end], Inside::Gap(head));
        self.make(stand_in(origin), sites, inside, (Adds::Call, run), pieces)
    }

    /// What follows the last field: a bracket and a full stop at most, which the scout cannot measure.
    fn last_punctuation(&mut self, stop: &Stop, goes_on: bool, origin: &Origin) -> Option<Excerpt> {
        let state = &stop.seen.state;
        let width = self.fonts.device().em(state.size) * 2 / 3;
        let mut pieces = vec![piece(0, PieceKind::Label, width, state)];
        if goes_on {
            let mut gap = piece(0, PieceKind::Space, self.space(state), state);
            gap.state.space = 0;
            pieces.push(gap);
        }
        let run = measured::run(PassageKind::Opaque, state, Some(state));
        let (sites, inside) = ([stop.site; 2], Inside::Gap(Units::ZERO));
        self.make(stand_in(origin), sites, inside, (Adds::Call, run), pieces)
    }

    fn space(&mut self, state: &State) -> Units {
        let face = self.fonts.face(&state.font, state.size);
        face.map_or(Units::ZERO, |face| face.space(state.space))
    }
}

fn piece(at: usize, kind: PieceKind, width: Units, state: &State) -> Piece {
    Piece {
        editable: EDITABLE,
        ..Piece::at(at, kind, width, state.into())
    }
}

/// The passage of an excerpt whose text is not known. Its one inner offset is for a gap.
fn stand_in(origin: &Origin) -> Passage {
    Passage::added(Kind::Call, ".\n", origin)
}
