//! Mends pages by making paragraphs a line longer or shorter.
//!
//! When a page is about to end badly, the cheapest change on it is noted, and the probe is moved
//! by as much as the change would move it. That is a forecast: a heading or a keep may fall
//! otherwise. So the document is planned again with the changes in force, and if a page then
//! begins elsewhere, mending starts afresh for the rest of that chapter.
//! A pass that changes nothing is the last.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;

use crate::troff::source::Origin;

/// The first pass only finds the faults, and the last only confirms what has been done.
pub const MAX_PASSES: u8 = 8;

/// The most lines that a chapter's last page can have and still be pulled back.
const SHORT_PAGE: i64 = 2;

/// A paragraph, by its number, from one of its lines on.
pub type Key = (usize, usize);

const END: Key = (usize::MAX, 0);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    Widow,
    Orphan,
    Hyphen,
    ShortLastPage,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub page: i64,
    pub kind: FaultKind,
    pub origin: Origin,
    pub mended: bool,
}

/// A way to make a paragraph one line longer or shorter.
#[derive(Clone, Debug)]
pub struct Change {
    pub key: Key,
    pub lines: i64,
    pub cost: i64,
    pub origin: Origin,
}

/// A paragraph that meets a trap.
pub struct TrapAhead {
    pub key: Key,
    pub origin: Origin,
    pub page: i64,
    /// Its lines from `key` on, and how many of them the page has room for.
    pub lines: i64,
    pub room: i64,
    /// It follows a heading or a footnote, which troff may move with it.
    pub is_led: bool,
}

impl TrapAhead {
    fn fault(&self, room: i64, lines: i64) -> Option<FaultKind> {
        match room {
            _ if room >= lines || room <= 0 => None,
            1 if self.key.1 == 0 => Some(FaultKind::Orphan),
            _ => (lines - room == 1).then_some(FaultKind::Widow),
        }
    }
}

/// What the passes over one document have learned.
#[derive(Default)]
pub struct PageMender {
    looseness: BTreeMap<Key, i64>,
    mended: Vec<(Key, Fault)>,
    /// Where each page or column after the first is expected to begin, and whether a chapter does.
    starts: BTreeMap<Key, bool>,
    /// Where traps spring that do not end a page, as under a drop cap.
    inner_traps: BTreeSet<Key>,
    pass: Pass,
}

#[derive(Default)]
struct Pass {
    may_mend: bool,
    /// The document was planned to its end.
    is_whole: bool,
    /// Passes enough remain to try a change whose effect is uncertain.
    may_gamble: bool,
    /// Pages do not begin where the last pass had them, up to the chapter that begins here.
    unforeseen_until: Option<Key>,
    has_changed: bool,
    /// Where this page begins.
    start: Key,
    faults: Vec<Fault>,
    /// The changes that could be made on this page, and on the one before.
    options: Vec<Change>,
    earlier_options: Vec<Change>,
    /// The lines of text on this page, if it was begun by running out of room.
    overflow: Option<i64>,
}

impl PageMender {
    /// Begins a pass, counted from 1.
    pub fn begin_pass(&mut self, number: u8) {
        let may_mend = number > 1 && number < MAX_PASSES;
        if !self.pass.may_mend {
            self.starts.clear();
        }
        let unforeseen_until = self.starts.is_empty().then_some(END);
        self.pass = Pass {
            may_mend,
            may_gamble: number <= MAX_PASSES / 2,
            unforeseen_until,
            ..Pass::default()
        };
    }

    /// The pass has planned the document to its end. Without that, it has found nothing.
    pub fn end_pass(&mut self) {
        self.pass.is_whole = true;
    }

    /// Whether another pass could give better pages than the one just ended.
    pub fn is_unsettled(&self) -> bool {
        let has_faults = self.pass.faults.iter().any(|fault| !fault.mended);
        self.pass.is_whole && (self.pass.has_changed || has_faults && !self.pass.may_mend)
    }

    /// The faults that the last pass met or avoided, by page.
    pub fn faults(&self) -> Vec<Fault> {
        let remains = |mended: &&Fault| {
            let is_same = |fault: &Fault| (fault.page, fault.kind) == (mended.page, mended.kind);
            self.pass.faults.iter().any(is_same)
        };
        let mended = self
            .mended
            .iter()
            .map(|(_, fault)| fault)
            .filter(|fault| !remains(fault));
        let mut all: Vec<Fault> = mended.chain(&self.pass.faults).cloned().collect();
        all.retain(|_| self.pass.is_whole);
        all.sort_by_key(|fault| fault.page);
        all
    }

    pub(super) fn is_mending(&self) -> bool {
        self.pass.may_mend
    }

    pub(super) fn looseness(&self, key: Key) -> i32 {
        self.looseness.get(&key).map_or(0, |&lines| lines as i32)
    }

    pub(super) fn offer(&mut self, changes: Vec<Change>) {
        let is_new = |change: &Change| !self.looseness.contains_key(&change.key);
        if let Some(first) = changes.first() {
            self.pass.options.retain(|option| option.key != first.key);
        }
        self.pass.options.extend(changes.into_iter().filter(is_new));
    }

    pub(super) fn note(&mut self, page: i64, kind: FaultKind, origin: &Origin, mended: bool) {
        let origin = origin.clone();
        self.pass.faults.push(Fault {
            page,
            kind,
            origin,
            mended,
        });
    }

    pub(super) fn count_lines(&mut self, lines: i64) {
        self.pass.overflow = self.pass.overflow.map(|before| before + lines);
    }

