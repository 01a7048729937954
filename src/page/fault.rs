//! What can be wrong where a page or column ends.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FaultKind {
    Widow,
    Orphan,
    Hyphen,
    ShortLastPage,
    /// A heading is the last thing in its column.
    Heading,
    /// So is the head of a table.
    TableHead,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fault {
    /// The first passage of the paragraph that has it, or that it follows.
    pub paragraph: usize,
    pub kind: FaultKind,
}

/// Why a fault is still there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// It would go if the page limit were this.
    Limit(i64),
    /// No choice of lengths mends it without a worse fault.
    Rigid,
    /// The paragraph is not set straight onto the page.
    Diverted,
    /// A macro sets the paragraph from text that it has stored.
    Stored,
    /// The page did not fall as forecast.
    Unforeseen,
    Off,
}

impl FaultKind {
    /// The faults of a column that ends with so many lines of a paragraph before and after the end.
    pub fn of_turn(before: usize, after: usize) -> impl Iterator<Item = FaultKind> {
        let orphan = (before == 1 && after > 0).then_some(FaultKind::Orphan);
        orphan
            .into_iter()
            .chain((before > 0 && after == 1).then_some(FaultKind::Widow))
    }

    pub fn is_stranding(self) -> bool {
        matches!(self, FaultKind::Heading | FaultKind::TableHead)
    }

    /// How much it counts beside the others.
    pub fn gravity(self) -> i64 {
        match self {
            FaultKind::Hyphen => 2,
            FaultKind::ShortLastPage => 3,
            FaultKind::Widow | FaultKind::Orphan => 4,
            FaultKind::Heading | FaultKind::TableHead => 12,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            FaultKind::Widow => "widow",
            FaultKind::Orphan => "orphan",
            FaultKind::Hyphen => "hyphen",
            FaultKind::ShortLastPage => "short last page",
            FaultKind::Heading => "stranded heading",
            FaultKind::TableHead => "stranded table head",
        }
    }
}

impl Obstacle {
    /// The cause, and what the author could do about a fault of this kind.
    pub fn explained(self, kind: FaultKind) -> (String, String) {
        let by_hand = match kind {
            FaultKind::Widow => "cut a few words from its paragraph, or add a line to it",
            FaultKind::Orphan => {
                "cut a line from this page, or end it early with .bp before the paragraph"
            }
            FaultKind::Hyphen => "put \\% before the word",
            FaultKind::ShortLastPage => "cut a line or two from the chapter's last pages",
            FaultKind::Heading => "put .br and .ne 6 before the heading",
            FaultKind::TableHead => "put .br and .ne 8 before the table",
        };
        let (cause, advice) = match self {
            Obstacle::Limit(needed) => {
                let cause = "the cure would cost a paragraph more than the page limit";
                return (cause.into(), format!("try --page-limit={needed}"));
            }
            Obstacle::Rigid => (
                "no paragraph before it in its chapter can gain or lose the lines that it takes",
                by_hand,
            ),
            Obstacle::Diverted => (
                "a macro holds the paragraph in a diversion, where kpfill cannot see the page",
                by_hand,
            ),
            Obstacle::Stored => (
                "a macro sets the paragraph from stored text, whose length kpfill does not vary",
                by_hand,
            ),
            Obstacle::Off => (
                "the setting 'pages' is off here",
                "switch it on before the chapter",
            ),
            Obstacle::Unforeseen => (
                "a keep, a note or a table did not fall where kpfill had reckoned",
                by_hand,
            ),
        };
        (cause.into(), advice.into())
    }
}

/// Whether text of one font and size, in scaled points, looks like a heading over text of another.
pub fn is_heading_over((font, size): (&str, i64), (text_font, text_size): (&str, i64)) -> bool {
    let is_bold = |font: &str| font.ends_with('B') || font.ends_with("BI");
    // Bold Courier is what the reader types.
    let is_code = font.starts_with("CB") && !text_font.starts_with('C');
    size > text_size && size * 10 >= text_size * 11
        || is_bold(font) && !is_bold(text_font) && !is_code
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heading_is_larger_or_bold_but_is_no_code() {
        let styles = [("TR", 12), ("TB", 10), ("TI", 10), ("CB", 10)];
        let found = styles.map(|style| is_heading_over(style, ("TR", 10)));
        assert_eq!(found, [true, true, false, false]);
    }
}
