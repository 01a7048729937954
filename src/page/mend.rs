//! What the passes over one document have learned, and what the next is to do.

use super::drift::{self, RealParagraph};
use super::fault::{Fault, FaultKind, Obstacle};
use super::guide::Guide;
use super::keep::{self, Additions, Keep};
use super::learn::{Learner, Lessons};
use super::survey::Survey;
use super::surveyor::Surveyor;

#[derive(Default)]
pub struct PageMender {
    surveys: Vec<Survey>,
    lessons: Lessons,
    /// The faults that any of the choices could not avoid.
    foreseen: Vec<Fault>,
    /// groff has made a fault that the probe did not meet.
    has_missed: bool,
}

impl PageMender {
    /// Takes what a pass has seen. False if that is not the whole document.
    pub fn end_pass(&mut self, mut surveyor: Surveyor) -> bool {
        surveyor.survey.finish();
        self.surveys
            .extend(surveyor.is_whole.then_some(surveyor.survey));
        surveyor.is_whole
    }

    /// One for each pass that has ended.
    pub fn surveys(&self) -> &[Survey] {
        &self.surveys
    }

    /// The faults that the probe met in the last pass, and whether groff is sure to make the same.
    pub fn faults(&self) -> (Vec<Fault>, bool) {
        let learner = self.learner();
        (learner.faults(), !self.has_missed && !learner.is_in_doubt())
    }

    /// The first passage of each paragraph that ends a chapter, and whether anything is set after it.
    pub fn chapter_ends(&self) -> Vec<(usize, bool)> {
        let seen = &self.surveys[0].seen;
        let chapters = self.learner().chapters(true).into_iter();
        let ends = chapters.filter_map(|chapter| {
            Some((
                seen[chapter.seen.end - 1].key.0,
                chapter.blocks.last()?.gap.has_ink,
            ))
        });
        ends.collect()
    }

    /// Whether any of these paragraphs of the first pass is really higher or lower than the probe had it.
    pub fn drifts(&self, paragraphs: &[RealParagraph]) -> bool {
        !drift::of(&self.surveys[0], paragraphs).is_empty()
    }

    /// Takes in how groff has really set the output of the last pass. `met` has the probe's faults.
    pub fn compare(&mut self, paragraphs: &[RealParagraph], [met, faults]: [&[Fault]; 2]) {
        let Some(survey) = self.surveys.last() else {
            return;
        };
        let is_missed = |fault: &Fault| survey.is_on_page(fault.paragraph) && !met.contains(fault);
        self.has_missed |= faults.iter().any(is_missed);
        for fault in faults {
            if fault.kind.is_stranding()
                && let Some(index) = survey.index_at(fault.paragraph)
            {
                let seen = &survey.seen[index];
                let strands = self.lessons.strands.entry(seen.key.0);
                strands
                    .or_insert((Vec::new(), fault.kind))
                    .0
                    .push(seen.end.room);
            }
        }
        // The later passes allow for what the first has shown.
        if let [first] = &self.surveys[..] {
            self.lessons.drift = drift::of(first, paragraphs);
        }
    }

    /// Takes in the paragraphs that groff has set as headings, and the room that each head needs.
    pub fn note_heads(&mut self, headings: &[usize], keeps: &[(usize, Keep)]) {
        self.lessons.headings.extend(headings);
        let survey = &self.surveys[0];
        for &(passage, keep) in keeps {
            if !(survey.index_at(passage)).is_some_and(|index| survey.seen[index].is_off) {
                keep::merge(&mut self.lessons.known_keeps, passage, keep);
            }
        }
    }

    /// Chooses the variants for another pass. `None` if it could do no better against the `faults`
    /// of the last.
    pub fn next_pass(&mut self, faults: &[Fault]) -> Option<Surveyor> {
        let last = self.surveys.last_mut()?;
        last.faults = faults.to_vec();
        last.faults.sort_unstable();
        let is_first = self.surveys.len() == 1;
        let strands = |faults: &[Fault]| faults.iter().any(|fault| fault.kind.is_stranding());
        // Other lengths get one pass in which to move the heads.
        let mut has_new_keeps = !is_first && strands(faults) && self.renew_keeps();
        let must_stay = |fault: &Fault| {
            self.foreseen.contains(fault) || self.surveys[0].is_stored(fault.paragraph)
        };
        if !has_new_keeps && faults.iter().all(must_stay) {
            return None;
        }
        let mut guide = self.guide();
        if is_first && strands(&guide.faults(&self.surveys[0])) && self.renew_keeps() {
            (guide, has_new_keeps) = (self.guide(), true);
        }
        let foreseen = guide.faults(&self.surveys[0]);
        let has_hyphens = faults.iter().any(|fault| fault.kind == FaultKind::Hyphen);
        // A fault that the forecast lacks may show once the probe allows for its drift.
        let is_idle = is_first
            && !(guide.changes_anything() || has_hyphens || has_new_keeps || strands(faults))
            && (self.lessons.drift.is_empty() || faults.iter().all(|it| foreseen.contains(it)));
        self.foreseen.extend(foreseen);
        let mut surveyor = Surveyor::default();
        (surveyor.guide, surveyor.drift) = (Some(guide), self.lessons.drift.clone());
        surveyor.survey.traps = self.surveys[0].traps.clone();
        surveyor.survey.keeps = self.lessons.keeps.clone();
        surveyor.additions = Additions::new(&self.lessons.keeps);
        (!is_idle).then_some(surveyor)
    }

    fn guide(&self) -> Guide {
        let mut guide = Guide::new(self.learner().chapters(true), &self.surveys[0]);
        guide.prefer_tried(&self.surveys);
        guide
    }

    /// False if they stay as they were.
    fn renew_keeps(&mut self) -> bool {
        let keeps = self.lessons.known_keeps.clone();
        std::mem::replace(&mut self.lessons.keeps, keeps) != self.lessons.keeps
    }

    /// Why each of these faults has stayed.
    pub fn obstacles(&self, faults: &[Fault]) -> Vec<Obstacle> {
        if faults.is_empty() {
            return Vec::new();
        }
        let survey = &self.surveys[0];
        let unlimited = Guide::new(self.learner().chapters(false), survey);
        let unavoidable = unlimited.faults(survey);
        let obstacle = |fault: &Fault| {
            let seen = survey
                .index_at(fault.paragraph)
                .map(|index| &survey.seen[index]);
            match seen {
                _ if survey.is_stored(fault.paragraph) => Obstacle::Stored,
                _ if !survey.is_on_page(fault.paragraph) => Obstacle::Diverted,
                Some(seen) if seen.is_off => Obstacle::Off,
                Some(seen) if self.foreseen.contains(fault) => {
                    let needed = unlimited.dearest_near(seen.key);
                    let needed =
                        needed.filter(|&cost| cost > seen.limit && !unavoidable.contains(fault));
                    needed.map_or(Obstacle::Rigid, Obstacle::Limit)
                }
                Some(_) if fault.kind != FaultKind::Hyphen => Obstacle::Unforeseen,
                _ => Obstacle::Rigid,
            }
        };
        faults.iter().map(obstacle).collect()
    }

    fn learner(&self) -> Learner<'_> {
        Learner::new(&self.surveys, &self.lessons)
    }
}
