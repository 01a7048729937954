//! Control lines: whether one ends the paragraph, interrupts it, or adds to it.

use super::draft::{Absence, Anchor, Footing, Gap, Role};
use super::findings::Reason;
use super::follow::marked_length;
use super::habits::Habit;
use super::mark::Spot;
use super::{Planned, Planner};
use crate::probe::{Reports, State};
use crate::troff::reader::Kind;
use crate::units::Units;

/// A paragraph that has been waiting for this many passages is taken to have ended.
const MAX_ABSENCE: usize = 5000;

impl Planner {
    /// Has troff obey a passage that is not text, or `stand_in` in its place.
    pub(super) fn call(&mut self, number: usize, stand_in: Option<&[u8]>) -> Planned {
        let passage = self.held.get(number);
        self.habits.read_definition(passage);
        let habit = self.habits.of(passage).habit;
        let habit = habit.or((passage.kind == Kind::Spliced).then_some(Habit::Inline));
        let depth = if let Kind::Branch(depth) = passage.kind {
            depth
        } else {
            0
        };
        let is_directive = memchr::memmem::find(&passage.text, b"kpfill").is_some();
        let matters = !self.drafts.is_empty() || habit == Some(Habit::Inline) || depth > 0;
        if matters {
            self.refresh()?;
        }
        if habit == Some(Habit::Inline) && self.current().is_none() {
            self.open(Spot {
                passage: number,
                at: 0,
            })?;
        }
        let is_unusual = habit.is_none_or(|habit| habit == Habit::Disruptive);
        self.leave(number, is_unusual)?;
        match stand_in {
            Some(text) => self.probe.send(text),
            None => self.send_passage(Spot {
                passage: number,
                at: 0,
            })?,
        }
        (self.stale, self.specimen_width) = (true, None);
        // Each block that the line opens is closed at once, after a sign that it was entered.
        let depth = if self.state.is_some() { depth } else { 0 };
        for _ in 0..depth {
            self.probe.report(&[".g"]);
            self.probe.send(b".\\}\n");
        }
        if matters || is_directive {
            let had_draft = self.is_leaving(number);
            // Plain text is likely to follow, and this saves it a question of its own.
            let measures = is_unusual && !self.specimen.is_empty();
            if measures {
                self.probe.measure(&self.specimen.text);
            }
            let reports = self.ask()?;
            self.specimen_width = reports.width.filter(|_| measures);
            self.skipping = (depth - reports.numbers.len() as i64).max(0);
            let habit = self.come_back(&reports, is_unusual)?;
            if had_draft {
                let known = self.habits.of_mut(self.held.get(number));
                known.habit = known.habit.max(Some(habit));
            }
        }
        Ok(())
    }

    fn is_leaving(&self, passage: usize) -> bool {
        let absence = self.drafts.last().and_then(|draft| draft.absence.as_ref());
        absence.is_some_and(|absence| absence.passage == passage && !absence.waits)
    }

    /// Readies the probe for a passage that may take troff out of the current paragraph. If that
    /// is `likely`, the probe first moves down the page by the lines that the paragraph has so far.
    pub(super) fn leave(&mut self, passage: usize, likely: bool) -> Planned {
        if self.current().is_none() {
            return Ok(());
        }
        if likely {
            self.follow(false)?;
        }
        self.mirror();
        self.probe.note_line();
        if let (Some(draft), Some(before)) = (self.drafts.last_mut(), self.state.clone()) {
            draft.absence = Some(Absence {
                passage,
                before,
                is_blind: false,
                waits: false,
            });
        }
        Ok(())
    }

    /// Asks for the state, and works out what has become of the open paragraphs.
    pub(super) fn observe(&mut self) -> Planned {
        let reports = self.ask()?;
        self.come_back(&reports, false).map(drop)
    }

    /// `is_unusual` unless the passage just sent has always been harmless.
    fn come_back(&mut self, reports: &Reports, is_unusual: bool) -> Planned<Habit> {
        let mut habit = Habit::Disruptive;
        let returned = self.take_absence(reports)?;
        self.obey(&reports.events);
        if let Some((absence, after)) = returned {
            if let Some(draft) = self.drafts.last_mut()
                && reports.events.iter().any(|event| event.name == "device")
            {
                // A command for the device is part of the line, so no break may follow it alone.
                draft.touch(
                    Spot {
                        passage: absence.passage,
                        at: 0,
                    },
                    Footing::Requests,
                );
            }
            let added = self.absorb(&absence, &after, 0)?;
            let Absence { before, waits, .. } = &absence;
            if let Some(draft) = self.drafts.last_mut() {
                draft.is_led |= before.room != after.room;
            }
            if after.diversion.is_empty() && after.is_on_later_page_than(before) {
                self.page_ejected(before.page);
            }
            let mut next = after.next_measure();
            if !added && is_unusual && !self.is_trapped() {
                // A `'ti` shows only when no line is pending.
                self.probe.report_next_measure();
                if let [length, indent] = self.ask()?.numbers[..] {
                    next = length - indent;
                }
                self.state = Some(after.clone());
                self.restart(Units::ZERO, after.joined);
            }
            if !self.reshape(after.mode, next, after.next_measure())
                && !waits
                && before.room == after.room
            {
                habit = if added { Habit::Inline } else { Habit::Idle };
            }
            self.slide_window()?;
        }
        Ok(habit)
    }

