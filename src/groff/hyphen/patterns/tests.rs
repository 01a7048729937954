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
    // So many with one opening make the automaton worth building.
    let crowd = " cdä1x".repeat(300);
    let dictionary = Dictionary::new(PatternFile {
        patterns: list(&format!("1ä ä1b ä2bc. c1d c2d{crowd}")),
        exceptions: Words::default(),
    });
    for round in 0..100 {
        let points: Vec<usize> = dictionary.points(list("cdäbäbc").get(0)).collect();
        assert_eq!(points, [2, 3, 4]);
        assert!(round > 0 || !dictionary.has_automaton());
    }
    assert!(dictionary.has_automaton());
}

#[test]
fn scanning_and_the_automaton_agree() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut word = |codes: &[u8], longest: usize| -> Vec<u8> {
        (0..random.usize(1..=longest))
            .map(|_| *random.choice(codes).unwrap())
            .collect()
    };
    for _ in 0..20 {
        let dictionary = Dictionary::new(PatternFile {
            patterns: (0..80).map(|_| word(b"aabb\xE4\xE4.01234", 7)).collect(),
            exceptions: Words::default(),
        });
        for longest in [8; 50].into_iter().chain([MAX_WORD]) {
            let word = [b".", &*word(b"ab\xE4", longest), b"."].concat();
            assert_eq!(dictionary.scan(&word), dictionary.search(&word));
        }
    }
}
