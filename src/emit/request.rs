//! The request that carries out each action. The macros are in `macros/guard.tmac`.

use super::put::put;
use crate::paragraph::mark::{Action, Break, Mark};
use crate::units::Units;

/// Begins a request that holds only while the paragraph goes as planned.
const IF_PLANNED: &str = ".if \\n(k_ ";

/// Appends the control lines for a mark on source line `line`.
pub fn write(mark: &Mark, line: usize, out: &mut Vec<u8>) {
    let dot = if mark.compatible { ".do " } else { "." };
    match &mark.action {
        Action::Open {
            measure,
            justified,
            size,
            font,
        } => {
            let mode = if *justified { " 1 " } else { " 0 " };
            put!(
                out, dot, "kp-open ", measure, " ", size, " ", font, mode, line
            )
        }
        Action::BeginPage => put!(out, dot, "kp-br"),
        Action::Save(depth) => put!(out, dot, "nr kp-saved", depth, " \\n(k_"),
        Action::Restore(depth) => put!(out, dot, "nr k_ 0\\n[kp-saved", depth, "]"),
        Action::Break(ending) => end_line(ending, dot, out),
        Action::Edges { left, right } => put!(out, dot, "kp-edges ", left, " ", right),
        Action::Track(font, Units::ZERO) => put!(out, IF_PLANNED, dot, "tkf ", font),
        // With equal sizes troff takes the first amount at every size.
        Action::Track(font, amount) => {
            put!(out, IF_PLANNED, dot, "tkf ", font, " 1 ", amount, "u 1 0")
        }
        Action::Ligatures(mode) => put!(out, IF_PLANNED, ".lg ", i32::from(*mode)),
        Action::Spacing(word, sentence) => put!(out, IF_PLANNED, ".ss ", word, " ", sentence),
        Action::Scale { size, height } => {
            put!(out, IF_PLANNED, dot, "kp-scale ", size, " ", height)
        }
        Action::Unscale(size) => put!(out, IF_PLANNED, dot, "kp-unscale ", size),
        Action::CutGap(_)
        | Action::CutCall
        | Action::Reading(_)
        | Action::CutWord
        | Action::Indent
        | Action::Move(_) => return,
    }
    out.push(b'\n');
    if mark.compatible {
        // `.do` reads the first token of the next line before the mode is back.
        put!(out, ".\n");
    }
}

fn end_line(ending: &Break, dot: &str, out: &mut Vec<u8>) {
    let Break {
        least,
        most,
        next_measure,
        spread,
        hyphen,
    } = ending;
    if *spread && most.is_none() {
        return put!(out, dot, "kp-spread ", least, " ", next_measure);
    }
    let most = most.unwrap_or(Units(i32::MAX.into()));
    let request = if *spread { " brp" } else { " br" };
    put!(
        out,
        dot,
        "kp-break ",
        least,
        " ",
        next_measure,
        " ",
        most,
        request
    );
    if let Some(hyphen) = hyphen {
        out.push(b' ');
        out.extend_from_slice(hyphen);
    }
}
