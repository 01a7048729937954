//! Words that may not begin a line, or may not end one.

use crate::groff::languages::Rules;
use crate::settings::Settings;

/// Which of the gaps around a word no line is broken at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tie {
    #[default]
    Neither,
    Before,
    After,
    /// The one on the side of the aside that this dash opens or closes.
    Inward,
    /// Neither, but the word ends a sentence and any aside with it.
    FullStop,
}

/// `word` has byte 0 for whatever is not a glyph.
pub fn find(word: &str, rules: Rules, settings: &Settings) -> Tie {
    let mut letters = word.chars().filter(|&c| c.is_alphanumeric() || c == '\0');
    let (first, second) = (letters.next(), letters.next());
    let punctuates = rules.spaces_punctuation && settings.ties_punctuation();
    match (first, second) {
        _ if punctuates && word.ends_with(['«', '‹']) => Tie::After,
        (None, _) if punctuates && word.starts_with([';', ':', '?', '!', '»', '›']) => {
            Tie::Before
        }
        (None, _) if settings.ties_dashes() && is_dash(word) => match rules.pairs_dashes {
            true if !word.ends_with([',', ';', '.']) => Tie::Inward,
            _ => Tie::Before,
        },
        (Some(letter), None)
            if rules.ties_letters
                && settings.ties_letters()
                && letter.is_alphabetic()
                && word.ends_with(letter) =>
        {
            Tie::After
        }
        _ if rules.pairs_dashes && word.ends_with('.') => Tie::FullStop,
        _ => Tie::Neither,
    }
}

/// A dash, or the hyphens that a typist uses for one.
fn is_dash(word: &str) -> bool {
    let dash = word.trim_end_matches([',', ';', '.']);
    matches!(dash, "-" | "--" | "---" | "–" | "—" | "―")
}

/// Follows the words of a paragraph, to tell a dash that opens an aside from one that closes it.
#[derive(Default)]
pub struct Asides {
    is_open: bool,
}

impl Asides {
    /// Whether the gaps before and after the next word are tied.
    pub fn resolve(&mut self, tie: Tie, opens_paragraph: bool) -> (bool, bool) {
        let was_open = self.is_open && !opens_paragraph;
        self.is_open = match tie {
            // One at the start of a paragraph marks speech, and has no partner.
            Tie::Inward => !was_open && !opens_paragraph,
            Tie::FullStop => false,
            _ => was_open,
        };
        match tie {
            Tie::Inward => (was_open, !was_open),
            _ => (tie == Tie::Before, tie == Tie::After),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::groff::languages;

    /// The text with a tilde for each gap that is tied.
    fn tied(language: &str, text: &str) -> String {
        let (rules, settings) = (languages::rules(language), Settings::default());
        let (mut asides, mut out) = (Asides::default(), String::new());
        for word in text.split(' ') {
            let (before, after) = asides.resolve(find(word, rules, &settings), out.is_empty());
            if before && out.pop().is_some() {
                out.push('~');
            }
            out.extend([word, if after { "~" } else { " " }]);
        }
        out.trim_end().into()
    }

    #[test]
    fn each_language_ties_its_own_words() {
        for (language, expected) in [
            ("en", "a tide~— or two~--, I say : « so » --help"),
            ("fr", "dit~: «~Qui~? l'«~eau~», :ici a b~!»"),
            ("fr", "—~Oui, la mer —~enfin~— monte —~un peu. Puis —~non"),
            ("cs", "byl v~lese (a~u~vody) bod A, 5 km~– tam"),
            ("pl", "W~porcie i~„o~świcie”"),
            ("pt", "o mar e a terra"),
        ] {
            assert_eq!(tied(language, &expected.replace('~', " ")), expected);
        }
    }
}
