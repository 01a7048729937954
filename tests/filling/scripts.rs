//! Glyphs that the text's own font lacks, and scripts without spaces.

use std::fs;

use tempfile::TempDir;

use crate::common::{Line, PROSE, texts};
use crate::languages::{EAGER, broken_words, groffs_points};
use crate::sweep::Sweep;
use crate::trial::Trial;

const CHINESE: &str = "港口的管理员把每一艘进入河口的船都记在簿子上，年复一年记录越来越长。";

const RUSSIAN: &str = "\
Начальник порта записывал в толстую книгу каждое судно, которое входило в устье,
и с годами записи становились длиннее. Он отмечал погоду, характер капитана
и значительные трудности плавания среди изменчивых мелководных перекатов.
";

/// A font `X` for PostScript with these characters, and the option by which groff finds it.
fn font(characters: &str, width: impl Fn(char) -> u32) -> (TempDir, String) {
    let mut characters: Vec<char> = characters.chars().filter(|c| !c.is_ascii()).collect();
    characters.sort_unstable();
    characters.dedup();
    let mut file = String::from("name X\ninternalname X\nspacewidth 250\ncharset\nhy 333 0 1\n");
    for (code, character) in (2..).zip(characters) {
        file += &format!("u{:04X} {} 0 {code}\n", character as u32, width(character));
    }
    let dir = tempfile::tempdir().unwrap();
    fs::create_dir(dir.path().join("devps")).unwrap();
    fs::write(dir.path().join("devps/X"), file).unwrap();
    let options = format!("-Kutf8 -F{}", dir.path().display());
    (dir, options)
}

#[test]
fn words_from_a_fallback_font_are_letterspaced_and_hyphenated() {
    let (dir, options) = font(RUSSIAN, |letter| 400 + letter as u32 % 7 * 40);
    let patterns = dir.path().join("patterns");
    let pattern = |letter| format!("{letter}{}\n", u8::from("аеио".contains(letter)));
    fs::write(&patterns, ('а'..='я').map(pattern).collect::<String>()).unwrap();
    for request in [".fspecial TR X\n", ".special X\n"] {
        let chosen = format!("--hyphen-demerits=0 --patterns={}", patterns.display());
        let sweep = Sweep::justified(request, RUSSIAN, &options, &chosen);
        assert!(sweep.check.filled.spacing.track > 0.2);
        assert!(broken_words(sweep.filled()).len() >= 3);
    }
}

#[test]
fn greek_from_the_symbol_font_is_letterspaced_and_hyphenated() {
    let greek = |c: char| match c {
        'a'..='z' if !"cjqv".contains(c) => format!("\\(*{c}"),
        _ => c.into(),
    };
    let codes = ('a'..='z').map(|letter| format!(".hcode {} {letter}\n", greek(letter)));
    let requests: String = codes.collect();
    let text: String = PROSE.chars().map(greek).collect();
    let sweep = Sweep::justified(&requests, &text, "", "--hyphen-demerits=0");
    // groff adds no hyphen after a glyph of that font, so its points are those of the Latin text.
    let lengths = |(head, tail): (String, String)| [head, tail].map(|part| part.chars().count());
    let allowed: Vec<_> = groffs_points("", PROSE, "")
        .into_iter()
        .map(lengths)
        .collect();
    let used: Vec<_> = broken_words(sweep.filled())
        .into_iter()
        .map(lengths)
        .collect();
    assert!(
        used.len() >= 3 && used.iter().all(|point| allowed.contains(point)),
        "{used:?}"
    );
    assert!(sweep.check.filled.spacing.track > 0.2);
}

#[test]
fn letters_that_groff_builds_from_parts_are_like_any_others() {
    let requests = ".fchar \\[u1E59] r\\h'-0.3m'.\\h'0.05m'\n.hcode \\[u1E59] r\n";
    let text = PROSE.replace('r', "\\[u1E59]");
    let sweep = Sweep::planned(requests, &text, "", EAGER);
    assert!(sweep.lines().iter().any(Line::is_hyphenated));
    let sweep = Sweep::planned(requests, &text, "", "");
    assert!(sweep.check.filled.spacing.rms < sweep.check.plain.spacing.rms / 2.0);
}

#[test]
fn lines_of_ideographs_reach_the_margin() {
    let (_dir, options) = font(CHINESE, |_| 1000);
    let text = format!("{0}{0} {0}{0}\n", CHINESE);
    for request in [".ft X\n", ".special X\n"] {
        let sweep = Sweep::planned(request, &text, &format!("{options} -mzh"), "");
        for (lines, margin) in sweep.copies() {
            for line in &lines[..lines.len() - 1] {
                let short = line.style.ems(margin - line.right);
                assert!((0.0..=0.05).contains(&short), "{short}: {}", line.text);
            }
        }
    }
}

#[test]
fn the_package_that_breaks_ideographs_is_named_if_it_is_missing() {
    for (text, package) in [
        (CHINESE, "-mzh"),
        ("港の測量官は帳簿に水深を書き写した。", "-mja"),
    ] {
        let trial = Trial::sound(format!(".ll 20n\n{text}\n"), "-Kutf8 -Tutf8", "");
        let [(2, reason)] = trial.unplanned()[..] else {
            panic!("{:?}", trial.unplanned());
        };
        assert!(reason.contains(package), "{reason}");
    }
}

#[test]
fn japanese_breaks_where_its_character_classes_allow() {
    let text = "港の測量官は、防波堤の端で「今日の水深」を調べ、帳簿に書き写した。".repeat(6);
    let mut is_changed = false;
    for cells in [20, 22, 24, 26] {
        let document = format!(".ll {cells}n\n.ad l\n{text}\n");
        let trial = Trial::sound(document, "-Kutf8 -Tutf8 -mja", "");
        assert_eq!(trial.unplanned(), []);
        // At some measures groff's own breaks are the best.
        is_changed |= trial.texts() != texts(trial.plain());
        assert_eq!(trial.count("planned_lines"), trial.lines().len());
        let margin = trial.plain().lines.iter().map(|line| line.right).max();
        for Line { text, right, .. } in trial.lines() {
            assert!(Some(*right) <= margin, "{text}");
            assert!(!text.starts_with(['、', '。', '」']) && !text.ends_with('「'));
        }
    }
    assert!(is_changed);
}
