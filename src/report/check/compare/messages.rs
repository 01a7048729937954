//! Compares what groff wrote to standard error in the two runs.

use rustc_hash::FxHashMap;

use super::{Difference, Harm};
use crate::report::check::proof::Proof;
use crate::report::stats::Place;

const STOOD_DOWN: &str = "kpfill: stood down at ";

/// The guards that stood down in `filled`, and the warnings that `plain` does not have.
pub fn new_in(filled: &Proof, plain: &Proof) -> Vec<Difference> {
    let mut known: FxHashMap<String, usize> = FxHashMap::default();
    for message in &plain.messages {
        *known.entry(without_numbers(message)).or_default() += 1;
    }
    let located = filled
        .messages
        .iter()
        .any(|message| message.starts_with(STOOD_DOWN));
    let new = filled.messages.iter().filter_map(|message| {
        let guard;
        let (kind, text) = if message.starts_with(STOOD_DOWN) {
            let why = place(message).map_or("", |(_, why)| why);
            guard = format!("a guard stood down:{why}");
            (Harm::Guard, guard.as_str())
        } else if message.starts_with("kpfill:") {
            (!located).then_some((Harm::Guard, message.as_str()))?
        } else {
            let wording = without_numbers(message);
            // A running head repeats its warnings on each page, so a known warning may come more
            // often. One about breaking or adjusting a line may not.
            let cost = usize::from(wording.ends_with(" line"));
            match known.get_mut(&wording) {
                Some(count) if *count >= cost => {
                    *count -= cost;
                    return None;
                }
                // What the document itself prints, such as an index, follows the page breaks.
                _ if !is_diagnostic(message) => return None,
                _ => (Harm::Warning, message.as_str()),
            }
        };
        Some(Difference {
            kind,
            place: place(message).map(|(place, _)| place),
            message: text.into(),
        })
    });
    new.collect()
}

/// groff's errors, as against its warnings and what the document itself prints.
pub fn errors_in(proof: &Proof) -> impl Iterator<Item = &String> {
    let is_error = |message: &&String| {
        // Before groff 1.23 an error is not called one, but a warning is.
        let from_troff = message.starts_with("troff:") && place(message).is_some();
        (from_troff || message.contains(" error:")) && !message.contains("warning")
    };
    proof.messages.iter().filter(is_error)
}

fn is_diagnostic(message: &str) -> bool {
    place(message).is_some() || message.contains("warning") || message.contains("error")
}

/// The message without its place in the input or on the page, or any other number.
fn without_numbers(message: &str) -> String {
    let text = place(message).map_or(message, |(_, rest)| rest);
    // Older versions of tbl write "file 'NAME', around line N".
    let text = text
        .split_once("', around line")
        .map_or(text, |(_, rest)| rest);
    let text = text.split_once("]:").map_or(text, |(_, rest)| rest);
    text.replace(|character: char| character.is_ascii_digit(), "")
}

/// The first `FILE:LINE` in a message, and what follows it.
fn place(message: &str) -> Option<(Place, &str)> {
    let message = message.strip_prefix(STOOD_DOWN).unwrap_or(message);
    let (mut file, mut rest) = message.split_once(':')?;
    loop {
        let (field, after) = rest.split_once(':').unwrap_or((rest, ""));
        if let Ok(line) = field.parse() {
            let file = match file.trim() {
                "<standard input>" => "-".into(),
                file => file.into(),
            };
            return Some((Place { file, line }, after));
        }
        if after.is_empty() {
            return None;
        }
        (file, rest) = (field, after);
    }
}
