//! Opens a paragraph in the state that the probe is in.

use crate::emit::{EditKind, Guard};
use crate::groff::font_state::FontState;
use crate::paragraph::{
    Directives, Format, Gap, Identity, ItemSource, Paragraph, Position, Reason,
};
use crate::probe::{Mode, Probe, Probed, State};
use crate::settings::Settings;
use crate::troff::escape::{Kind, tokens};
use crate::troff::reader::Passage;
use crate::units::Units;

/// The marks, besides letters and digits, in what kpfill adds to a document.
const WRITTEN: &[u8] = b"'()*+-.=[]_";

/// The probe's state, if a paragraph can be planned from it.
pub fn plannable_state(probe: &Probe) -> Option<State> {
    let can_plan = !probe.is_trapped() && probe.has_real_line();
    probe
        .state()
        .filter(|state| can_plan && state.fills())
        .cloned()
}

/// The length of the spaces, and of any changes of font among them, that begin a text line.
pub fn indent(line: &Passage) -> usize {
    let all = tokens(&line.text, line.body(), line.delimiters);
    let leading = all.take_while(|token| matches!(token.kind, Kind::Space | Kind::Setting));
    let last_space = leading.filter(|token| token.kind == Kind::Space).last();
    last_space.map_or(0, |token| token.span.end)
}

/// The settings of a paragraph that begins in this state, and why it is only to be followed if it
/// is. `None` if it need not even be followed.
pub fn settings_for(
    state: &State,
    passage: &Passage,
    directives: &mut Directives,
) -> Option<(Settings, Option<Reason>)> {
    let settings = directives.for_paragraph();
    let is_justified = state.mode == Mode::Justified;
    let is_wanted = |settings: &Settings| settings.enabled() && (is_justified || settings.ragged());
    let collides = |(open, _): (u8, u8)| open.is_ascii_alphanumeric() || WRITTEN.contains(&open);
    // A paragraph that alone is switched off is still followed, to find where it ends.
    let declined = match is_wanted(&settings) {
        false if !is_wanted(directives.standing()) => return None,
        false => Some(Reason::SwitchedOff),
        true => (passage.delimiters.is_some_and(collides)).then_some(Reason::Delimiter),
    };
    Some((settings, declined))
}

/// Gives a new paragraph what is on the pending line where it begins, which ends in `gap`.
pub fn add_pending(paragraph: &mut Paragraph, gap: Option<Units>) {
    paragraph.extend(|content, format| {
        if format.opening.pending == Units::ZERO {
            return;
        }
        let width = format.opening.pending - gap.unwrap_or_default();
        let source = ItemSource {
            hides_breaks: width > format.scale.em * 4,
            ..ItemSource::at(content.start().position)
        };
        content.push_fixed(width, source);
        gap.into_iter()
            .for_each(|gap| content.push_gap(Gap::new(gap, Units::ZERO, 0)));
    });
}

/// A paragraph that begins at `start` in a passage, if one can be planned there.
pub fn open(
    (identity, indent_waits): (Identity, bool),
    (passage, start): (&Passage, Position),
    directives: &mut Directives,
    fonts: &mut FontState,
    probe: &mut Probe,
) -> Probed<Option<(Paragraph, Guard)>> {
    let Some(mut state) = plannable_state(probe) else {
        return Ok(None);
    };
    let Some((settings, declined)) = settings_for(&state, passage, directives) else {
        return Ok(None);
    };
    // The first page's header can change everything.
    let begins_page = state.position < Units::ZERO
        && state.diversion.is_empty()
        && (state.pending, state.joined) == (Units::ZERO, false);
    if begins_page {
        probe.begin_page()?;
        match plannable_state(probe) {
            Some(begun) => state = begun,
            None => return Ok(None),
        }
    }

    let (pending, joined) = (state.pending, state.joined);
    let gap = match pending != Units::ZERO && !joined {
        true => Some(probe.gap_width()?),
        false => None,
    };
    // A line without width matters only if its edges are to be moved, or it has passed an indent on.
    let is_begun = pending != Units::ZERO
        || joined
        || (settings.moves_edges() || indent_waits) && probe.is_line_begun()?;
    let end = Position {
        at: passage.text.len(),
        ..start
    };
    let format = Format::new(settings, state, fonts);
    let mut paragraph = Paragraph::new(identity, format, start..end, is_begun);
    declined
        .into_iter()
        .for_each(|reason| paragraph.decline(reason));
    add_pending(&mut paragraph, gap);
    let prelude = match start.at {
        0 => begins_page.then_some(EditKind::BeginPage),
        _ => Some(EditKind::Indent),
    };
    Ok(Some((paragraph, Guard::new(prelude))))
}
