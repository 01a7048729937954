//! Seeded random documents for every package, made of `generated/constructs.txt`. Each is written to
//! real files, and `kpfill --check` compares it with what groff alone makes of them.
//!
//!     KPFILL_SEEDS=0..2000 cargo test --test filling generated::every -- --nocapture
//!
//! A failing document is shrunk and kept, with the command that shows the failure.
//! A seed's document depends on groff's version.

mod author;
mod constructs;
mod document;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;
use std::{env, fs, thread};

use serde_json::Value;

use crate::common::{fill, kpfill_command, run};
use author::{Author, PACKAGES};
use document::Document;

/// Three for each package.
const USUAL_SEEDS: Range<u64> = 0..3 * PACKAGES.len() as u64;
/// Shrinking takes as long as a hundred seeds, so later failures of a kind are kept whole.
const MAX_SHRUNK: usize = 2;
/// With these kpfill may break wherever groff does. The rules of a language, and patterns other than
/// groff's, are kept even if a line is looser for them.
const AS_GROFF: &str = "--no-tie-dashes --no-break-slashes";

fn seeds() -> Range<u64> {
    env::var("KPFILL_SEEDS").map_or(USUAL_SEEDS, |range| {
        let (from, to) = range.split_once("..").expect("KPFILL_SEEDS is FROM..TO");
        from.parse().unwrap()..to.parse().unwrap()
    })
}

/// What is wrong with kpfill's treatment of a document.
struct Fault {
    /// A smaller document has the same fault if this is the same.
    kind: String,
    detail: String,
}

/// kpfill's arguments for a document that has been written to a directory.
fn arguments<'a>(document: &'a Document, inputs: &[&'a str]) -> Vec<&'a str> {
    let withheld = document.withheld_options();
    let mut arguments = vec!["--check", "-ww"];
    arguments.extend(document.kpfill_options.split_whitespace());
    arguments.extend(document.groff_options());
    arguments.retain(|option| !withheld.contains(option));
    arguments.extend(inputs);
    arguments
}

/// What `--check --json` says of a document, unless something is wrong.
fn check(document: &Document) -> Result<Value, Fault> {
    let fault = |kind: &str, detail: &dyn ToString| {
        let (kind, detail) = (kind.into(), detail.to_string());
        Err(Fault { kind, detail })
    };
    let dir = tempfile::tempdir().unwrap();
    let arguments = arguments(document, &document.write(dir.path()));
    let stdin = fs::read(dir.path().join("stdin")).unwrap_or_default();
    let mut command = kpfill_command("--json");
    let ran = run(command.args(arguments).current_dir(&dir), stdin);
    let Ok(found) = serde_json::from_slice::<Value>(&ran.stdout) else {
        return fault("no verdict", &ran.stderr);
    };
    let first = |field: &str| found[field].as_array().unwrap().first();
    if let Some(difference) = first("differences") {
        return fault(difference["kind"].as_str().unwrap(), difference);
    }
    if !ran.stderr.is_empty() {
        return fault("kpfill complains", &ran.stderr);
    }
    let baseline = found["baseline"].as_str().unwrap();
    let withheld = document.withheld_options();
    let words: Vec<&str> = baseline.split(' ').collect();
    let is_used = |option: &&str| match *option {
        "-man" | "-mdoc" if words.contains(&"-mandoc") => true,
        // kpfill follows the files itself.
        "-s" => true,
        option => words.contains(&option),
    };
    if !withheld.iter().all(is_used) {
        return fault("not recognised", &format!("{withheld:?} in {baseline}"));
    }
    let may_add_options = document.needs_decoding || !withheld.is_empty();
    for note in found["notes"].as_array().unwrap() {
        let note = note.as_str().unwrap();
        let adds_options = note.starts_with("groff alone needs more options");
        // groff says this of a ligature in one of mom's PDF bookmarks.
        let is_harmless = note.ends_with("transparently output node at top level");
        if !(may_add_options && adds_options || is_harmless) {
            return fault("not a full check", &note);
        }
    }
    match first("looser") {
        Some(line) => match as_groff(document) {
            Some(plainer) => check(&plainer),
            None => fault("looser than groff", line),
        },
        _ if found["stats"]["planned_lines"].as_u64() < Some(2) => {
            fault("nothing planned", &found["stats"])
        }
        _ => Ok(found),
    }
}

/// The document with [`AS_GROFF`] for its language's rules, unless it has that already.
fn as_groff(document: &Document) -> Option<Document> {
    let options = document.kpfill_options.split_whitespace();
    let kept = Vec::from_iter(options.filter(|option| !option.starts_with("--language")));
    (!document.kpfill_options.ends_with(AS_GROFF)).then(|| Document {
        kpfill_options: format!("{} {AS_GROFF}", kept.join(" ")),
        ..document.clone()
    })
}

/// Keeps a failing document, and says how to see the failure again.
fn keep(seed: u64, mut document: Document, mut fault: Fault, shrinks: bool) -> String {
    // Any document has nothing to plan once it is small enough.
    if shrinks && fault.kind != "nothing planned" {
        document = document.shrunk(|smaller| {
            let same = check(smaller).err().filter(|new| new.kind == fault.kind);
            same.map(|new| fault = new).is_some()
        });
    }
    let dir = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("generated/{seed}"));
    _ = fs::remove_dir_all(&dir);
    fs::create_dir_all(&dir).unwrap();
    let inputs = document.write(&dir);
    let quote = |word: &&str| format!("'{}'", word.replace('\'', r"'\''"));
    let words: Vec<_> = arguments(&document, &inputs).iter().map(quote).collect();
    let stdin = if dir.join("stdin").exists() {
        " <stdin"
    } else {
        ""
    };
    let command = format!("kpfill {}{stdin}", words.join(" "));
    fs::write(dir.join("command"), format!("{command}\n")).unwrap();
    let names = BTreeSet::from_iter(document.parts.iter().map(|part| part.name));
    let Fault { kind, detail } = fault;
    format!(
        "seed {seed}: {kind}: {}\n  made of {names:?}\n  cd {} && {command}",
        detail.trim_end(),
        dir.display()
    )
}

