//! `--pages`, judged by where groff really puts the lines.

use fastrand::Rng;

use crate::common::{Line, PROSE, Proof, fill, kpfill};
use crate::outcome::fill_planned;
use crate::trial::Trial;

/// Words that stand only at the ends of a paragraph, and are too short to hyphenate.
const FIRST: &str = "Now";
const LAST: &str = "too.";

const MS: &str = "-ms -rLL=20P";
const NOTE: &str =
    ".FS\nA note on the paragraph, long enough to need a second line of its own.\n.FE\n";
const SHORT_PAGES: &str = ".pl 30P\n";

fn paragraph(random: &mut Rng, words: usize) -> String {
    let stock: Vec<&str> = PROSE.split_whitespace().collect();
    let text: Vec<&str> = (0..words)
        .map(|_| stock[random.usize(..stock.len())])
        .collect();
    format!("{FIRST} {} {LAST}\n", text.join(" "))
}

/// Paragraphs of many lengths, each after the next of the `openings` in turn.
fn book(preamble: &str, openings: &[&str], seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let paragraphs = openings.iter().cycle().take(60).map(|opening| {
        let words = random.usize(35..90);
        format!("{opening}{}", paragraph(&mut random, words))
    });
    preamble.to_owned() + &String::from_iter(paragraphs)
}

/// The lines of running text in each column: no heads, headings or footnotes.
fn columns(trial: &Trial) -> Vec<Vec<&Line>> {
    let lines = trial.lines();
    let first = lines.iter().find(|line| line.text.starts_with(FIRST));
    let style = &first.unwrap().style;
    let is_text = |line: &&Line| {
        (&line.style.font, line.style.size) == (&style.font, style.size)
            && line.text.contains(char::is_lowercase)
    };
    let text: Vec<&Line> = lines.iter().filter(is_text).collect();
    let columns = text.chunk_by(|one, next| one.page == next.page && one.y < next.y);
    columns.map(<[_]>::to_vec).collect()
}

/// The page and the name of each fault.
fn faults(trial: &Trial) -> Vec<(usize, &'static str)> {
    let columns = columns(trial);
    let faults = columns.windows(2).flat_map(|pair| {
        let (foot, head) = (pair[0][pair[0].len() - 1], pair[1][0]);
        [
            (foot.text.starts_with(FIRST), "orphan"),
            (head.text.ends_with(LAST), "widow"),
            (foot.is_hyphenated(), "hyphen"),
        ]
        .map(|(is_found, fault)| is_found.then_some((foot.page, fault)))
    });
    faults.flatten().collect()
}

/// The faults that `--stats` lists as mended, or as not.
fn listed(trial: &Trial, mended: bool) -> Vec<(usize, &str)> {
    let all = trial.stats["pages"].as_array().unwrap().iter();
    all.filter(|fault| fault["mended"] == mended)
        .map(|fault| (fault["page"].as_u64(), fault["fault"].as_str()))
        .map(|(page, fault)| (page.unwrap() as usize, fault.unwrap()))
        .collect()
}

/// Those of them that [`faults`] can find.
fn at_turns(trial: &Trial, mended: bool) -> Vec<(usize, &str)> {
    let mut all = listed(trial, mended);
    all.retain(|(_, fault)| ["widow", "orphan", "hyphen"].contains(fault));
    all
}

/// Asserts that, given a free hand, 19 faults in 20 go and the list is true, with no change to the
/// leading or the depth of the page.
#[track_caller]
fn assert_mended(preamble: &str, openings: &[&str], options: &str) {
    // Where pages end differs between versions of groff.
    let books = (1..20).map(|seed| book(preamble, openings, seed));
    let (before, document) = books
        .map(|document| (Trial::planned(&document, options, ""), document))
        .find(|(trial, _)| faults(trial).len() >= 3)
        .expect("a book with faults to mend");
    let after = Trial::planned(
        document,
        options,
        "--pages --page-limit=1000000 --allow-looser",
    );
    let (found, left) = (faults(&before), faults(&after));
    assert!(left.len() <= found.len() / 20, "{found:?} became {left:?}");
    assert_eq!(at_turns(&after, false), left);
    assert_eq!(at_turns(&after, true).len(), found.len() - left.len());

    let grid = |trial: &Trial| {
        let columns = columns(trial);
        let pairs = columns.iter().flat_map(|column| column.windows(2));
        let leading = pairs.map(|pair| pair[1].y - pair[0].y).min().unwrap();
        let depth = columns.iter().flatten().map(|line| line.y).max().unwrap();
        (leading, depth)
    };
    let [(leading, depth), mended] = [&before, &after].map(grid);
    assert!(mended.0 == leading && mended.1 < depth + leading);
}

