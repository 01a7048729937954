//! What the probe says besides its state.

use std::rc::Rc;

use crate::units::{ScaledPoints, Units};
use memchr::memmem;

/// What each answer begins with. It saves lines, each of which would wake kpfill.
pub const REGISTERS: &str = "\\*[@line] \\n[@width]";

/// The most markers and events kept from one stretch of input.
const MAX_REPORTS: usize = 1 << 20;

/// A request that the document made, as the probe announced it.
#[derive(Clone, Debug)]
pub struct Event {
    pub name: String,
    /// The hyphenation language, or for kpfill's own requests a number.
    pub context: String,
    pub arguments: Vec<u8>,
}

/// The state at the moment when troff read a marker.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sighting {
    pub marker: usize,
    pub pending: Units,
    pub size: ScaledPoints,
    pub hyphenation: u32,
    pub font: Rc<str>,
}

/// What the probe has said since it was last asked.
#[derive(Debug, Default)]
pub struct Reports {
    /// The width of the pending line, and whether it ended in `\c`, when that was last noted.
    pub line: Option<(Units, bool)>,
    /// The width of the text last measured.
    pub width: Option<Units>,
    pub numbers: Vec<Units>,
    pub sightings: Vec<Sighting>,
    pub events: Vec<Event>,
    /// The text of a marker was written to the terminal, a file or the device.
    pub leaked: bool,
}

pub fn after<'a>(line: &'a [u8], word: &str) -> Option<&'a [u8]> {
    let start = match line.starts_with(word.as_bytes()) {
        true => 0,
        false => memmem::find(line, word.as_bytes())?,
    };
    Some(&line[start + word.len()..])
}

impl Reports {
    /// Reads the start of an answer, and returns the rest.
    pub(super) fn begin<'a>(&mut self, answer: &'a str) -> Option<&'a str> {
        let mut fields = answer.splitn(4, ' ');
        let mut number = || fields.next()?.parse().ok().map(Units);
        self.line = Some((number()?, number()? != Units::ZERO));
        self.width = Some(number()?);
        fields.next()
    }

    pub(super) fn take(&mut self, line: &[u8], password: &str, prefix: &str, tag: &str) {
        if self.sightings.len() + self.events.len() + self.numbers.len() >= MAX_REPORTS {
            return;
        }
        if let Some(numbers) = after(line, password).and_then(|rest| rest.strip_prefix(b" = ")) {
            let numbers = String::from_utf8_lossy(numbers);
            self.numbers.extend(
                numbers
                    .split(' ')
                    .filter_map(|number| number.parse().ok().map(Units)),
            );
        } else if let Some(marker) = after(line, tag) {
            let sighting = Sighting::parse(&String::from_utf8_lossy(marker));
            self.leaked |= sighting.is_none() || after(line, "argument").is_none();
            self.sightings.extend(sighting);
        } else if let Some(event) = after(line, prefix).and_then(|rest| rest.strip_prefix(b" ")) {
            let mut fields = event.splitn(3, |&byte| byte == b' ');
            let mut field = || fields.next().unwrap_or_default();
            self.events.push(Event {
                name: String::from_utf8_lossy(field()).into(),
                context: String::from_utf8_lossy(field()).into(),
                arguments: field().into(),
            });
        }
    }
}

impl Sighting {
    fn parse(text: &str) -> Option<Sighting> {
        let (text, _) = text.strip_prefix('_')?.rsplit_once('\'')?;
        let (rest, pending) = text.rsplit_once('_')?;
        let (rest, marker) = rest.rsplit_once('_')?;
        let mut fields = rest.splitn(3, '_');
        Some(Sighting {
            marker: marker.parse().ok()?,
            pending: Units(pending.parse().ok()?),
            size: ScaledPoints(fields.next()?.parse().ok()?),
            hyphenation: fields.next()?.parse().unwrap_or(0),
            font: fields.next()?.into(),
        })
    }
}
