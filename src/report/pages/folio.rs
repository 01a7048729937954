//! The numbers that are printed on the pages. A package may keep its own count, apart from groff's.

use crate::report::check::proof::{Line, Proof};

/// A page that bears no number is numbered by one at most this far away.
const REACH: usize = 2;

/// The number of each page. `is_text` tells the lines, by their index, that are no head or foot.
pub fn numbers(proof: &Proof, is_text: impl Fn(usize) -> bool) -> Vec<i64> {
    let mut candidates = vec![Vec::new(); proof.pages.len()];
    let mut index = 0;
    for lines in proof.lines.chunk_by(|one, next| one.page == next.page) {
        let depths = || lines.iter().map(|line| line.y);
        let is_outermost = |line: &Line| [depths().min(), depths().max()].contains(&Some(line.y));
        let edges = (index..)
            .zip(lines)
            .filter(|&(index, line)| !is_text(index) && is_outermost(line));
        let words = edges.flat_map(|(_, line)| line.text.split(|c: char| !c.is_alphanumeric()));
        if let Some(page) = candidates.get_mut(lines[0].page - 1) {
            page.extend(words.filter_map(numeral));
        }
        index += lines.len();
    }
    choose(&proof.pages, &candidates)
}

/// Of the numerals in its head and foot, a page's number is the one that counts on from page to page.
fn choose(groffs: &[i64], candidates: &[Vec<i64>]) -> Vec<i64> {
    let near = |page: usize| {
        let steps = (1..=REACH).flat_map(move |step| [page + step, page.wrapping_sub(step)]);
        steps.filter(|&other| other < groffs.len())
    };
    let printed = |page: usize| {
        let counts_on = |number: &i64| {
            near(page)
                .any(|other| candidates[other].contains(&(number + other as i64 - page as i64)))
        };
        let mut numbers = candidates[page].iter().copied();
        (numbers.clone().find(|&number| number == groffs[page])).or_else(|| numbers.find(counts_on))
    };
    let number = |page: usize| {
        let implied = |other: usize| Some(printed(other)? + page as i64 - other as i64);
        let implied = || near(page).filter_map(implied).find(|&number| number > 0);
        printed(page).or_else(implied).unwrap_or(groffs[page])
    };
    (0..groffs.len()).map(number).collect()
}

fn numeral(word: &str) -> Option<i64> {
    let digit = |letter: char| {
        let place = "ivxlc".find(letter.to_ascii_lowercase())?;
        Some([1, 5, 10, 50, 100][place])
    };
    let roman = || {
        let digits: Vec<i64> = word.chars().map(digit).collect::<Option<_>>()?;
        let signed = digits
            .windows(2)
            .map(|pair| if pair[0] < pair[1] { -pair[0] } else { pair[0] });
        Some(signed.sum::<i64>() + digits.last()?)
    };
    word.parse::<i32>().ok().map(i64::from).or_else(roman)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numerals_are_arabic_or_roman() {
        let numbers = ["12", "xiv", "IX", "Chapter", ""].map(numeral);
        assert_eq!(numbers, [Some(12), Some(14), Some(9), None, None]);
    }

    #[test]
    fn the_number_is_the_numeral_that_counts_on() {
        let printed = [
            vec![],
            vec![],
            vec![1897, 2],
            vec![1897, 3],
            vec![],
            vec![5],
        ];
        assert_eq!(choose(&[1, 4, 5, 6, 7, 8], &printed), [1, 1, 2, 3, 4, 5]);
        assert_eq!(choose(&[7, 8], &[vec![1897], vec![1897]]), [7, 8]);
    }
}