#[test]
fn in_ms() {
    assert_mended(SHORT_PAGES, &[".PP\n"], MS);
}

#[test]
fn in_me() {
    assert_mended(".pl 30P\n.ll 20P\n", &[".pp\n"], "-me");
}

#[test]
fn in_mom() {
    let preamble = ".PRINTSTYLE TYPESET\n.PAGELENGTH 32P\n.LL 20P\n.PT_SIZE 10\n.LS 12\n.START\n";
    assert_mended(preamble, &[".PP\n"], "-mom -Wreg");
}

#[test]
fn with_footnotes() {
    assert_mended(
        SHORT_PAGES,
        &[".PP\n", ".PP\n", &format!(".PP\n{NOTE}")],
        MS,
    );
}

/// From groff 1.23, ms ends the page before the last line if its note has no room.
#[test]
fn widows_around_a_note_that_ends_a_paragraph_are_listed() {
    for seed in 1..4 {
        let document = book(
            SHORT_PAGES,
            &[".PP\n", ".PP\n", &format!("{NOTE}.PP\n")],
            seed,
        );
        let trial = Trial::planned(document, MS, "--pages");
        let mut found = faults(&trial);
        found.retain(|(_, fault)| *fault != "hyphen");
        assert_eq!(found, listed(&trial, false));
    }
}

/// me's mark makes its line higher, and a note without room ends the column with no `.ne`.
#[test]
fn with_footnotes_in_me() {
    let note = ".pp\nNow here\\**\n.(f\n\\** A note on the paragraph.\n.)f\n";
    assert_mended(
        ".pl 34P\n.ll 20P\n.hy 4\n",
        &[".pp\n", ".pp\n", ".pp\n", note],
        "-me",
    );
}

/// The number of the paragraph, for each column that ends in a hyphen.
fn hyphenated_feet(trial: &Trial) -> Vec<usize> {
    let (mut paragraph, mut feet) = (0, Vec::new());
    for column in columns(trial) {
        paragraph += column
            .iter()
            .filter(|line| line.text.starts_with(FIRST))
            .count();
        feet.extend(
            column[column.len() - 1]
                .is_hyphenated()
                .then_some(paragraph),
        );
    }
    feet
}

#[test]
fn hyphens_leave_the_foot_though_groff_would_allow_them() {
    let document = book(".pl 20P\n.nr HY 4\n", &[".PP\n"], 1);
    let [before, after] =
        ["", "--pages"].map(|mode| Trial::planned(&document, "-ms -rLL=14P", mode));
    let hyphens = |all: Vec<(usize, &str)>| all.iter().filter(|it| it.1 == "hyphen").count();
    let (found, left) = (hyphens(faults(&before)), hyphens(faults(&after)));
    assert!(left < found, "{found} became {left}");
    assert_eq!(at_turns(&after, false), faults(&after));
    // One that is left may be in another paragraph than any of those that were found.
    let (mut gone, stayed) = (hyphenated_feet(&before), hyphenated_feet(&after));
    assert_eq!([gone.len(), stayed.len()], [found, left]);
    gone.retain(|paragraph| !stayed.contains(paragraph));
    assert_eq!(hyphens(listed(&after, true)), gone.len());
}

