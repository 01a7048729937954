//! The faults of a document's pages, before and after mending, as the user is told of them.

use serde::Serialize;

use super::{Pages, RealFault, Site};
use crate::page::{Obstacle, Survey};
use crate::report::stats::PageFault;

/// A fault, with what [`PageFault`] has no field for.
#[derive(Clone, Debug, Serialize)]
pub struct PageEnd {
    #[serde(flatten)]
    pub fault: PageFault,
    /// Why it is not mended, and what the author could do about it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advice: Option<String>,
    /// The line of the output that has the fault, or had it.
    #[serde(skip)]
    pub site: Site,
}

/// The faults of `after`, which have these obstacles, and those that only `before` has, by page.
pub fn list([before, after]: [&Pages; 2], obstacles: &[Obstacle], survey: &Survey) -> Vec<PageEnd> {
    let entry = |real: &RealFault, site: Site, obstacle: Option<&Obstacle>| {
        let (reason, advice) = obstacle
            .map(|obstacle| obstacle.explained(real.fault.kind))
            .unzip();
        let passage = survey.written.get(real.passage).or(survey.written.last())?;
        Some(PageEnd {
            fault: PageFault {
                page: site.page,
                fault: real.fault.kind.name().into(),
                place: (&passage.origin).into(),
                mended: obstacle.is_none(),
            },
            reason,
            advice,
            site,
        })
    };
    let left = after.faults.iter().zip(obstacles);
    let left = left.filter_map(|(real, obstacle)| entry(real, real.site, Some(obstacle)));
    let is_gone = |real: &&RealFault| !after.faults.iter().any(|left| left.fault == real.fault);
    let mended = before.faults.iter().filter(is_gone);
    let mended = mended.filter_map(|real| entry(real, after.site_of(real)?, None));
    let mut all: Vec<PageEnd> = mended.chain(left).collect();
    all.sort_by_key(|end| end.site.line);
    all
}
