//! The `tex` preset against the real program, on paragraphs made of rules so that no font counts.
//!
//! The two traces must be the same line for line, which covers every feasible break, its badness
//! and demerits, and every node. The chosen breaks are read from the boxes that TeX builds.

use std::fmt::Write;
use std::process::Command;

use fastrand::Rng;

use super::plan;
use super::{paragraph, policy};
use crate::linebreak::item::{Discretionary, Glue, Item, Join, Material, Order};
use crate::linebreak::{Layout, Policy, Shape, Tier, Trace};
use crate::report::trace::render;
use crate::units::Units;

const PARAGRAPHS: u64 = 2500;
const POINT: i64 = 65_536;

struct Case {
    items: Vec<Item>,
    shape: Shape,
    /// The shape as TeX is told it.
    shape_setting: String,
    policy: Policy,
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Whole points make ties, which test the order of the search.
fn length(rng: &mut Rng, points: std::ops::Range<i64>, coarse: bool) -> Units {
    Units(rng.i64(points) * POINT + if coarse { 0 } else { rng.i64(0..POINT) })
}

fn rule(width: Units) -> Material {
    Material {
        width,
        ..Material::default()
    }
}

fn glue(rng: &mut Rng, coarse: bool) -> Glue {
    let infinite = [Order::Fil, Order::Fill, Order::Filll];
    Glue {
        is_held: false,
        width: length(rng, 3..5, coarse),
        stretch: length(rng, 1..5, coarse) * pick(rng, &[1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, -1]),
        shrink: length(rng, 0..3, coarse),
        stretch_order: match rng.u8(..150) {
            0 => pick(rng, &infinite),
            _ => Order::Finite,
        },
        shrink_order: match rng.u16(..3000) {
            0 => Order::Fil,
            _ => Order::Finite,
        },
    }
}

fn discretionary(rng: &mut Rng, coarse: bool) -> Item {
    let pattern = Join::Pattern {
        before: 2,
        after: 3,
        in_compound: false,
    };
    let join = pick(rng, &[pattern, pattern, Join::Marked, Join::Explicit]);
    let mut maybe = |present: u8| {
        let width = length(rng, 1..6, coarse);
        rule(width * i64::from(rng.u8(..4) < present))
    };
    Item::Discretionary(Discretionary {
        hyphen: maybe(if join == Join::Explicit { 0 } else { 4 }).width,
        hang: 0,
        replace: maybe(1),
        join,
    })
}

fn items(rng: &mut Rng, words: usize, coarse: bool) -> Vec<Item> {
    let piece = |rng: &mut Rng| {
        let widest = if rng.u16(..400) == 0 { 300 } else { 22 };
        Item::Box(rule(length(rng, 4..widest, coarse)))
    };
    let mut items = vec![piece(rng)];
    for _ in 0..words {
        while rng.u8(..3) == 0 {
            items.extend([discretionary(rng, coarse), piece(rng)]);
        }
        let penalty = Item::Penalty(pick(rng, &[10_000, 10_000, 500, 30, 0, -30, -900]));
        match rng.u8(..120) {
            0 => items.push(Item::Penalty(-10_000)),
            1..8 => items.push(penalty),
            8..11 => items.extend([Item::Glue(glue(rng, coarse)), penalty]),
            11..15 => items.push(Item::Kern(length(rng, -2..4, coarse))),
            15..17 => items.push(super::split(Join::Explicit)),
            _ => {}
        }
        items.extend([Item::Glue(glue(rng, coarse)), piece(rng)]);
    }
    items
}

fn shape(rng: &mut Rng, coarse: bool) -> (Shape, String) {
    let full = length(rng, 70..330, coarse);
    let mut setting = format!("\\hsize{full}sp");
    let (first, rest) = match rng.u8(..6) {
        0 | 1 => {
            let lines = rng.usize(1..6);
            let first: Vec<_> = (0..lines).map(|_| length(rng, 70..330, coarse)).collect();
            write!(setting, "\\parshape{}", lines + 1).unwrap();
            for measure in first.iter().chain([&full]) {
                write!(setting, " 0pt {measure}sp").unwrap();
            }
            (first, full)
        }
        2 => {
            let (indent, after) = (length(rng, 1..30, coarse), rng.i32(-3..4));
            write!(setting, "\\hangindent{indent}sp\\hangafter{after} ").unwrap();
            let (early, late) = if after < 0 {
                (full - indent, full)
            } else {
                (full, full - indent)
            };
            (vec![early; after.unsigned_abs() as usize], late)
        }
        _ => (Vec::new(), full),
    };
    (Shape { first, rest }, setting)
}

fn case(seed: u64, base: &Policy) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let coarse = rng.bool();
    let mut policy = base.clone();
    policy.looseness = pick(rng, &[0, 0, 0, 0, 0, 1, -1, 2, -2]);
    policy.tolerance = pick(rng, &[50, 200, 200, 500, 1000, 3000, 10_000]);
    let tex = &mut policy.tex;
    tex.pretolerance = pick(rng, &[-1, 20, 100, 100, 400]);
    tex.emergency_stretch = length(rng, 2..40, coarse) * i64::from(rng.u8(..3) > 0);
    tex.line_penalty = pick(rng, &[10, 10, 0, 100, -20]);
    tex.hyphen_penalty = pick(rng, &[50, 50, 0, 700, -40, 10_000]);
    tex.ex_hyphen_penalty = pick(rng, &[50, 0, 300]);
    tex.double_hyphen_demerits = pick(rng, &[10_000, 0, 3000, -500]);
    tex.final_hyphen_demerits = pick(rng, &[5000, 0, 90_000]);
    tex.adj_demerits = pick(rng, &[10_000, 0, 100, -2000]);
    for skip in [
        &mut tex.left_skip,
        &mut tex.right_skip,
        &mut tex.par_fill_skip,
    ] {
        if rng.u8(..6) == 0 {
            *skip = glue(rng, coarse);
            skip.stretch = skip.stretch * rng.i64(1..12);
            skip.stretch_order = pick(rng, &[Order::Finite, Order::Finite, Order::Fill]);
        }
    }
    // Where every line is feasible, the trace of a long paragraph runs to megabytes.
    let is_ragged = tex
        .left_skip
        .stretch_order
        .max(tex.right_skip.stretch_order)
        > Order::Finite;
    let words = rng.usize(..if is_ragged { 14 } else { 60 });
    let mut items = items(rng, words, coarse);
    // TeX loses track of totals from 2 to the 30th, which eleven infinitely bad lines reach.
    if policy.tolerance == 10_000 {
        let is_box = |item: &Item| matches!(item, Item::Box(_));
        while items.iter().filter(|item| !is_box(item)).count() > 9
            || !items.last().is_some_and(is_box)
        {
            items.pop();
        }
    }
    let (shape, shape_setting) = shape(rng, coarse);
    Case {
        items,
        shape,
        shape_setting,
        policy,
    }
}