/// Asserts that a book whose `opening` leaves the line `last` at a page foot no longer does.
#[track_caller]
fn assert_not_stranded(opening: &str, last: &str, fault: &str) {
    let stranded = |trial: &Trial| {
        let is_stranded = |pair: &&[Line]| pair[0].text == last && pair[1].page > pair[0].page;
        trial.lines().windows(2).filter(is_stranded).count()
    };
    let set = |document: &str, mode| Trial::sound(document, &format!("-t {MS}"), mode);
    let books = (1..20).map(|seed| book(SHORT_PAGES, &[".PP\n", opening], seed));
    let (found, document) = books
        .map(|document| (stranded(&set(&document, "")), document))
        .find(|(found, _)| *found > 0)
        .expect("a book with a fault to mend");
    let after = set(&document, "--pages");
    assert_eq!(stranded(&after), 0);
    let mended = listed(&after, true);
    assert_eq!(
        mended.iter().filter(|it| it.1 == fault).count(),
        found,
        "{mended:?}"
    );
}

#[test]
fn a_heading_that_asks_for_no_room_is_not_stranded() {
    assert_not_stranded(
        ".LP\n\\fBA heading\\fP\n.LP\n",
        "A heading",
        "stranded heading",
    );
}

#[test]
fn a_tables_head_is_not_stranded() {
    let table = format!(
        ".TS\nl l.\nPlace\tDepth\n{}.TE\n.LP\n",
        "Quay\t4\n".repeat(4)
    );
    assert_not_stranded(&table, "Place Depth", "stranded table head");
}

/// The lines that begin with `Head` and end a page.
fn stranded_heads(proof: &Proof) -> Vec<&str> {
    let pairs = proof.lines.windows(2);
    let last = pairs
        .filter(|pair| pair[1].page > pair[0].page)
        .map(|pair| &*pair[0].text);
    last.filter(|text| text.starts_with("Head")).collect()
}

/// Asserts that no `head` ends a page, at many lengths of page, though no paragraph can vary.
#[track_caller]
fn assert_kept_with_text(head: &str) {
    let mut found = 0;
    for picas in 24..29 {
        let mut random = Rng::with_seed(picas);
        let section = |_| {
            let words = random.usize(5..40);
            format!("{head}.LP\n{}", paragraph(&mut random, words))
        };
        let sections = String::from_iter((0..25).map(section));
        let document =
            format!(".pl {picas}P\n.ds CH\n.de H\n.sp\n.B \\\\$1\n.br\n..\n.LP\n{PROSE}{sections}");
        let trial = Trial::sound(document, "-t -ms", "--pages --algorithm=schaffter");
        assert_eq!(stranded_heads(trial.filled()), [""; 0], "at {picas} picas");
        assert!(
            !listed(&trial, false)
                .iter()
                .any(|it| it.1.starts_with("stranded"))
        );
        found += stranded_heads(trial.plain()).len();
    }
    assert!(found > 0, "groff alone strands none");
}

fn table(head: &str, row: &str) -> String {
    format!(".TS\nl l.\n{head}\tDepth\n_\n{}.TE\n", row.repeat(3))
}

#[test]
fn a_heading_is_kept_with_its_text_however_it_is_made() {
    for heading in [
        ".LP\n\\fBHeading\\fP\n",
        ".LP\n\\s+2Heading\\s0\n",
        ".sp\n.ce\n\\fBHeading\\fP\n",
        ".H Heading\n.H Heading\n",
    ] {
        assert_kept_with_text(heading);
    }
}

#[test]
fn a_heading_after_a_table_or_display_is_kept_with_its_text() {
    assert_kept_with_text(&format!("{}.H Heading\n", table("Head", "Quay\t4\n")));
    assert_kept_with_text(".nf\nverse\nverse\nverse\n.fi\n.H Heading\n");
}

#[test]
fn a_tables_head_is_kept_with_its_first_row() {
    let plain = table("Head", "Quay\t4\n");
    assert_kept_with_text(&plain.repeat(2));
    assert_kept_with_text(&format!(".H Heading\n{plain}"));
    assert_kept_with_text(&table(
        "Head",
        "Quay\tT{\nfour\n.br\nor five\n.br\nfathoms\nT}\n",
    ));
}

