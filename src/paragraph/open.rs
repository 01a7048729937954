//! Opens a paragraph in the state that the probe is in.

use super::draft::{Anchor, Draft, Gap};
use super::findings::{Reason, Tally};
use super::follow::{ENDLESS, WINDOW};
use super::mark::{Action, Spot};
use super::outline::Outline;
use super::{Planned, Planner};
use crate::probe::{Mode, State};
use crate::settings::{Scale, Settings};
use crate::units::Units;

/// The marks, besides letters and digits, in what kpfill adds to a document.
const WRITTEN: &[u8] = b"'()*+-.=[]_";

impl Planner {
    /// Whether the probe's pending line, if it has one, is the one that the real run will have.
    pub(super) fn knows_line(&self, state: &State) -> bool {
        state.line_length < ENDLESS && !self.probe.is_muddled
    }

    /// Opens a paragraph at `start` if one can be planned there.
    pub(super) fn open(&mut self, start: Spot) -> Planned {
        let can_plan = |planner: &Planner| {
            let state = planner.state.as_ref().filter(|_| !planner.is_trapped())?;
            (state.fills() && planner.knows_line(state)).then(|| state.clone())
        };
        let Some(mut state) = can_plan(self) else {
            return Ok(());
        };
        let settings = self.directives.for_paragraph();
        let is_wanted = |settings: &Settings| {
            settings.enabled() && (state.mode == Mode::Justified || settings.ragged())
        };
        let delimiters = self.held.get(start.passage).delimiters;
        let collides = delimiters
            .is_some_and(|(open, _)| open.is_ascii_alphanumeric() || WRITTEN.contains(&open));
        let declined = (!is_wanted(&settings))
            .then_some(Reason::SwitchedOff)
            .or(collides.then_some(Reason::Delimiter));
        if !is_wanted(&settings) && !is_wanted(self.directives.standing()) {
            return Ok(());
        }
        // The first page's header can change everything.
        let before_first_page = state.position < Units::ZERO
            && state.diversion.is_empty()
            && state.pending == Units::ZERO
            && !state.joined;
        if before_first_page {
            self.probe.send(b".br\n");
            self.ask()?;
            match can_plan(self) {
                Some(begun) => state = begun,
                None => return Ok(()),
            }
        }
        let is_pending = state.pending != Units::ZERO;
        let gap = if is_pending && !state.joined {
            self.measure_gap()?
        } else {
            Units::ZERO
        };

        let mut begun = is_pending || state.joined;
        // It matters only if the edges of the first line are to be moved.
        if !begun && settings.moves_edges() {
            self.probe.report_begun();
            begun = self.ask()?.numbers != [Units::ZERO];
        }

        let face = self.compositor.typecase.face(&state.font, state.size).ok();
        let scale = Scale {
            inch: Units(self.device.res),
            em: self.device.em(state.size),
            point: Units(self.device.res) / 72,
        };
        self.paragraphs += 1;
        self.is_passing = false;
        let mut draft = Draft {
            number: self.paragraphs,
            origin: self.held.get(start.passage).origin.clone(),
            depth: self.drafts.len(),
            policy: settings.policy(&scale),
            settings,
            scale,
            space: face
                .as_ref()
                .map_or(scale.em / 4, |face| face.space(state.space)),
            monospaced: face.is_some_and(|face| face.is_monospaced()),

            items: std::mem::take(&mut self.spare.items),
            anchors: std::mem::take(&mut self.spare.anchors),
            stretches: Vec::new(),
            gap: None,
            start: Anchor {
                spot: start,
                ..Anchor::default()
            },
            prelude: match start.at {
                0 => before_first_page.then_some(Action::BeginPage),
                _ => Some(Action::Indent),
            },
            begun,
            last_passage: start.passage,
            ends_in_hyphen: false,
            outline: Outline {
                measures: vec![state.measure(), state.next_measure()],
                carried: None,
            },
            unhyphenated: Vec::new(),
            layout: None,
            trace: None,
            window: WINDOW,
            committed: 0,
            guarded: false,
            tally: Tally::default(),
            declined,
            mirrored: false,
            stepped: 0,
            watched: false,
            is_led: false,
            absence: None,
            mode: state.mode,
            opening: state,
        };
        if is_pending {
            let width = draft.opening.pending - gap;
            let hides_breaks = width > scale.em * 4;
            draft.push_fixed(
                width,
                Anchor {
                    spot: start,
                    hides_breaks,
                    ..Anchor::default()
                },
            );
            draft.gap = (!draft.opening.joined).then(|| Gap::new(gap, Units::ZERO, 0));
        }
        self.drafts.push(draft);
        self.page_opening();
        Ok(())
    }
}
