//! What measuring found in one passage: a text line and a macro call alike.

use std::ops::Range;

use crate::paragraph::{CutMethod, Insertable, PassageKind, PassageRun};
use crate::probe::State;
use crate::units::Units;
use crate::words::TextState;

pub struct Measured {
    /// The number of the passage.
    pub passage: usize,
    pub adds: Adds,
    pub run: PassageRun,
    /// What it sets, from left to right, with the gap at its end if it has one.
    pub pieces: Vec<Piece>,
    /// What the document has added to the width of the hyphen.
    pub hyphen_extra: Units,
    /// The probe's pending line ends with this passage, just as the real one will.
    pub is_in_probe: bool,
}

/// What a passage adds to its paragraph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Adds {
    Nothing,
    /// The text of an input line.
    Line,
    /// What a macro sets.
    Call,
    /// Something that may have kpfill's own questions in it, taken for text.
    Unreadable,
}

#[derive(Clone, Debug)]
pub struct Piece {
    pub kind: PieceKind,
    /// The bytes of the passage that make it.
    pub span: Range<usize>,
    /// What the pending line grows by. Unknown, and zero, for [`PieceKind::Words`].
    pub width: Units,
    /// The state in which it ends.
    pub state: TextState,
    pub editable: Editable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PieceKind {
    /// Whole words with the gap after each, to be measured from the font files.
    Words,
    Glyphs,
    /// A row of spaces, or with an empty span the end of a line or of a macro's argument.
    Space,
    /// `\~`.
    Tie,
    /// `\%`.
    HyphenPoint,
    /// `\:`.
    BreakPoint,
    /// `\p`.
    Spread,
    /// A motion, a change of font or the like: it sets no glyph.
    Inkless,
    /// A string or the like: glyphs of which only the total width is known.
    Opaque,
    /// The same, in a line that must not be letterspaced, such as text up to a tab.
    Rigid,
    /// The same for an inline equation, or a part of one.
    Equation,
    /// The space after an operator, between two such parts.
    Junction(Operator),
    /// The same for a citation's label, whose width refer may yet change.
    Label,
    /// What a macro sets of its own, between its arguments. No line can begin with it.
    Generated,
    /// The same between stored strings. A slot may part it from a kern, and its gap may be double.
    Punctuation,
    /// All that a macro sets, when its arguments cannot be told from the rest.
    WholeCall,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Relation,
    Binary,
}

/// What kpfill may do to the input of a piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Editable {
    pub insertable: Insertable,
    pub cut: CutMethod,
    /// A line may be broken at a gap, and inside a word.
    pub in_gaps: bool,
    pub in_words: bool,
    /// Patterns may be applied to the word that it is part of.
    pub hyphenates: bool,
    /// Its line may be letterspaced, and may have its glyphs scaled.
    pub tracks: bool,
    pub scales: bool,
}

impl Editable {
    /// As in an ordinary text line.
    pub const FREELY: Editable = Editable {
        insertable: Insertable::Anything,
        cut: CutMethod::Newline,
        in_gaps: true,
        in_words: true,
        hyphenates: true,
        tracks: true,
        scales: true,
    };
}

impl Measured {
    /// A text line that the font files have measured, and that leaves troff's state as it was.
    pub(super) fn unsent_line(passage: usize, state: &State, pieces: Vec<Piece>) -> Measured {
        Measured {
            passage,
            adds: Adds::Line,
            run: run(PassageKind::Text, state, Some(state)),
            pieces,
            hyphen_extra: Units::ZERO,
            is_in_probe: false,
        }
    }
}

impl Piece {
    /// A piece that no text of the passage makes, at an offset in it.
    pub fn at(at: usize, kind: PieceKind, width: Units, state: TextState) -> Piece {
        Piece {
            kind,
            span: at..at,
            width,
            state,
            editable: Editable::FREELY,
        }
    }
}

/// The run of a passage with these states around it. `after` is withheld if the passage depends on
/// the word space.
pub fn run(kind: PassageKind, before: &State, after: Option<&State>) -> PassageRun {
    let spacing = |state: &State| (state.space, state.sentence_space);
    PassageRun {
        kind,
        size: before.size,
        resets: false,
        ligatures: before.shaping.ligatures,
        spacing: Some(spacing(before)).filter(|&same| Some(same) == after.map(spacing)),
    }
}
