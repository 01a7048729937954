//! The request that carries out each action. The macros are in `macros/guard.tmac`.

use std::io::Write;

use crate::paragraph::mark::{Action, Break, Mark};
use crate::units::Units;

/// Appends the control lines for a mark on source line `line`.
pub fn write(mark: &Mark, line: usize, out: &mut Vec<u8>) {
    let dot = if mark.compatible { ".do " } else { "." };
    _ = match &mark.action {
        Action::Open {
            measure,
            justified,
            size,
            font,
        } => {
            writeln!(
                out,
                "{dot}kp-open {measure} {} {font} {} {line}",
                size.0,
                u8::from(*justified)
            )
        }
        Action::BeginPage => writeln!(out, "{dot}kp-br"),
        Action::Save(depth) => writeln!(out, "{dot}nr kp-saved{depth} \\n(k_"),
        Action::Restore(depth) => writeln!(out, "{dot}nr k_ 0\\n[kp-saved{depth}]"),
        Action::Break(Break {
            least,
            most: None,
            next_measure,
            spread: true,
            ..
        }) => {
            writeln!(out, "{dot}kp-spread {least} {next_measure}")
        }
        Action::Break(Break {
            least,
            most,
            next_measure,
            spread,
            hyphen,
        }) => {
            let most = most.unwrap_or(Units(i32::MAX.into()));
            let request = if *spread { "brp" } else { "br" };
            _ = write!(out, "{dot}kp-break {least} {next_measure} {most} {request}");
            out.extend(
                hyphen
                    .iter()
                    .flat_map(|hyphen| b" ".iter().chain(hyphen.iter())),
            );
            writeln!(out)
        }
        Action::Edges { left, right } => writeln!(out, "{dot}kp-edges {left} {right}"),
        Action::Track(font, Units::ZERO) => writeln!(out, ".if \\n(k_ {dot}tkf {font}"),
        // With equal sizes troff takes the first amount at every size.
        Action::Track(font, amount) => writeln!(out, ".if \\n(k_ {dot}tkf {font} 1 {amount}u 1 0"),
        Action::Ligatures(mode) => writeln!(out, ".if \\n(k_ .lg {mode}"),
        Action::Spacing(word, sentence) => writeln!(out, ".if \\n(k_ .ss {word} {sentence}"),
        Action::Scale { size, height } => {
            writeln!(out, ".if \\n(k_ {dot}kp-scale {} {}", size.0, height.0)
        }
        Action::Unscale(size) => writeln!(out, ".if \\n(k_ {dot}kp-unscale {}", size.0),
        Action::CutGap(_)
        | Action::CutCall
        | Action::Reading(_)
        | Action::CutWord
        | Action::Indent
        | Action::Move(_) => return,
    };
    // `.do` reads the first token of the next line before the mode is back.
    out.extend_from_slice(if mark.compatible { b".\n" } else { b"" });
}
