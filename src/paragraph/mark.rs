//! The result of planning: passages of the input, with marks that say what to add to them.

use std::collections::VecDeque;
use std::io;
use std::rc::Rc;

use crate::troff::reader::Passage;
use crate::units::{ScaledPoints, Units};

/// A list with room for more marks than this is not kept for another passage.
const MAX_SPARE_MARKS: usize = 64;

/// A place in the input: a passage, by its number, and a byte of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spot {
    pub passage: usize,
    pub at: usize,
}

/// The end of a planned line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Break {
    /// The least width that the line can have if all went as planned.
    pub least: Units,
    /// The most, where groff would not itself have broken a longer line.
    pub most: Option<Units>,
    pub next_measure: Units,
    pub spread: bool,
    pub hyphen: Option<Rc<[u8]>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Ends the input line in place of this many spaces.
    CutGap(usize),
    /// The cut here takes effect when the macro reads its argument for this time.
    Reading(u8),
    /// Ends a macro call at a gap, and calls the macro again for the rest.
    CutCall,
    /// Ends the input line inside a word.
    CutWord,
    /// Ends the input line after its leading spaces, which have begun the output line.
    Indent,
    /// Begins the first page, as the text here would.
    BeginPage,
    /// Begins a paragraph, which was planned for this state.
    Open {
        measure: Units,
        justified: bool,
        size: ScaledPoints,
        font: Rc<str>,
    },
    /// Saves and restores the guard of the paragraph that another interrupts, at some depth.
    Save(usize),
    Restore(usize),
    Break(Box<Break>),
    /// Moves the edges of the line that begins here, both to the right.
    Edges {
        left: Units,
        right: Units,
    },
    Move(Units),
    /// Letterspaces a font, or with zero stops doing so.
    Track(Rc<str>, Units),
    Ligatures(u8),
    /// Word and sentence space, in twelfths.
    Spacing(i32, i32),
    Scale {
        size: ScaledPoints,
        height: ScaledPoints,
    },
    Unscale(ScaledPoints),
}

#[derive(Clone, Debug)]
pub struct Mark {
    pub at: usize,
    pub action: Action,
    /// troff is in compatibility mode here.
    pub compatible: bool,
    pub(super) paragraph: usize,
}

/// A passage with its marks, which at each place are in the order that they take effect.
struct Marked {
    passage: Passage,
    marks: Vec<Mark>,
}

/// The passages that may still get marks.
#[derive(Default)]
pub(super) struct Held {
    first: usize,
    passages: VecDeque<Marked>,
    /// Emptied lists, to be used again.
    spare: Vec<Vec<Mark>>,
}

impl Held {
    /// The number of the next passage.
    pub fn end(&self) -> usize {
        self.first + self.passages.len()
    }

    pub fn push(&mut self, passage: Passage) -> usize {
        let marks = Vec::new();
        self.passages.push_back(Marked { passage, marks });
        self.end() - 1
    }

    pub fn get(&self, number: usize) -> &Passage {
        &self.passages[number - self.first].passage
    }

    pub fn end_of(&self, passage: usize) -> Spot {
        let at = self.get(passage).text.len();
        Spot { passage, at }
    }

    #[inline]
    pub fn mark(&mut self, passage: usize, mark: Mark) {
        let marks = &mut self.passages[passage - self.first].marks;
        if marks.capacity() == 0 {
            *marks = self.spare.pop().unwrap_or_default();
        }
        marks.push(mark);
    }

    pub fn unmark(&mut self, paragraph: usize) {
        for marked in &mut self.passages {
            marked.marks.retain(|mark| mark.paragraph != paragraph);
        }
    }

    /// Gives up the passages before `keep`, each with its marks in order.
    pub fn release(
        &mut self,
        keep: usize,
        mut write: impl FnMut(&Passage, &[Mark]) -> io::Result<()>,
    ) -> io::Result<()> {
        while self.first < keep
            && let Some(Marked { passage, mut marks }) = self.passages.pop_front()
        {
            self.first += 1;
            marks.sort_by_key(|mark| mark.at);
            write(&passage, &marks)?;
            if (1..=MAX_SPARE_MARKS).contains(&marks.capacity()) {
                marks.clear();
                self.spare.push(marks);
            }
        }
        Ok(())
    }
}
