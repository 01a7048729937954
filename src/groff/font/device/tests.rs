use super::*;
use crate::groff::install::testing::installation;

fn parse(text: &str) -> Result<Device, String> {
    Device::parse("x", Path::new("DESC"), text.as_bytes()).map_err(|error| error.to_string())
}

#[test]
fn installed_devices_have_their_properties() {
    let load = |name| Device::load(&installation(), name).unwrap();
    let (ps, utf8) = (load("ps"), load("utf8"));
    assert_eq!(ps.em(ScaledPoints(10_500)), Units(10_500));
    assert!(ps.has_size(ScaledPoints(10_123)) && !utf8.has_size(ScaledPoints(11)));
    assert!(utf8.is_terminal() && !ps.is_terminal());
    assert!(
        ps.can_scale_glyphs() && load("pdf").can_scale_glyphs() && !load("dvi").can_scale_glyphs()
    );
    assert_eq!(utf8.hor, 24);
}

#[test]
fn lists_run_over_several_lines() {
    let device =
        parse("res 300\nunitwidth 10\nsizes 6 8\n# more\n10-12 0\nfonts 3 R\nI S\n").unwrap();
    assert_eq!(device.fonts, ["R", "I", "S"]);
    assert_eq!(device.sizes, [6..=6, 8..=8, 10..=12]);
}

#[test]
fn errors_name_the_line_and_cause() {
    for (text, message) in [
        ("res 72\nhor 0\n", "DESC:2: 'hor' needs a positive number"),
        ("sizes 9-8 0\n", "DESC:1: '9-8' is not a range of sizes"),
        (
            "sizes 9\n10\n",
            "DESC:2: the list of sizes does not end with 0",
        ),
        (
            "fonts 2 R\n",
            "DESC:1: the file ends before all 2 fonts are named",
        ),
        ("", "DESC:1: 'res' is missing"),
    ] {
        assert_eq!(parse(text).unwrap_err(), message);
    }
    let missing = Device::load(&installation(), "plotter")
        .unwrap_err()
        .to_string();
    assert!(missing.contains("devplotter/DESC") && missing.contains("install"));
}
