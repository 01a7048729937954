//! The kinds of file that `--output` writes.

use std::path::Path;

use super::output::Kind;

/// Each extension, and the devices that write such a file. The first is the usual one.
const FORMATS: [(&str, &[&str]); 4] = [
    ("pdf", &["pdf"]),
    ("ps", &["ps"]),
    ("dvi", &["dvi"]),
    ("txt", &["utf8", "latin1", "ascii"]),
];

/// What a text file needs of grotty: no colours and no overstriking.
pub const PLAIN_TEXT: &str = "-P-cbou";

fn devices(path: &Path) -> Option<&'static [&'static str]> {
    let extension = path.extension()?;
    let format = FORMATS
        .iter()
        .find(|(name, _)| extension.eq_ignore_ascii_case(name));
    format.map(|&(_, devices)| devices)
}

pub fn is_text(path: &Path) -> bool {
    devices(path).is_some_and(|devices| devices.contains(&"utf8"))
}

/// The device for a file, given the value of `-T`.
pub fn device(path: &Path, given: Option<&str>) -> Result<String, String> {
    let name = path.display();
    match (devices(path), given) {
        (Some(devices), None) => Ok(devices[0].into()),
        (Some(devices), Some(given)) if !devices.contains(&given) && is_known(given) => Err(
            format!("-T{given} does not write a file like {name}; leave out -T"),
        ),
        (_, Some(given)) => Ok(given.into()),
        (None, None) => Err(format!(
            "--output cannot tell the device from the name {name}; \
             end it in .pdf, .ps, .dvi or .txt, or give -T"
        )),
    }
}

/// Any other device may be the user's own variant of one of these.
fn is_known(device: &str) -> bool {
    FORMATS.iter().any(|(_, devices)| devices.contains(&device))
}

/// A file with one of the extensions is taken for an earlier result. With any other name it might
/// be a chapter that was meant to be read, so it must look like what the device writes.
pub fn kind(path: &Path, device: Option<&str>) -> Kind {
    let recognises: fn(&[u8]) -> bool = match device {
        _ if devices(path).is_some() => |_| true,
        Some("pdf") => |head| head.starts_with(b"%PDF"),
        Some("ps") => |head| head.starts_with(b"%!PS"),
        _ => |head| {
            let mut lines = head.split(|&byte| byte == b'\n');
            !lines.any(|line| matches!(line, [b'.', b'\\' | b'A'..=b'Z' | b'a'..=b'z', ..]))
        },
    };
    Kind {
        option: "--output",
        description: "a typeset document",
        recognises,
    }
}