fn spell(glue: &Glue) -> String {
    let amount = |amount: Units, order| match order {
        Order::Finite => format!("{amount}sp"),
        _ => {
            let ells = "l".repeat(order as usize);
            format!("{:.7}fi{ells}", amount.0 as f64 / POINT as f64)
        }
    };
    let stretch = amount(glue.stretch, glue.stretch_order);
    let shrink = amount(glue.shrink, glue.shrink_order);
    format!("{}sp plus{stretch} minus{shrink}\\relax", glue.width)
}

/// Each box is a rule as high as its index, so a line's height names the last box on it. The text
/// before a discretionary break is as high as the discretionary's index.
fn write_paragraph(source: &mut String, case: &Case, with_patterns: bool) {
    let (policy, tex) = (&case.policy, &case.policy.tex);
    let pretolerance = if with_patterns { -1 } else { tex.pretolerance };
    let settings = [
        ("looseness", i64::from(policy.looseness)),
        ("tolerance", policy.tolerance.into()),
        ("pretolerance", pretolerance.into()),
        ("linepenalty", tex.line_penalty.into()),
        ("hyphenpenalty", tex.hyphen_penalty.into()),
        ("exhyphenpenalty", tex.ex_hyphen_penalty.into()),
        ("doublehyphendemerits", tex.double_hyphen_demerits),
        ("finalhyphendemerits", tex.final_hyphen_demerits),
        ("adjdemerits", tex.adj_demerits),
    ];
    *source += "\\message{^^JPARAGRAPH^^J}\\setbox0\\vbox{";
    for (name, value) in settings {
        write!(source, "\\{name}{value} ").unwrap();
    }
    let [left, right, fill] = [&tex.left_skip, &tex.right_skip, &tex.par_fill_skip].map(spell);
    let (emergency, shape) = (tex.emergency_stretch, &case.shape_setting);
    write!(
        source,
        "\\leftskip{left}\\rightskip{right}\\parfillskip{fill}"
    )
    .unwrap();
    writeln!(source, "\\emergencystretch{emergency}sp{shape}\\noindent").unwrap();
    for (index, item) in case.items.iter().enumerate() {
        let rule = |width: Units, height: usize| match width.0 {
            0 => String::new(),
            width => format!("\\vrule width{width}sp height{height}sp"),
        };
        *source += &match item {
            Item::Box(material) => rule(material.width, index),
            Item::Glue(glue) => format!("\\hskip{}", spell(glue)),
            Item::Kern(width) => format!("\\kern{width}sp"),
            Item::Penalty(penalty) => format!("\\penalty{penalty}"),
            Item::Discretionary(d) if !with_patterns && matches!(d.join, Join::Pattern { .. }) => {
                rule(d.replace.width, 0)
            }
            Item::Discretionary(d) => {
                let (hyphen, replace) = (rule(d.hyphen, index), rule(d.replace.width, 0));
                format!("\\discretionary{{{hyphen}}}{{}}{{{replace}}}")
            }
        };
        *source += "\\relax\n";
    }
    *source += "\\par\\heights}\n";
}

