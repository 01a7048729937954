//! The request that carries out each edit. The macros are in `macros/guard.tmac`.

use std::fmt::Display;
use std::io::Write;

use super::edit::{Break, Carried, Edit, EditKind};
use crate::groff::font::mounts::FontAddress;
use crate::paragraph::SlotPlace;
use crate::units::Units;

/// Begins a request that holds only while the paragraph goes as planned.
const IF_PLANNED: &str = ".if \\n(k_ ";

/// Appends the control lines for an edit on source line `line`.
pub fn write(edit: &Edit, line: usize, out: &mut Vec<u8>) {
    let dot = if edit.compatible { ".do " } else { "." };
    _ = match &edit.kind {
        EditKind::Open {
            measure,
            justified,
            size,
            font,
        } => {
            let (size, mode) = (size.0, u8::from(*justified));
            writeln!(out, "{dot}kp-open {measure} {size} {font} {mode} {line}")
        }
        EditKind::BeginPage => writeln!(out, "{dot}kp-br"),
        EditKind::Save(depth) => writeln!(out, "{dot}nr kp-saved{depth} \\n(k_"),
        EditKind::Restore(depth) => writeln!(out, "{dot}nr k_ 0\\n[kp-saved{depth}]"),
        EditKind::Break(ending) => end_line(ending, edit.compatible, out),
        EditKind::Edges { left, right } => writeln!(out, "{dot}kp-edges {left} {right}"),
        EditKind::Track(font, amount) => track(font, *amount, edit.compatible, out),
        EditKind::MoveBefore(distance) => writeln!(out, "{IF_PLANNED}\\h'{distance}u'\\c"),
        EditKind::Ligatures(mode) => writeln!(out, "{IF_PLANNED}.lg {mode}"),
        EditKind::Spacing(word, sentence) => writeln!(out, "{IF_PLANNED}.ss {word} {sentence}"),
        EditKind::Scale { size, height } => {
            writeln!(out, "{IF_PLANNED}{dot}kp-scale {} {}", size.0, height.0)
        }
        EditKind::Unscale(size) => writeln!(out, "{IF_PLANNED}{dot}kp-unscale {}", size.0),
        EditKind::Lines(lines) => out.write_all(lines),
        // These change the text itself.
        EditKind::CutGap(_)
        | EditKind::Slot(_)
        | EditKind::CutWord
        | EditKind::CutEquation(..)
        | EditKind::Indent
        | EditKind::Move(_) => return,
    };
    if edit.compatible {
        // `.do` reads the first token of the next line before the mode is back.
        out.extend(b".\n");
    }
}

/// Appends a motion that holds only while the paragraph goes as planned.
pub fn motion(distance: Units, out: &mut Vec<u8>) {
    _ = write!(out, "\\h'\\n(k_u*{distance}u'");
}

fn track(
    font: &FontAddress,
    amount: Units,
    compatible: bool,
    out: &mut Vec<u8>,
) -> std::io::Result<()> {
    let (dot, name) = (if compatible { ".do " } else { "." }, &font.name);
    if font.is_translated {
        // troff translates a name only once.
        writeln!(out, "{dot}ftr kp-font {name}")?;
    }
    let mut request = |font: &dyn Display| match amount {
        Units::ZERO => writeln!(out, "{IF_PLANNED}{dot}tkf {font}"),
        // With equal sizes troff takes the first amount at every size.
        _ => writeln!(out, "{IF_PLANNED}{dot}tkf {font} 1 {amount}u 1 0"),
    };
    request(if font.is_translated { &"kp-font" } else { name })?;
    font.positions
        .iter()
        .try_for_each(|position| request(position))
}

fn end_line(ending: &Break, compatible: bool, out: &mut Vec<u8>) -> std::io::Result<()> {
    let dot = if compatible { ".do " } else { "." };
    let (least, next) = (ending.least, ending.next_measure);
    let slow = if ending.carried.is_some() {
        ""
    } else {
        "slow-"
    };
    let most = ending.most.unwrap_or(Units(i32::MAX.into()));
    let request = match ending.place {
        SlotPlace::AtBreak if ending.spread => "brp",
        SlotPlace::AtBreak => "br",
        SlotPlace::BeforeGap => "drop",
        SlotPlace::AroundGap => "at-gap",
    };
    let is_spread_at_gap = request == "brp" && ending.most.is_none();
    match (&ending.carried, &ending.hyphen) {
        // `kp-spread` does not work in compatibility mode.
        (carried, _) if is_spread_at_gap && !(compatible && carried.is_some()) => {
            write!(out, "{dot}kp-{slow}spread {least} {next}")
        }
        (Some(_), Some(_)) => write!(out, "{dot}kp-hyphen {least} {next} {most} {request}"),
        _ => write!(out, "{dot}kp-{slow}break {least} {next} {most} {request}"),
    }?;
    if let Some(carried) = &ending.carried {
        write_carried(carried, ending.hyphen.is_some(), out)?;
    }
    if let Some(hyphen) = &ending.hyphen {
        out.push(b' ');
        out.extend_from_slice(hyphen);
    }
    writeln!(out)
}

/// Appends the arguments that say what is on across a break.
fn write_carried(carried: &Carried, more_follow: bool, out: &mut Vec<u8>) -> std::io::Result<()> {
    let has_fonts = !carried.fonts.is_empty();
    if carried.usual_space.is_some() || has_fonts || more_follow {
        write!(out, " {}", carried.usual_space.unwrap_or(0))?;
    }
    if has_fonts {
        write!(out, " {}", carried.track)?;
    }
    for font in &carried.fonts {
        write!(out, " {}", font.name)?;
        (font.positions.iter()).try_for_each(|position| write!(out, " {position}"))?;
    }
    Ok(())
}
