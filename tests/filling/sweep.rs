//! One paragraph at several measures in one document, so that breaks fall all over it.

use std::fmt::Write;
use std::ops::Deref;

use crate::common::Line;
use crate::trial::{Trial, assert_justified};

/// In ens: from 12 to 21 picas of 10-point type.
const MEASURES: [usize; 8] = [29, 31, 33, 35, 37, 41, 45, 51];
/// Each copy begins this many inches below the one before.
const DEPTH: usize = 20;

/// A test for each entry: [`Sweep::justified`] on prose with these lines in it, after any requests.
/// Looser lines are allowed, so that no copy is left to groff for a break that only it can make.
macro_rules! stays_justified {
    ($($name:ident: $($requests:literal =>)? [$($line:literal),+ $(,)?];)*) => {$(
        #[test]
        fn $name() {
            let paragraph = $crate::trial::prose_with(concat!($($line, "\n"),+));
            $crate::sweep::Sweep::justified(concat!($($requests)?), &paragraph, "", "--allow-looser");
        }
    )*};
}

pub struct Sweep(Trial);

impl Sweep {
    /// Asserts that the text is groff's to the letter.
    #[track_caller]
    pub fn sound(requests: &str, paragraph: &str, groff: &str, kpfill: &str) -> Sweep {
        let depth = DEPTH * (MEASURES.len() + 1);
        let mut document = format!(".pl {depth}i\n.po 1i\n.hy 4\n{requests}");
        for (copy, measure) in MEASURES.iter().enumerate() {
            let top = copy * DEPTH;
            _ = writeln!(document, ".sp |{top}i\n.ll {measure}n\n.tm \\n(.o \\n(.l");
            document += paragraph;
        }
        let trial = Trial::sound(document, groff, kpfill);
        trial.assert_same_text();
        Sweep(trial)
    }

    /// Asserts too that every copy is planned.
    #[track_caller]
    pub fn planned(requests: &str, paragraph: &str, groff: &str, kpfill: &str) -> Sweep {
        let sweep = Sweep::sound(requests, paragraph, groff, kpfill);
        sweep.assert_planned();
        assert!(sweep.count("planned_paragraphs") >= MEASURES.len());
        sweep
    }

    /// Asserts too that groff sets as many lines as were planned, flush and more evenly than its own.
    #[track_caller]
    pub fn justified(requests: &str, paragraph: &str, groff: &str, kpfill: &str) -> Sweep {
        let sweep = Sweep::planned(requests, paragraph, groff, kpfill);
        assert_eq!(sweep.count("planned_lines"), sweep.lines().len());
        for (lines, margin) in sweep.copies() {
            assert_justified(lines, margin);
        }
        let [plain, filled] = [&sweep.check.plain, &sweep.check.filled];
        assert!(filled.spacing.rms < plain.spacing.rms, "{}", sweep.check);
        sweep
    }

    /// The lines of each copy, with its right margin.
    pub fn copies(&self) -> Vec<(&[Line], i64)> {
        let proof = self.filled();
        let copy = |line: &Line| line.y / (proof.resolution * DEPTH as i64);
        let margin = |message: &String| {
            let lengths = message.split(' ').map(|length| length.parse::<i64>().ok());
            lengths.sum::<Option<i64>>()
        };
        let copies = proof.lines.chunk_by(|one, next| copy(one) == copy(next));
        let copies: Vec<_> = copies
            .zip(proof.messages.iter().filter_map(margin))
            .collect();
        assert_eq!(copies.len(), MEASURES.len());
        copies
    }

    /// Whether some line ends in `end`, and the next begins with `start`.
    pub fn breaks_between(&self, end: &str, start: &str) -> bool {
        let mut pairs = self.lines().windows(2);
        pairs.any(|pair| pair[0].text.ends_with(end) && pair[1].text.starts_with(start))
    }

    /// How many times `text` stands unbroken in a line, for each copy of the paragraph.
    pub fn whole(&self, text: &str) -> f64 {
        let counts = self.lines().iter();
        let count: usize = counts.map(|line| line.text.matches(text).count()).sum();
        count as f64 / MEASURES.len() as f64
    }
}

impl Deref for Sweep {
    type Target = Trial;

    fn deref(&self) -> &Trial {
        &self.0
    }
}