/// Asserts that the line of `opening` that begins with `Head` may end a page, and is no fault there.
#[track_caller]
fn assert_no_heading(opening: &str) {
    let is_at_foot = |picas| {
        let document = book(&format!(".pl {picas}P\n.ds CH\n"), &[".PP\n", opening], 1);
        let trial = Trial::sound(document, "-t -ms", "--pages");
        let faults = trial.stats["pages"].to_string();
        assert!(!faults.contains("heading"), "{faults}");
        !stranded_heads(trial.filled()).is_empty()
    };
    assert!((24..40).any(is_at_foot));
}

#[test]
fn a_bold_caption_stays_under_its_table() {
    let table = table("Place", "Quay\t4\n");
    assert_no_heading(&format!("{table}.sp\n.ce\n\\fBHead count\\fP\n.PP\n"));
}

#[test]
fn a_short_paragraph_over_smaller_type_is_no_heading() {
    assert_no_heading(".LP\nHead words\n.LP\n.ps 8\nA quotation.\n.LP\n");
}

#[test]
fn a_bold_line_that_closes_a_chapter_is_no_heading() {
    let chapter = format!(".LP\n{PROSE}.ce\n\\fBHead of the quay\\fP\n");
    let lines = Trial::planned(&chapter, MS, "").lines().len();
    let opening = ".de Chapter\n.if \\\\n(nl>1i .bp\n.rs\n.sp 8\n..\n";
    let document = format!(".pl {lines}v+2i\n.ds CH\n{opening}{chapter}.Chapter\n.LP\nend\n");
    let trial = Trial::planned(document, MS, "--pages");
    assert_eq!(listed(&trial, true), []);
    let closing = trial
        .lines()
        .iter()
        .find(|line| line.text.starts_with("Head"));
    assert_eq!(closing.unwrap().page, 1);
}

#[test]
fn faults_in_stored_text_are_listed() {
    // A paragraph of one line has no guard, and so no mark of its own.
    let text = book("", &[".PP\n", ".PP\none line\n.PP\n"], 1);
    let document = format!("{SHORT_PAGES}.nr HY 0\n.de Text\n{text}..\n.Text\n.PP\nend\n");
    let trial = Trial::planned(document, MS, "--pages");
    let found = faults(&trial);
    assert!(!found.is_empty());
    assert_eq!(at_turns(&trial, false), found);
    let reason = trial.stats["pages"][0]["reason"].as_str().unwrap();
    assert!(reason.contains("stored text"), "{reason}");
}

#[test]
fn letterspacing_passes_its_usual_limit_only_by_what_is_allowed_for_pages() {
    let document = book(".pl 20P\n", &[".PP\n"], 1);
    let widest = |options| {
        let trial = Trial::planned(&document, "-ms -rLL=16P", options);
        trial.lines().iter().map(|line| line.track.abs()).max()
    };
    assert_eq!(widest("--pages"), Some(250));
    assert_eq!(widest("--pages --page-track=0"), Some(200));
    assert_eq!(
        widest("--pages --min-track=-0.01m --max-track=0.01m"),
        Some(100)
    );
}

#[test]
fn a_fault_is_listed_under_the_number_that_its_page_bears() {
    // As mom does, the document keeps a count of its own.
    let head = ".nr folio 100 1\n.de PT\n.tl ''\\\\n+[folio]''\n..\n";
    let trial = Trial::planned(
        book(&format!("{SHORT_PAGES}{head}"), &[".PP\n"], 1),
        MS,
        "--pages --page-limit=0",
    );
    let folio = |page| {
        let head = trial.lines().iter().find(|line| line.page == page);
        head.unwrap().text.parse().unwrap()
    };
    let found: Vec<_> = faults(&trial)
        .iter()
        .map(|&(page, fault)| (folio(page), fault))
        .collect();
    assert!(found.first().is_some_and(|&(page, _)| page > 100));
    assert_eq!(at_turns(&trial, false), found);
}

#[test]
fn the_limit_that_is_advised_does_mend_the_page() {
    let document = book(SHORT_PAGES, &[".PP\n"], 1);
    let trial = Trial::planned(&document, MS, "--pages --page-limit=0");
    let first = &trial.stats["pages"][0];
    assert!(
        first["reason"].as_str().unwrap().contains("page limit"),
        "{first}"
    );
    let option = first["advice"]
        .as_str()
        .unwrap()
        .strip_prefix("try ")
        .unwrap();
    assert_eq!(
        faults(&Trial::planned(&document, MS, &format!("--pages {option}"))),
        []
    );
}