    /// Mends the page that `ahead` ends, if it needs it and can be. Returns by how many lines
    /// the paragraph moves down, and by how many it grows.
    pub(super) fn mend(&mut self, ahead: &TrapAhead, limit: i64) -> Option<(i64, i64)> {
        let (paragraph, line) = ahead.key;
        let kind = ahead.fault(ahead.room, ahead.lines)?;
        let next = (paragraph, line + ahead.room as usize);
        // If the page ends where it did in the last pass, that pass found no cure for it.
        if !self.is_mending() || self.inner_traps.contains(&next) || self.expects(next) {
            return None;
        }
        let effect = |changes: &[&Change]| {
            let sum = |own: bool| {
                let chosen = changes
                    .iter()
                    .filter(|change| (change.key == ahead.key) == own);
                chosen.map(|change| change.lines).sum::<i64>()
            };
            (sum(false), sum(true))
        };
        let mends = |changes: &Vec<&Change>| {
            let (down, growth) = effect(changes);
            ahead.room >= down
                && ahead
                    .fault(ahead.room - down, ahead.lines + growth)
                    .is_none()
        };
        let is_free =
            |change: &&Change| change.cost <= limit && !self.looseness.contains_key(&change.key);
        let options: Vec<&Change> = self.pass.options.iter().filter(is_free).collect();
        let pairs = options.iter().flat_map(|&one| {
            let later = options.iter().filter(move |other| other.key > one.key);
            later.map(move |&other| vec![one, other])
        });
        let singles = options.iter().map(|&one| vec![one]);
        let cost =
            |changes: &Vec<&Change>| changes.iter().map(|change| change.cost.max(1)).sum::<i64>();
        let is_gamble = |changes: &Vec<&Change>| {
            let (down, _) = effect(changes);
            ahead.is_led && down > 0 && ahead.room - down < 3
        };
        let cures = singles.chain(pairs).filter(mends);
        let best = cures.min_by_key(|changes| (is_gamble(changes), cost(changes)));
        let best = best.filter(|best| self.pass.may_gamble || !is_gamble(best))?;
        let result = effect(&best);
        let best = best.into_iter().cloned().collect();
        self.adopt(best, ahead.page, kind);
        Some(result)
    }

    fn adopt(&mut self, changes: Vec<Change>, page: i64, kind: FaultKind) {
        self.looseness
            .extend(changes.iter().map(|change| (change.key, change.lines)));
        if let Some(Change { key, origin, .. }) = changes.into_iter().next() {
            self.mended.push((
                key,
                Fault {
                    page,
                    kind,
                    origin,
                    mended: true,
                },
            ));
        }
        self.pass.has_changed = true;
    }

    /// A trap has sprung in a paragraph, and has ended the page or not.
    pub(super) fn cross(&mut self, ahead: &TrapAhead, ends_page: bool) {
        let next = (ahead.key.0, ahead.key.1 + ahead.room.max(0) as usize);
        if !ends_page {
            self.inner_traps.insert(next);
            return;
        }
        if let Some(kind) = ahead.fault(ahead.room, ahead.lines) {
            self.note(ahead.page, kind, &ahead.origin, false);
        }
        self.turn_page(next, true);
    }

    /// Whether the next page was expected to begin at `key`. If not, what was decided for the rest
    /// of the chapter is forgotten.
    fn expects(&mut self, key: Key) -> bool {
        let later = (Bound::Excluded(self.pass.start), Bound::Unbounded);
        if self.pass.unforeseen_until.is_none()
            && self.starts.range(later).next().map(|start| *start.0) != Some(key)
        {
            let chapter = self
                .starts
                .range(key..)
                .find(|(_, is_chapter)| **is_chapter);
            let end = chapter.map_or(END, |(&key, _)| key);
            self.starts
                .retain(|&other, _| other <= self.pass.start || other >= end);
            self.looseness
                .retain(|other, _| !(key..end).contains(other));
            self.mended.retain(|(other, _)| !(key..end).contains(other));
            self.pass.unforeseen_until = Some(end);
        }
        self.pass.unforeseen_until.is_none()
    }

    /// A page begins at `key`, because the one before `is_full` or because the author asked.
    pub(super) fn turn_page(&mut self, key: Key, is_full: bool) {
        self.expects(key);
        self.starts.insert(key, !is_full);
        let pass = &mut self.pass;
        pass.unforeseen_until.take_if(|end| *end == key);
        pass.start = key;
        pass.earlier_options = std::mem::take(&mut pass.options);
        pass.overflow = is_full.then_some(0);
    }

    /// The text of a chapter has ended on `page`.
    pub(super) fn end_chapter(&mut self, page: i64, origin: &Origin, limit: i64) {
        let Some(overflow) = self
            .pass
            .overflow
            .take()
            .filter(|lines| (1..=SHORT_PAGE).contains(lines))
        else {
            return;
        };
        let options = std::mem::take(&mut self.pass.earlier_options);
        // What was done against a widow on the page before is of no use now.
        let keys: BTreeSet<Key> = options.iter().map(|change| change.key).collect();
        let added: i64 = keys.iter().filter_map(|key| self.looseness.get(key)).sum();
        let begins_paragraph = self.pass.start.1 == 0;
        let needed = usize::try_from(overflow - added + i64::from(begins_paragraph)).unwrap_or(0);
        let mut shorter: Vec<Change> = options
            .into_iter()
            .filter(|change| change.lines < 0 && change.cost <= limit)
            .collect();
        shorter.sort_by_key(|change| change.cost);
        if !self.is_mending() || needed == 0 || shorter.len() < needed {
            return self.note(page, FaultKind::ShortLastPage, origin, false);
        }
        shorter.truncate(needed);
        self.looseness.retain(|key, _| !keys.contains(key));
        self.mended.retain(|(key, _)| !keys.contains(key));
        self.adopt(shorter, page - 1, FaultKind::ShortLastPage);
        self.starts.remove(&self.pass.start);
    }
}

#[cfg(test)]
mod tests;
