use super::*;
use crate::linebreak::item::Item;
use crate::measure::measured::{Editable, run};
use crate::paragraph::{Insertable, PassageKind};
use crate::testing::{add_plain, paragraph, passage, state, words};
use crate::troff::reader::Kind;

/// A box as its width, a gap as `_width`, a break point as `|` and a forbidden break as `~`.
fn shown(paragraph: &Paragraph) -> String {
    let show = |item: &Item| match item {
        Item::Box(material) => material.width.to_string(),
        Item::Glue(glue) => format!("_{}", glue.width),
        Item::Discretionary(_) => "|".into(),
        Item::Penalty(INFINITE_PENALTY) => "~".into(),
        other => format!("{other:?}"),
    };
    let items: Vec<String> = paragraph.content().items().iter().map(show).collect();
    items.join(" ")
}

/// A paragraph of the line `aa`, then a passage made of pieces, then the line `b`.
fn between_words(text: &str, pieces: &[(PieceKind, usize, i64)], editable: Editable) -> Paragraph {
    let (mut words, state) = (words(), state(10_000));
    let mut paragraph = paragraph(10_000, &[], &mut words);
    add_plain("aa", 0, &mut words, &mut paragraph);
    let mut at = 0;
    let piece = |&(kind, length, width): &(PieceKind, usize, i64)| {
        at += length;
        Piece {
            kind,
            span: at - length..at,
            width: Units(width),
            state: (&state).into(),
            editable,
        }
    };
    let mut pieces: Vec<Piece> = pieces.iter().map(piece).collect();
    pieces.push(Piece::at(at, PieceKind::Space, Units(300), (&state).into()));
    let measured = Measured {
        passage: 1,
        adds: Adds::Call,
        run: run(PassageKind::Text, &state, Some(&state)),
        pieces,
        hyphen_extra: Units::ZERO,
        is_in_probe: true,
    };
    add(
        &measured,
        &passage(Kind::Text, text),
        &mut words,
        &mut paragraph,
    );
    add_plain("b", 2, &mut words, &mut paragraph);
    paragraph
}

#[test]
fn plain_lines_have_troffs_word_and_sentence_spaces() {
    let mut words = words();
    let mut paragraph = paragraph(10_000, &[], &mut words);
    add_plain("it is.  so.", 0, &mut words, &mut paragraph);
    add_plain("well-off   a", 1, &mut words, &mut paragraph);
    assert_eq!(
        shown(&paragraph),
        "750 _300 1250 _600 1500 _600 2500 | 1500 _900 500"
    );
    // A line broken at the newline begins with the next passage.
    let position = paragraph.content().sources()[5].position;
    assert_eq!(position, Position { passage: 1, at: 0 });
}

#[test]
fn a_word_goes_on_across_a_change_of_font_and_stops_at_a_tie() {
    use PieceKind::*;
    let pieces = [
        (Glyphs, 2, 1000),
        (Inkless, 3, 0),
        (HyphenPoint, 2, 0),
        (Glyphs, 1, 500),
        (Tie, 2, 300),
        (Glyphs, 1, 500),
    ];
    let paragraph = between_words(r"ab\fI\%c\~d", &pieces, Editable::FREELY);
    assert_eq!(
        shown(&paragraph),
        "1000 _300 1000 | 500 ~ _300 500 _300 500"
    );
}

#[test]
fn troffs_width_is_believed_over_the_fonts() {
    let paragraph = between_words("abc", &[(PieceKind::Glyphs, 3, 1800)], Editable::FREELY);
    assert_eq!(shown(&paragraph), "1000 _300 1800 _300 500");
    assert_eq!(paragraph.content().sources()[2].error.glyphs, 3);
}

#[test]
fn text_that_cannot_be_cut_has_no_breaks_and_says_that_it_hides_some() {
    use PieceKind::*;
    let editable = Editable {
        insertable: Insertable::Lines,
        in_gaps: false,
        in_words: false,
        ..Editable::FREELY
    };
    let pieces = [(Glyphs, 5, 2500), (Space, 1, 300), (Glyphs, 1, 500)];
    let paragraph = between_words("ab-cd e", &pieces, editable);
    assert_eq!(shown(&paragraph), "1000 _300 2500 ~ _300 500 _300 500");
    let sources = paragraph.content().sources();
    assert!(sources[4].hides_breaks && sources[1].insertable == Insertable::Lines);
}

#[test]
fn a_macro_that_moves_back_makes_one_gap_of_two() {
    let paragraph = between_words("", &[(PieceKind::WholeCall, 0, -200)], Editable::FREELY);
    assert_eq!(shown(&paragraph), "1000 _400 500");
}
