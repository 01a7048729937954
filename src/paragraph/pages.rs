//! Tells [`Makeup`] where the planned lines fall, and carries out what it decides.

use super::Planner;
use super::draft::Draft;
use super::makeup::{Blemish, Change, Crossing, Makeup};
use crate::probe::State;
use crate::troff::source::Origin;
use crate::units::Units;

/// A page that ends with room for more lines than this was ended by the author.
const NEARLY_FULL: i64 = 6;

/// The end of the last paragraph on the page itself.
pub struct Foot {
    /// With the position after its last line.
    state: State,
    origin: Origin,
    limit: i64,
}

impl Draft {
    /// Whether it is set straight onto the page.
    fn is_on_page(&self) -> bool {
        self.depth == 0 && self.opening.diversion.is_empty()
    }

    fn key(&self) -> (usize, usize) {
        (self.number, self.committed)
    }
}

impl Planner {
    /// The innermost paragraph, if pages are being made up and it is on one.
    fn on_page(&mut self) -> Option<(&mut Makeup, &mut Draft)> {
        self.makeup
            .as_mut()
            .zip(self.drafts.last_mut().filter(|draft| draft.is_on_page()))
    }

    /// A paragraph has been opened.
    pub(super) fn page_opening(&mut self) -> Option<()> {
        self.on_page()?;
        let foot = self.foot.take();
        let (makeup, draft) = self.on_page()?;
        let state = &draft.opening;
        match &foot {
            Some(foot) if state.is_on_later_page_than(&foot.state) => {
                let is_full = foot.state.room <= foot.state.leading * NEARLY_FULL;
                if !is_full {
                    makeup.end_chapter(foot.state.page, &foot.origin, foot.limit);
                }
                makeup.turn_page(draft.key(), is_full);
            }
            Some(Foot { state: above, .. }) => {
                let between = state.position - above.position;
                makeup.count_lines((between / state.leading.0.max(1)).0);
                draft.is_led = between > state.leading
                    || between + state.room != above.room
                    || (above.size, &above.font) != (state.size, &state.font);
            }
            None => {}
        }
        self.page_part()
    }

    /// The rest of the paragraph begins a page, or is all of it.
    pub(super) fn page_part(&mut self) -> Option<()> {
        let (makeup, draft) = self.on_page()?;
        let looseness = makeup.looseness(draft.key());
        draft.policy.looseness += looseness;
        draft.layout.take_if(|_| looseness != 0).map(drop)
    }

    /// Offers the ways to make the uncommitted lines one more or one fewer.
    fn offer_changes(&mut self) -> Option<()> {
        self.on_page().filter(|(makeup, _)| makeup.is_mending())?;
        let draft = self
            .drafts
            .last()
            .filter(|draft| draft.declined.is_none())?;
        let layout = draft.layout.as_ref()?;
        let least = if draft.committed > 0 { 2 } else { 1 };
        let change = |lines: i64| {
            let mut policy = draft.policy.clone();
            policy.looseness += lines as i32;
            let other = draft.plan(&mut self.breaker, &self.device, &policy, false, None);
            let is_changed = other.lines.len() as i64 == layout.lines.len() as i64 + lines;
            (is_changed && other.lines.len() >= least && draft.objection(&other).is_none()).then(
                || Change {
                    key: draft.key(),
                    lines,
                    cost: other.demerits - layout.demerits,
                    origin: draft.origin.clone(),
                },
            )
        };
        let changes = [-1, 1].into_iter().filter_map(change).collect();
        self.makeup.as_mut().map(|makeup| makeup.offer(changes))
    }

    /// The paragraph, of `lines` so far, is about to meet a trap after `room` of them.
    pub(super) fn crossing(&mut self, lines: usize, room: i64) -> Option<Crossing> {
        let page = self.state.as_ref()?.page;
        let (_, draft) = self.on_page()?;
        Some(Crossing {
            key: draft.key(),
            origin: draft.origin.clone(),
            page,
            lines: lines as i64,
            room,
            is_led: draft.is_led,
        })
    }

    /// Mends the page before the trap springs. True if the paragraph must be followed anew.
    pub(super) fn mend_page(&mut self, crossing: &Crossing) -> bool {
        self.offer_changes();
        let Some((makeup, draft)) = self.on_page() else {
            return false;
        };
        let Some((down, growth)) = makeup.mend(crossing, draft.settings.page_limit()) else {
            return false;
        };
        // The probe is now so many lines behind, and catches up as it follows.
        draft.stepped -= down;
        draft.policy.looseness += growth as i32;
        draft.layout = None;
        true
    }

    /// A macro in mid-paragraph has ended the page, which could not be foreseen.
    pub(super) fn page_ejected(&mut self, page: i64) -> Option<()> {
        let lines = self.lay_out(false);
        let stepped = self.drafts.last()?.stepped;
        let crossing = self
            .crossing(lines, stepped)
            .map(|crossing| Crossing { page, ..crossing });
        self.commit(usize::try_from(stepped).ok()?, None);
        self.makeup.as_mut()?.cross(&crossing?, true);
        Some(())
    }

    pub(super) fn page_hyphen(&mut self) -> Option<()> {
        let page = self.state.as_ref()?.page;
        let (makeup, draft) = self.on_page()?;
        makeup.note(page, Blemish::Hyphen, &draft.origin, true);
        Some(())
    }

    /// The paragraph is about to be closed, with its last line not yet output.
    pub(super) fn page_closing(&mut self, lines: usize) -> Option<()> {
        self.offer_changes();
        let (makeup, draft) = self.on_page().filter(|_| lines > 0)?;
        makeup.count_lines(lines as i64);
        let mut state = draft
            .absence
            .as_ref()
            .map_or(&draft.opening, |absence| &absence.before)
            .clone();
        state.descend(state.leading * (lines as i64 - draft.stepped));
        state.font = draft.opening.font.clone();
        let (origin, limit) = (draft.origin.clone(), draft.settings.page_limit());
        self.foot = Some(Foot {
            state,
            origin,
            limit,
        });
        Some(())
    }

    /// The document has ended.
    pub(super) fn last_page(&mut self) {
        if let (Some(makeup), Some(foot)) = (&mut self.makeup, self.foot.take())
            && foot.state.room > Units::ZERO
        {
            makeup.end_chapter(foot.state.page, &foot.origin, foot.limit);
        }
    }
}