    /// Closes the paragraphs that have ended. If troff is back in one, returns how it left it, and
    /// the state now.
    pub(super) fn take_absence(&mut self, reports: &Reports) -> Planned<Option<(Absence, State)>> {
        let left = self
            .drafts
            .last_mut()
            .and_then(|draft| draft.absence.as_mut());
        if let (Some(absence), Some(line)) = (left, reports.line)
            && !absence.waits
        {
            (absence.before.pending, absence.before.joined) = line;
        }
        let boxed = reports
            .events
            .iter()
            .any(|event| event.name.starts_with("box"));
        let state = self.state.clone();
        let grain = self.device.hor;
        let resumed = state.as_ref().and_then(|state| {
            self.drafts.iter().rposition(|draft| {
                state.line_length == marked_length(draft, grain)
                    && state.environment == draft.opening.environment
            })
        });
        if let (Some(index), Some(state)) = (resumed, &state) {
            while self.drafts.len() > index + usize::from(state.fills()) {
                self.close();
            }
            let draft = self.drafts.get_mut(index);
            return Ok(draft
                .and_then(|draft| draft.absence.take())
                .zip(Some(state.clone())));
        }
        let is_spread = reports.events.iter().any(|event| event.name == "brp");
        if let Some(gap) = self.drafts.last_mut().and_then(|draft| draft.gap.as_mut()) {
            gap.anchor.forced |= is_spread;
        }
        while !self.drafts.is_empty() && !self.is_waiting(state.as_ref(), boxed)? {
            self.close();
        }
        Ok(None)
    }

    /// Whether the innermost paragraph, which troff is not in, still has its line pending.
    fn is_waiting(&mut self, state: Option<&State>, boxed: bool) -> Planned<bool> {
        let Some((draft, absence)) = self
            .drafts
            .last()
            .and_then(|draft| Some((draft, draft.absence.as_ref()?)))
        else {
            return Ok(false);
        };
        let before = &absence.before;
        let waits = match state {
            _ if self.held.end() - absence.passage > MAX_ABSENCE => false,
            None => true,
            Some(state) if state.environment == before.environment => {
                state.diversion != before.diversion && (boxed || absence.waits)
            }
            Some(_) if absence.waits => true,
            Some(_) => {
                let length = marked_length(draft, self.device.hor);
                self.probe
                    .request(format_args!("ev {}", before.environment));
                self.probe.report(&[".ll"]);
                self.probe.request(format_args!("ev"));
                self.ask()?.numbers == [length]
            }
        };
        if let Some(absence) = self
            .drafts
            .last_mut()
            .and_then(|draft| draft.absence.as_mut())
        {
            absence.waits = waits;
            absence.is_blind |= state.is_none();
        }
        Ok(waits)
    }

    /// Adds to the current paragraph what troff set during an absence, which began at offset `at`
    /// of its passage. False if that was nothing.
    pub(super) fn absorb(&mut self, absence: &Absence, after: &State, at: usize) -> Planned<bool> {
        let Absence {
            passage,
            before,
            waits,
            is_blind,
        } = absence;
        let grown = after.pending - before.pending;
        let is_idle = grown == Units::ZERO && after.joined == before.joined;
        let trapped = before.input_trap || self.underlined > 0;
        if !is_idle {
            self.underlined = self.underlined.saturating_sub(1);
        }
        let face = self.compositor.typecase.face(&after.font, after.size);
        let space = face.map_or(Units::ZERO, |face| face.space(after.space));
        let gap = match () {
            () if is_idle || after.joined => Units::ZERO,
            () if self.is_trapped() => space,
            () => self.measure_gap()?,
        };
        let footing = if trapped {
            Footing::Requests
        } else {
            Footing::Lines
        };
        let spot = Spot {
            passage: *passage,
            at,
        };
        let width = grown - gap;
        let is_repeatable = !waits && !trapped && width > Units::ZERO && at == 0;
        let xray = if is_repeatable {
            self.xray(absence, after, width)?
        } else {
            None
        };
        let Some(draft) = self.drafts.last_mut() else {
            return Ok(false);
        };
        let measures = xray.as_ref().is_some_and(|xray| xray.measures);
        let role = match xray {
            _ if is_idle || *waits => Role::Aside,
            Some(_) if !measures => Role::SizedText,
            _ => Role::Opaque,
        };
        draft.enter(*passage, role, before, Some(after).filter(|_| !measures));
        if is_idle {
            return Ok(false);
        }
        if *is_blind {
            draft.decline(Reason::Unreadable);
        }
        draft.ends_in_hyphen = false;
        draft.touch(spot, footing);
        let mut gap = Gap::new(gap, if *waits { Units::ZERO } else { space }, 0);
        if let Some(xray) = xray {
            xray.collect(
                &mut self.compositor,
                draft,
                self.held.get(*passage),
                absence,
            );
        } else if width < Units::ZERO && draft.gap.is_some() && !after.joined {
            // It has only changed the width of the gap before it.
            gap.width = grown;
        } else if width != Units::ZERO {
            let hides_breaks = width > draft.scale.em * 2;
            draft.push_fixed(
                width,
                Anchor {
                    spot,
                    hides_breaks,
                    ..Anchor::default()
                },
            );
        }
        if !after.joined {
            draft.push_gap(gap);
        }
        Ok(true)
    }

    /// The width of the space that ends the probe's pending line.
    pub(super) fn measure_gap(&mut self) -> Planned<Units> {
        self.probe.report_gap();
        Ok(self.ask()?.numbers.first().copied().unwrap_or_default())
    }
}
