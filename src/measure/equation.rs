//! Divides a wide inline equation after the relations and binary operators at its top level.
//!
//! eqn decides. A place counts only if its translation of the whole is that of the two sides, each
//! as an equation of its own, with nothing but space between them.

use std::ops::Range;

use super::measured::{Operator, Piece, PieceKind};
use crate::probe::{Probe, Probed, Translation};
use crate::troff::equation::{Seam, seams};
use crate::troff::reader::Passage;
use crate::units::Units;

/// An equation of fewer ems is no more in the way than a word.
const LEAST_EMS: i64 = 3;

/// eqn reads the whole equation again for each seam, so only this many are tried.
const MAX_SEAMS: usize = 100;

/// A place where a line may end.
struct Junction {
    operator: Operator,
    /// The blanks after the operator in the equation, and the spaces there in its translation.
    blanks: Range<usize>,
    spaces: Range<usize>,
}

/// The pieces of a text line, with each equation in its parts.
pub fn divide(
    pieces: Vec<Piece>,
    passage: &Passage,
    em: Units,
    probe: &mut Probe,
) -> Probed<Vec<Piece>> {
    let is_wide = |piece: &Piece| {
        piece.kind == PieceKind::Equation && piece.editable.in_words && piece.width > em * LEAST_EMS
    };
    let Some(delimiters) = passage.delimiters.filter(|_| pieces.iter().any(is_wide)) else {
        return Ok(pieces);
    };
    let mut divided = Vec::new();
    for piece in pieces {
        let parts = match is_wide(&piece) {
            true => parts(&piece, &passage.text, delimiters, probe)?,
            false => None,
        };
        divided.extend(parts.unwrap_or_else(|| vec![piece]));
    }
    Ok(divided)
}

fn parts(
    piece: &Piece,
    text: &[u8],
    delimiters: (u8, u8),
    probe: &mut Probe,
) -> Probed<Option<Vec<Piece>>> {
    let start = piece.span.start + 1;
    let Some(equation) = text[start..piece.span.end].strip_suffix(&[delimiters.1]) else {
        return Ok(None);
    };
    let Some((whole, junctions)) = junctions(equation, delimiters, probe)? else {
        return Ok(None);
    };
    let ends = |range: &Range<usize>| [range.start, range.end];
    let offsets = Vec::from_iter(junctions.iter().flat_map(|it| ends(&it.spaces)));
    let widths = probe.widths_in(&whole, &offsets)?;
    // The rest of the line may have changed the type size.
    if widths.len() != offsets.len() + 1 || widths.last() != Some(&piece.width) {
        return Ok(None);
    }
    let kinds = junctions.iter().map(|it| PieceKind::Junction(it.operator));
    let kinds = kinds.flat_map(|kind| [PieceKind::Equation, kind]);
    let places = junctions.iter().flat_map(|it| ends(&it.blanks));
    let all = kinds.zip(places.map(|at| start + at));
    let all = all.chain([(PieceKind::Equation, piece.span.end)]);
    let mut from = (piece.span.start, Units::ZERO);
    let part = |((kind, end), width)| {
        let (start, before) = std::mem::replace(&mut from, (end, width));
        Piece {
            kind,
            span: start..end,
            width: width - before,
            ..piece.clone()
        }
    };
    Ok(Some(all.zip(widths).map(part).collect()))
}

