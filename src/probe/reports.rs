//! What the probe says besides its state.

use super::marker::MarkerReport;
use crate::groff::request::{Request, after, random_word};
use crate::units::Units;

/// What each answer begins with. They ride along with it because every line of troff's wakes kpfill.
pub(super) const REGISTERS: &str = "\\*[k_line] \\n[k_width]";

/// The most markers, numbers and requests kept between two answers.
const MAX_REPORTS: usize = 1 << 20;

/// The random words that tell the probe's messages from the document's.
#[derive(Clone)]
pub(super) struct Names {
    /// Begins the requests that the probe's macros announce.
    pub herald: String,
    /// Begins each answer. It is stored nowhere in troff, so a document cannot learn it.
    pub password: String,
    /// Begins each marker.
    pub tag: String,
}

impl Names {
    pub fn random() -> Names {
        Names {
            herald: random_word(),
            password: random_word(),
            tag: random_word(),
        }
    }
}

/// What the probe has said since it was last asked.
#[derive(Debug, Default)]
pub struct Reports {
    /// The width of the pending line, and whether it ended in `\c`, when that was last noted.
    pub line: Option<(Units, bool)>,
    /// The width of the text last measured.
    pub width: Option<Units>,
    /// The width of the pending line, and of the space that ends it.
    pub(super) gap: Option<(Units, Units)>,
    pub numbers: Vec<Units>,
    pub markers: Vec<MarkerReport>,
    pub requests: Vec<Request>,
    /// The text of a marker was written to the terminal, a file or the device.
    pub leaked: bool,
}

impl Reports {
    /// Whether troff met a request of this name.
    pub fn has(&self, name: &str) -> bool {
        self.requests.iter().any(|request| request.name == name)
    }

    /// Reads the start of an answer, and returns the rest.
    pub(super) fn begin<'a>(&mut self, answer: &'a str) -> Option<&'a str> {
        let (numbers, answer) = answer.split_once('=')?;
        let (numbers, gap) = numbers.split_once('/').unwrap_or((numbers, ""));
        self.add_numbers(numbers);
        let mut widths = gap
            .split(' ')
            .map_while(|width| width.parse().ok())
            .map(Units);
        self.gap = widths.next().zip(widths.next());
        let mut fields = answer.splitn(4, ' ');
        let mut number = || fields.next()?.parse().ok().map(Units);
        self.line = Some((number()?, number()? != Units::ZERO));
        self.width = Some(number()?);
        fields.next()
    }

    fn add_numbers(&mut self, numbers: &str) {
        let numbers = numbers.split(' ').filter_map(|number| number.parse().ok());
        self.numbers.extend(numbers.map(Units));
    }

    /// Reads any other line of troff's messages.
    pub(super) fn take(&mut self, line: &[u8], names: &Names) {
        if self.markers.len() + self.requests.len() + self.numbers.len() >= MAX_REPORTS {
            return;
        }
        let numbers = after(line, &names.password).and_then(|rest| rest.strip_prefix(b" = "));
        if let Some(numbers) = numbers.map(String::from_utf8_lossy) {
            self.add_numbers(&numbers);
        } else if let Some(marker) = after(line, &names.tag) {
            let report = MarkerReport::parse(&String::from_utf8_lossy(marker));
            self.leaked |= report.is_none() || after(line, "argument").is_none();
            self.markers.extend(report);
        } else {
            self.requests.extend(Request::parse(line, &names.herald));
        }
    }
}
