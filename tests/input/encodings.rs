//! Encodings against groff's own preconv, and the names that decoding must not touch.

use std::process::Command;

use crate::common::{groff_is_at_least, kpfill, run};
use crate::folder::{Folder, column};

/// Some builds of preconv know only UTF-8, Latin-1 and cp1047.
fn preconv_takes(encoding: &str) -> bool {
    let mut preconv = Command::new("preconv");
    !run(preconv.args(["-r", "-e", encoding]), "")
        .stderr
        .contains("not supported")
}

fn with_column(bytes: &[u8]) -> Vec<u8> {
    [b".nf\n", bytes, b"\n.fi\n", column().as_bytes()].concat()
}

#[test]
fn each_letter_of_a_named_encoding_is_read_as_preconv_reads_it() {
    let names = "latin1 latin-2 iso-8859-4 iso-8859-5 iso-8859-9 latin-9 cp1250 cp1251 cp1252 \
                 koi8-r koi8-u cp437 cp850 cp852 cp866 mac-roman";
    let letters: Vec<u8> = (0xC0..=0xEF)
        .filter(|&byte| byte != 0xC6 && byte != 0xCA)
        .collect();
    let document = [&letters[..], b"\n"].concat();
    let taken: Vec<&str> = names
        .split(' ')
        .filter(|name| preconv_takes(name))
        .collect();
    assert!(taken.contains(&"latin1"));
    for name in taken {
        let expected = run(Command::new("preconv").args(["-r", "-e", name]), &document);
        // For this device the text goes out decoded, and otherwise as it is.
        let ours = kpfill(&document, &format!("-Thtml -K{name}")).succeeded();
        assert_eq!(ours.text(), expected.text(), "{name}");
    }
}

#[test]
fn an_encoding_that_only_preconv_knows_is_taken_or_refused_with_it() {
    let tagged = [
        b".\\\" -*- coding: cp437 -*-\n",
        &with_column(b"bou\x82e")[..],
    ]
    .concat();
    let [named, tagged] = [with_column(b"bou\x82e"), tagged].map(Folder::with);
    if preconv_takes("cp437") {
        named.piped("-Kcp437").planned(1).has("bou<'e>e");
        named.run("-Kcp437", "-Kcp437").planned(1).has("bou<'e>e");
        tagged.piped("-k").planned(1).has("bou<'e>e");
    } else {
        assert!(
            named
                .kpfill("-Kcp437 doc")
                .stderr
                .contains("unknown encoding")
        );
        assert!(tagged.kpfill("-k doc").stderr.contains("unknown encoding"));
    }
}

#[test]
fn an_encoding_that_is_not_ascii_at_heart_can_be_run() {
    let wide = format!("\u{FEFF}.nf\nbouée\n.fi\n{}", column());
    let wide: Vec<u8> = wide
        .chars()
        .flat_map(|letter| u32::from(letter).to_le_bytes())
        .collect();
    let folder = Folder::with(wide).env("GROFF_ENCODING", "UTF-32");
    match preconv_takes("UTF-32") {
        true => _ = folder.run("", "").planned(1).has("bou<'e>e"),
        false => assert!(folder.kpfill("doc").stderr.contains("unknown encoding")),
    }
}

#[test]
fn preconv_chooses_the_encoding_of_8_bit_text() {
    let text =
        b"La bou\xE9e d\xE9rivait d\xE9j\xE0 pr\xE8s de la jet\xE9e o\xF9 le p\xEAcheur r\xEAvait.";
    let folder = Folder::with(with_column(text)).env("LC_ALL", "C");
    for options in ["-k", "-Dlatin1"] {
        folder.piped(options).planned(1).has("bou<'e>e");
    }
    let folder = folder.env("GROFF_ENCODING", "");
    assert!(folder.piped("").planned(1).troff.is_ascii());
}

#[test]
fn the_encoding_of_the_document_is_not_that_of_the_files_it_includes() {
    let folder = Folder::with("Maré.\n.br\n.so part\n").file("part", with_column(b"bou\xE9e"));
    for options in ["-Kutf8", "-Kutf8 -s", "-Kutf8 -t"] {
        folder.piped(options).planned(2).has("Mar<'e>.bou<'e>e");
    }
    let folder = folder.file("part", b".ds x bou\xE9e\n\\*x\n");
    folder
        .piped("-Kutf8")
        .left("doc:3", "8-bit")
        .has("bou<'e>e");
}

#[test]
fn a_listing_that_is_read_with_escapes_off_keeps_its_accents() {
    let folder = Folder::with(column() + ".nf\n.eo\n.so listing\n.ec\n");
    let folder = folder.file("listing", b"puts(\"bou\xE9e\\n\");\n");
    let set = folder.piped("-Kutf8").has("bou<'e>e\\n");
    assert_eq!(set.planned, 1);
    let folder = folder.file("listing", "Shown.\n.nx\nHidden.\n");
    assert_eq!(folder.piped("").has("Shown.").lacks("Hidden").planned, 1);
}

#[test]
fn names_with_accents_stay_what_they_are() {
    let requests = ".de bouée\nMacro.\n..\n.ds marée String.\n.nr jetée 7\n.nf\n\
                    .bouée\n\\*[marée]\\n[jetée]\n.if t .so écluse\n.fi\n\
                    .EQ\ninclude \"équation.eq\"\n.EN\n";
    let folder = Folder::with(requests.to_owned() + &column())
        .file("écluse", ".nop File.\n")
        .file("équation.eq", "define x 'y'\n");
    // groff 1.24 takes no such name for a string or a register.
    let set = folder.piped("-e").planned(1).has("Macro.").has("File.");
    assert!(groff_is_at_least(1, 24) || set.glyphs.contains("String.7"));
}

#[test]
fn preconv_rewrites_a_name_as_it_would_without_kpfill() {
    let folder = Folder::with(column() + ".so écluse\n").file("écluse", "Lock.\n");
    let set = folder.piped("-Kutf8");
    assert!(set.planned >= 1 && set.troff.is_ascii());
    assert!(groff_is_at_least(1, 24) || !set.glyphs.contains("Lock"));
}
