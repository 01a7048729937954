//! Choosing among layouts of different lengths.

/// Of `(layout, lines, demerits)`, the layout whose length differs from the best one's most nearly
/// by `wanted`, without passing it, and that difference. The first wins a tie, as in TeX.
pub(super) fn choose<T>(
    endings: impl Iterator<Item = (T, usize, i64)> + Clone,
    wanted: i32,
) -> Option<(T, i32)> {
    let (_, natural, _) = endings.clone().min_by_key(|&(_, _, demerits)| demerits)?;
    let wanted = i64::from(wanted);
    endings
        .map(|(layout, lines, demerits)| (layout, lines as i64 - natural as i64, demerits))
        .filter(|(_, change, _)| (wanted.min(0)..=wanted.max(0)).contains(change))
        .min_by_key(|&(_, change, demerits)| (-change.abs(), demerits))
        .map(|(layout, change, _)| (layout, change as i32))
}