const PREAMBLE: &str = r"\catcode`\{=1 \catcode`\}=2 \catcode`\^=7 \newlinechar=10
\batchmode \tracingparagraphs=1 \hbadness=10000 \hfuzz=16000pt
\def\heights{\unskip\unpenalty\setbox2\lastbox
  \ifvoid2 \else\message{^^JLINE \number\ht2^^J}\expandafter\heights\fi}
";

fn run_tex(cases: &[Case]) -> String {
    let mut source = PREAMBLE.to_owned();
    for case in cases {
        write_paragraph(&mut source, case, false);
        write_paragraph(&mut source, case, true);
    }
    source += "\\end\n";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("cases.tex"), source).unwrap();
    let mut tex = Command::new("tex");
    tex.args(["-ini", "cases.tex"]).current_dir(&folder);
    tex.output().expect("this test needs the tex program");
    std::fs::read_to_string(folder.path().join("cases.log")).unwrap()
}

fn steps(trace: &str) -> impl Iterator<Item = &str> {
    trace.lines().filter(|line| line.starts_with('@'))
}

/// TeX's trace and line heights. Rules cannot be hyphenated, so each paragraph was set twice:
/// without its pattern breaks for the first pass, and with them for the others.
fn expected<'a>(case: &Case, plain: &'a str, hyphenated: &'a str) -> (Vec<&'a str>, Vec<usize>) {
    let mut trace = Vec::new();
    let mut decisive = hyphenated;
    if case.policy.tex.pretolerance >= 0 {
        trace.extend(steps(plain).take_while(|&step| step != "@secondpass"));
        if !plain.contains("@secondpass") {
            decisive = plain;
        }
    }
    if std::ptr::eq(decisive, hyphenated) {
        trace.push("@secondpass");
        trace.extend(steps(hyphenated));
    }
    let heights = decisive
        .lines()
        .filter_map(|line| line.strip_prefix("LINE "));
    (trace, heights.rev().map(|n| n.parse().unwrap()).collect())
}

fn heights(items: &[Item], layout: &Layout) -> Vec<usize> {
    let height = |start: usize, end: usize| match items.get(end) {
        Some(Item::Discretionary(choice)) if choice.hyphen > Units::ZERO => end,
        _ => (start..end)
            .rfind(|&i| matches!(items[i], Item::Box(_)))
            .unwrap_or(0),
    };
    layout
        .lines
        .iter()
        .map(|l| height(l.start, l.end))
        .collect()
}

#[test]
fn every_step_and_break_is_the_same_as_in_tex() {
    let base = policy("preset=tex allow-overfull=on");
    let cases: Vec<_> = (0..PARAGRAPHS).map(|seed| case(seed, &base)).collect();
    let log = run_tex(&cases);
    let logs: Vec<_> = log.split("PARAGRAPH\n").skip(1).collect();
    assert_eq!(logs.len(), 2 * cases.len());
    let mut passes = [0; 3];
    for (seed, (case, logs)) in cases.iter().zip(logs.chunks(2)).enumerate() {
        let mut paragraph = paragraph(&case.items, 0);
        paragraph.shape = case.shape.clone();
        let mut trace = Trace::default();
        let layout = plan(&paragraph, &case.policy, Some(&mut trace));
        let ours = render(&trace, &Default::default());
        let (theirs, their_heights) = expected(case, logs[0], logs[1]);
        for (number, (ours, theirs)) in steps(&ours).zip(&theirs).enumerate() {
            assert_eq!(ours, *theirs, "seed {seed}, step {number}");
        }
        assert_eq!(steps(&ours).count(), theirs.len(), "seed {seed}");
        assert_eq!(heights(&case.items, &layout), their_heights, "seed {seed}");
        let endings = theirs
            .iter()
            .rev()
            .take_while(|step| step.starts_with("@@") || step.starts_with("@\\par"));
        let total = format!("- t={} ", layout.demerits);
        assert!(
            endings.clone().any(|step| step.contains(&total)),
            "seed {seed}"
        );
        if let Tier::Pass(pass) = layout.lines[0].tier {
            passes[usize::from(pass) - 1] += 1;
        }
    }
    assert!(passes.iter().all(|&count| count >= 250), "{passes:?}");
}