#[test]
fn stored_text_keeps_its_place_among_the_paragraphs() {
    let preamble = format!("{SHORT_PAGES}.de Motto\n.LP\n.ft I\n{PROSE}.ft\n..\n.Motto\n");
    assert_mended(&preamble, &[".PP\n"], MS);
}

#[test]
fn with_headings() {
    let openings = [".SH\nA heading\n.LP\n", ".PP\n", ".PP\n", ".PP\n"];
    assert_mended(SHORT_PAGES, &openings, MS);
}

#[test]
fn with_keeps() {
    let keep = ".KS\n.LP\n.nf\n.ft I\nthree lines\nthat are kept\ntogether\n.ft\n.fi\n.KE\n.PP\n";
    assert_mended(SHORT_PAGES, &[".PP\n", ".PP\n", ".PP\n", keep], MS);
}

#[test]
fn in_two_columns() {
    assert_mended(".pl 30P\n.2C\n", &[".PP\n"], "-ms -rLL=39P");
}

#[test]
fn a_chapters_last_line_or_two_are_pulled_back() {
    let mut pulled_back = 0;
    for words in (40..=64).step_by(8) {
        let mut random = Rng::with_seed(2);
        let paragraphs = [70, 70, 70, 70, words].map(|words| paragraph(&mut random, words));
        let chapter = format!(".PP\n{}", paragraphs.join(".PP\n"));
        let lines = Trial::planned(&chapter, MS, "").lines().len();
        let page = format!(".pl {}v+2i\n", lines - 1);
        let document = format!("{page}{chapter}.bp\n{chapter}");
        let options = format!("{MS} -rPD=0");
        let [before, after] = ["", "--pages"].map(|mode| Trial::planned(&document, &options, mode));
        let depths = |trial| columns(trial).iter().map(Vec::len).collect::<Vec<_>>();
        assert!(
            matches!(depths(&before)[..], [_, 1..=2, _, 1..=2]),
            "{:?}",
            depths(&before)
        );
        let short = depths(&after).into_iter().filter(|&depth| depth <= 2);
        assert!(short.count() <= listed(&after, false).len());
        pulled_back += 4 - depths(&after).len();
    }
    assert!(pulled_back >= 6, "{pulled_back} of 8");
}

#[test]
fn what_costs_more_than_the_limit_is_listed_and_left() {
    let document = book(SHORT_PAGES, &[".PP\n"], 1);
    let trial = Trial::planned(&document, MS, "--pages --page-limit=0");
    let mut left = listed(&trial, false);
    left.retain(|fault| fault.1 != "short last page");
    assert!(!left.is_empty());
    assert_eq!(faults(&trial), left);
    let told = kpfill(&document, &format!("{MS} --pages --page-limit=0 --stats")).stderr;
    let (page, fault) = left[0];
    assert!(
        told.contains(&format!(
            ": page {page}: {fault}, not mended\n  the cure would"
        )),
        "{told}"
    );
}

#[test]
fn the_usual_limit_mends_pages_at_little_cost_to_the_spacing() {
    let document = book(SHORT_PAGES, &[".PP\n"], 1);
    let [before, after] = ["", "--pages"].map(|mode| Trial::planned(&document, MS, mode));
    assert!(faults(&after).len() < faults(&before).len());
    let [was, is] = [&before, &after].map(|trial| trial.check.filled.spacing.rms);
    assert!(is < 1.25 * was, "{was} became {is}");
}

#[test]
fn the_result_is_the_same_each_time() {
    let (document, options) = (book(SHORT_PAGES, &[".PP\n"], 1), format!("{MS} --pages"));
    let mended = fill(&document, &options);
    assert!(mended != fill(&document, MS), "nothing is mended");
    assert!(mended == fill(&document, &options));
}

#[test]
fn pages_without_a_fault_are_not_changed() {
    let document = format!(".PP\n{PROSE}.PP\n{PROSE}");
    assert!(fill_planned(&document, &format!("{MS} --pages"), 2) == fill(&document, MS));
}