/// The translation of an equation with its junctions, if it has any.
fn junctions(
    equation: &[u8],
    delimiters: (u8, u8),
    probe: &mut Probe,
) -> Probed<Option<(Translation, Vec<Junction>)>> {
    let mut seams = seams(equation);
    seams.truncate(MAX_SEAMS);
    if seams.is_empty() {
        return Ok(None);
    }
    // An operator is known by the spaces that eqn puts around it.
    let samples = seams.iter().map(|seam| &equation[seam.operator.clone()]);
    let samples = [&b"="[..], b"+"].into_iter().chain(samples);
    let samples = Vec::from_iter(samples.map(|word| [b"0 ", word, b" 0"].concat()));
    let texts = [equation, b"0"].into_iter();
    let mut read = probe.translate(texts.chain(samples.iter().map(|it| &it[..])), delimiters)?;
    let [Some(whole), Some(zero), relation, binary, samples @ ..] = &read[..] else {
        return Ok(None);
    };
    let zero = Outline::of(zero, false);
    let is_sized = zero.bytes.starts_with(b"\\s");
    let outline = |text: &Option<Translation>| Some(Outline::of(text.as_ref()?, is_sized));
    let (all, zero) = (Outline::of(whole, is_sized), outline(&read[1]));
    let spacing = |sample| {
        let (sample, zero) = (outline(sample)?.bytes, &zero.as_ref()?.bytes[..]);
        let inside = sample.strip_prefix(zero)?.strip_suffix(zero)?;
        let space = &inside[..space_at(inside)?];
        inside.ends_with(space).then(|| space.to_vec())
    };
    let kinds = [
        (spacing(relation), Operator::Relation),
        (spacing(binary), Operator::Binary),
    ];
    let operator = |(seam, sample)| {
        let spacing = Some(spacing(sample)?);
        let (_, operator) = kinds.iter().find(|(usual, _)| *usual == spacing)?;
        Some((seam, *operator))
    };
    let mut found: Vec<(&Seam, _)> = seams.iter().zip(samples).filter_map(operator).collect();
    found.dedup_by_key(|(seam, _)| seam.next);
    if found.is_empty() {
        return Ok(None);
    }

    let sides = |seam: &Seam| [&equation[..seam.operator.end], &equation[seam.next..]];
    let sides = probe.translate(found.iter().flat_map(|(seam, _)| sides(seam)), delimiters)?;
    let junction = |((seam, operator), sides): ((&Seam, _), &[Option<Translation>])| {
        Some(Junction {
            operator,
            blanks: seam.operator.end..seam.next,
            spaces: all.spaces_between(&outline(&sides[0])?, &outline(&sides[1])?)?,
        })
    };
    let junctions = Vec::from_iter(found.into_iter().zip(sides.chunks(2)).filter_map(junction));
    let is_in_order = junctions.is_sorted_by(|one, next| one.spaces.end < next.spaces.start);
    let whole = read.swap_remove(0);
    Ok(whole.zip((is_in_order && !junctions.is_empty()).then_some(junctions)))
}

/// A translation without the serial numbers in the names of eqn's registers and strings.
struct Outline {
    bytes: Vec<u8>,
    /// Where each stands in the translation.
    offsets: Vec<usize>,
}

impl Outline {
    /// Under `gsize` every equation `is_sized`: it has a change of size at each end.
    fn of(translation: &Translation, is_sized: bool) -> Outline {
        let text = translation.text();
        let first = memchr::memmem::find(text, b"u]").filter(|_| is_sized);
        let last = memchr::memmem::rfind(text, b"\\s[").filter(|_| is_sized);
        let mut is_in_name = false;
        let kept = (first.map_or(0, |at| at + 2)..last.unwrap_or(text.len())).filter(|&at| {
            is_in_name = text[..at].ends_with(b"[0") || is_in_name && text[at] != b']';
            !(is_in_name && text[at].is_ascii_digit())
        });
        let (bytes, offsets) = kept.map(|at| (text[at], at)).unzip();
        Outline { bytes, offsets }
    }

    /// Where the spaces stand in the translation, if it is `left`, some spaces and `right`.
    fn spaces_between(&self, left: &Outline, right: &Outline) -> Option<Range<usize>> {
        let spaces = (self.bytes.strip_prefix(&left.bytes[..])?).strip_suffix(&right.bytes[..])?;
        let mut length = space_at(spaces)?;
        while length < spaces.len() {
            length += space_at(&spaces[length..])?;
        }
        let start = left.bytes.len();
        Some(self.offsets[start]..*self.offsets.get(start + length)?)
    }
}

/// The length of the space, such as `\h'22M'`, that begins this part of a translation.
fn space_at(text: &[u8]) -> Option<usize> {
    let amount = text.strip_prefix(b"\\h'")?;
    let digits = amount.iter().take_while(|it| it.is_ascii_digit()).count();
    let rest = amount[digits..].strip_prefix(b"M'")?;
    Some(text.len() - rest.len())
}
