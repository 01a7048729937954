//! What kpfill knows of each language: its names, where its patterns are, and its compositors' rules.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// The rules that differ between languages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rules {
    /// A space stands before `; : ? ! »` and after `«`, and no line is broken there.
    pub spaces_punctuation: bool,
    /// No word of one letter ends a line.
    pub ties_letters: bool,
    /// A compound that is broken at its hyphen has one on each line.
    pub repeats_hyphen: bool,
    /// Dashes enclose an aside as brackets do, so the first stays with the word after it.
    pub pairs_dashes: bool,
}

#[derive(Debug)]
pub struct Language {
    /// Its code, and then whatever else people call it.
    names: &'static str,
    /// The codes under which groff or TeX may have its patterns, the best first.
    patterns: &'static str,
    /// What follows `texlive-lang-` in the name of the Debian package that has TeX's.
    pub package: &'static str,
    pub rules: Rules,
}

const USUAL: Rules = Rules {
    spaces_punctuation: false,
    ties_letters: false,
    repeats_hyphen: false,
    pairs_dashes: false,
};
const SPANISH: Rules = Rules {
    pairs_dashes: true,
    ..USUAL
};
const FRENCH: Rules = Rules {
    spaces_punctuation: true,
    ..SPANISH
};
const PORTUGUESE: Rules = Rules {
    repeats_hyphen: true,
    ..USUAL
};
const WEST_SLAVIC: Rules = Rules {
    ties_letters: true,
    ..PORTUGUESE
};

macro_rules! languages {
    ($($names:literal, $patterns:literal, $package:literal, $rules:expr;)*) => {
        &[$(Language { names: $names, patterns: $patterns, package: $package, rules: $rules },)*]
    };
}

const LANGUAGES: &[Language] = languages! {
    "af afrikaans", "af", "other", USUAL;
    "be belarusian", "be", "cyrillic", USUAL;
    "bg bulgarian", "bg", "cyrillic", USUAL;
    "ca catalan català", "ca", "spanish", SPANISH;
    "cs cz czech čeština", "cs", "czechslovak", WEST_SLAVIC;
    "cy welsh", "cy", "european", USUAL;
    "da danish dansk", "da", "european", USUAL;
    "de den german ngerman deutsch", "den de-1996", "german", USUAL;
    "el greek", "el-monoton", "greek", USUAL;
    "en us english american usenglish", "en en-us", "english", USUAL;
    "en-gb en-au en-ie en-nz en-uk en-za british ukenglish", "en-gb en", "english", USUAL;
    "eo esperanto", "eo", "other", USUAL;
    "es spanish español", "es", "spanish", SPANISH;
    "et estonian", "et", "european", USUAL;
    "eu basque", "eu", "french", USUAL;
    "fi finnish suomi", "fi", "european", USUAL;
    "fr french francais français", "fr", "french", FRENCH;
    "ga irish", "ga", "european", USUAL;
    "gl galician", "gl", "spanish", SPANISH;
    "grc ancientgreek", "grc", "greek", USUAL;
    "hr croatian", "hr", "european", USUAL;
    "hu hungarian magyar", "hu", "european", USUAL;
    "hy armenian", "hy", "other", USUAL;
    "id indonesian", "id", "other", USUAL;
    "is icelandic", "is", "european", USUAL;
    "it italian italiano", "it", "italian", USUAL;
    "ka georgian", "ka", "other", USUAL;
    "la latin", "la", "european", USUAL;
    "lt lithuanian", "lt", "european", USUAL;
    "lv latvian", "lv", "european", USUAL;
    "mk macedonian", "mk", "european", USUAL;
    "mn mongolian", "mn-cyrl", "cyrillic", USUAL;
    "nb no norwegian norsk bokmal", "nb", "european", USUAL;
    "nl dutch nederlands", "nl", "european", USUAL;
    "nn nynorsk", "nn", "european", USUAL;
    "pl polish polski", "pl", "polish", WEST_SLAVIC;
    "pt portuguese português brazilian", "pt", "portuguese", PORTUGUESE;
    "ro romanian", "ro", "european", USUAL;
    "ru russian", "ru", "cyrillic", USUAL;
    "sk slovak slovenčina", "sk", "czechslovak", WEST_SLAVIC;
    "sl slovene slovenian", "sl", "european", USUAL;
    "sr serbian", "sh-cyrl sr-cyrl", "cyrillic", USUAL;
    "sr-latn sh", "sh-latn", "cyrillic", USUAL;
    "sv swedish svenska", "sv", "european", USUAL;
    "tr turkish", "tr", "european", USUAL;
    "uk ukrainian", "uk", "cyrillic", USUAL;
};

static BY_NAME: LazyLock<FxHashMap<&str, &Language>> = LazyLock::new(|| {
    let names = |language: &'static Language| {
        let names = language.names.split(' ');
        names.map(move |name| (name, language))
    };
    LANGUAGES.iter().flat_map(names).collect()
});

/// A name or a locale such as `pt_BR.UTF-8`, as a tag such as `pt-br`.
pub fn tag(name: &str) -> String {
    let name = name.split(['.', '@']).next().unwrap_or_default();
    name.to_lowercase().replace('_', "-")
}

/// A tag, and what is left of it as its parts are dropped from the right.
fn widening(tag: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(tag), |tag| Some(tag.rsplit_once('-')?.0))
}

pub fn find(name: &str) -> Option<&'static Language> {
    let known = |name: &str| BY_NAME.get(name).copied();
    known(name).or_else(|| widening(&tag(name)).find_map(known))
}

pub fn rules(name: &str) -> Rules {
    find(name).map_or(USUAL, |language| language.rules)
}

/// The codes under which to look for patterns, in order. A code that has patterns of its own
/// comes before the table's.
pub fn pattern_codes(name: &str) -> Vec<String> {
    let (tag, language) = (tag(name), find(name));
    let mut codes: Vec<String> = Vec::new();
    let own =
        widening(&tag).filter(|code| *code == tag || code.contains('-') || language.is_none());
    let listed = language.into_iter().flat_map(|it| it.patterns.split(' '));
    for code in own.chain(listed) {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'-';
        if !code.is_empty() && code.bytes().all(is_plain) && codes.iter().all(|it| it != code) {
            codes.push(code.into());
        }
    }
    codes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_region_falls_back_to_its_language() {
        for (name, codes) in [
            ("en_GB", "en-gb en"),
            ("en_AU.UTF-8", "en-au en-gb en"),
            ("pt-BR", "pt-br pt"),
            ("el", "el el-monoton"),
            ("German", "german den de-1996"),
            ("de", "de den de-1996"),
            ("de_CH-1901", "de-ch-1901 de-ch den de-1996"),
            ("français", "fr"),
            ("oc-FR", "oc-fr oc"),
            ("../etc", ""),
            ("a/b", ""),
        ] {
            assert_eq!(pattern_codes(name).join(" "), codes, "{name}");
        }
    }

    #[test]
    fn rules_go_by_any_name_of_a_language() {
        assert_eq!(["fr", "fr_CA", "French"].map(rules), [FRENCH; 3]);
        assert_eq!(["us", "xx", ""].map(rules), [USUAL; 3]);
    }

    #[test]
    fn no_name_means_two_languages() {
        let names = LANGUAGES.iter().flat_map(|it| it.names.split(' '));
        assert_eq!(names.count(), BY_NAME.len());
    }
}
