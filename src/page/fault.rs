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
    /// The cause, and what the author could do about it.
    pub fn explained(self) -> (String, String) {
        let (cause, advice) = match self {
            Obstacle::Limit(needed) => {
                let cause = "the cure would cost a paragraph more than the page limit";
                return (cause.into(), format!("try --page-limit={needed}"));
            }
            Obstacle::Rigid => (
                "no paragraph before it in its chapter can gain or lose the lines that it takes",
                "add or cut a few words on this page",
            ),
            Obstacle::Diverted => (
                "a macro holds the paragraph in a diversion, where kpfill cannot see the page",
                "give it, or the paragraph before it, a looseness of 1 or -1",
            ),
            Obstacle::Off => (
                "the setting 'pages' is off here",
                "switch it on before the chapter",
            ),
            Obstacle::Unforeseen => (
                "a keep, a note or a table did not fall where kpfill had reckoned",
                "give a paragraph on this page a looseness of 1 or -1",
            ),
        };
        (cause.into(), advice.into())
    }
}

/// Whether text of one font and size, in scaled points, looks like a heading over text of another.
pub fn is_heading_over((font, size): (&str, i64), (text_font, text_size): (&str, i64)) -> bool {
    let is_bold = |font: &str| font.ends_with('B') || font.ends_with("BI");
    size > text_size && size * 10 >= text_size * 11 || is_bold(font) && !is_bold(text_font)
}