#[derive(Default)]
struct Totals {
    planned: u64,
    left: usize,
    /// The sums of the figure `rms`, for groff and for kpfill.
    rms: [f64; 2],
    /// The seeds that have failed, by the kind of fault.
    failed: BTreeMap<String, Vec<u64>>,
}

#[test]
fn every_document_is_set_as_groff_alone_sets_it() {
    let (queue, totals) = (Mutex::new(seeds()), Mutex::new(Totals::default()));
    let next = || queue.lock().unwrap().next();
    let work = || {
        while let Some(seed) = next() {
            let document = Author::new(seed).document();
            let checked = check(&document);
            let mut totals = totals.lock().unwrap();
            match checked {
                Ok(found) => {
                    totals.planned += found["stats"]["planned_paragraphs"].as_u64().unwrap();
                    totals.left += found["stats"]["unplanned"].as_array().unwrap().len();
                    for (sum, setting) in totals.rms.iter_mut().zip(["groff", "kpfill"]) {
                        *sum += found[setting]["rms"].as_f64().unwrap();
                    }
                }
                Err(fault) => {
                    let alike = totals.failed.entry(fault.kind.clone()).or_default();
                    alike.push(seed);
                    let shrinks = alike.len() <= MAX_SHRUNK;
                    drop(totals);
                    println!("{}", keep(seed, document, fault, shrinks));
                }
            }
        }
    };
    let workers = thread::available_parallelism().map_or(1, usize::from);
    thread::scope(|scope| (0..workers).for_each(|_| _ = scope.spawn(work)));
    let Totals {
        planned,
        left,
        rms: [plain, filled],
        failed,
    } = totals.into_inner().unwrap();
    println!(
        "seeds {:?}: {planned} paragraphs planned, {left} left to groff",
        seeds()
    );
    assert!(failed.is_empty(), "some seeds failed: {failed:?}");
    // A handful of documents may happen to be hard ones.
    if seeds().count() >= PACKAGES.len() {
        assert!(planned > 9 * left as u64);
        assert!(filled < 0.8 * plain, "rms {filled} against groff's {plain}");
    }
}

#[test]
fn with_nothing_planned_the_output_is_the_input() {
    let regions =
        ".TS\nl.\nT{\nin a block\nT}\n.TE\n.EQ\na + b\n.EN\n.PS\nbox\n.PE\n.ig\n\\\n..\n\n";
    let guard = String::from_utf8(fill(".br\n", "-ms")).unwrap();
    for seed in (0..8).map(|count| count * PACKAGES.len() as u64) {
        // Included files, citations and accents are rewritten even where nothing is planned.
        let mut parts = Author::new(seed).document().parts;
        parts.retain(|part| part.files.is_empty() && part.text.is_ascii());
        parts.retain(|part| !part.options.contains(&"-R".into()));
        let text = String::from_iter(parts.iter().map(|part| part.text.as_str()));
        let document = [&text, regions, &text].concat();
        let filled = String::from_utf8(fill(&document, "-ms --no-enabled")).unwrap();
        let body = filled.strip_prefix(guard.strip_suffix(".br\n").unwrap());
        let lines = body.unwrap_or(&filled).split_inclusive('\n');
        let kept: String = lines.filter(|line| !line.starts_with(".lf ")).collect();
        assert_eq!(kept, document, "seed {seed}");
    }
}
