//! A request that troff has met, as one of kpfill's macros announces it on standard error.

#[derive(Clone, Debug)]
pub struct Request {
    pub name: String,
    /// The hyphenation language in force, or a number that kpfill's own macro was given.
    pub context: String,
    /// With strings and macro arguments filled in.
    pub arguments: Vec<u8>,
}

impl Request {
    /// Reads `prefix name context arguments`.
    pub fn parse(line: &[u8], prefix: &str) -> Option<Request> {
        let mut fields = after(line, prefix)?
            .strip_prefix(b" ")?
            .splitn(3, |&byte| byte == b' ');
        let mut field = || fields.next().unwrap_or_default();
        Some(Request {
            name: String::from_utf8_lossy(field()).into(),
            context: String::from_utf8_lossy(field()).into(),
            arguments: field().trim_ascii().into(),
        })
    }

    /// The arguments as names.
    pub fn words(&self) -> impl Iterator<Item = String> {
        let words = self.arguments.split(u8::is_ascii_whitespace);
        words
            .filter(|word| !word.is_empty())
            .map(|word| String::from_utf8_lossy(word).into())
    }
}

/// A word that no document is likely to hold, to tell kpfill's names and messages from its own.
pub fn random_word() -> String {
    std::iter::repeat_with(fastrand::alphabetic)
        .take(8)
        .collect()
}

/// What follows `word` in a line of troff's messages. The word need not come first, because the
/// document's `.tmc` leaves a line unfinished.
pub fn after<'a>(line: &'a [u8], word: &str) -> Option<&'a [u8]> {
    // The lines are too short to repay a searcher.
    let mut starts = memchr::memchr_iter(*word.as_bytes().first()?, line);
    let start = starts.find(|&start| line[start..].starts_with(word.as_bytes()))?;
    Some(&line[start + word.len()..])
}
