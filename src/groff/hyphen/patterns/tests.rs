use super::*;

fn list(words: &str) -> Words {
    words
        .split(' ')
        .map(|word| word.chars().map(|character| character as u8).collect())
        .collect()
}

#[test]
fn groups_comments_and_carets_are_read() {
    let text = b"\\message{a1a} % \\patterns{b1b}\n\\patterns {c1^^e4% x\n^^!1d}\\hyphenation{e-f}\n\\endinput\n\\patterns{g1g}";
    let expected = PatternFile {
        patterns: list("c1ä a1d"),
        exceptions: list("e-f"),
    };
    assert_eq!(PatternFile::parse(text), expected);
}

#[test]
fn a_file_without_groups_is_a_list_of_patterns() {
    assert_eq!(
        PatternFile::parse(b"% list\na1b\n2bc").patterns,
        list("a1b 2bc")
    );
}

#[test]
fn the_highest_level_and_the_latest_duplicate_count() {
    let mut dictionary = Dictionary::new(PatternFile {
        patterns: list("1ä ä1b ä2bc. c1d c2d"),
        exceptions: Words::default(),
    });
    assert_eq!(dictionary.points(list("cdäbäbc").get(0)), [2, 3, 4]);
}
