"""Converts an OpenType font for groff and for pdfTeX, so that both set it from the same metrics."""

import os
import re
import shutil
from pathlib import Path

from documents import FAMILIES, output_of, require

FAMILY = "X"
# Both programs know the ligatures only by these names.
CONVERT = """Open($1); names = ["ff", "fi", "fl", "ffi", "ffl"]; i = 0
while (i < 5)
    if (SelectIf(UCodePoint(0xFB00 + i)) > 0); SetGlyphName(names[i]); endif; ++i
endloop
Generate($2)"""
TEX_MAP = 'x %s " ECEncoding ReEncodeFont " <ec.enc <x.pfa\n'
TEX_SHAPES = r"\DeclareFontFamily{T1}{x}{} \DeclareFontShape{T1}{x}{m}{n}{<-> x}{}"


def install(font: Path, folder: Path) -> str:
    """Puts it in `folder`, where the programs started from now on find it. Returns groff's family."""
    require("fontforge", "afmtodit", "afm2tfm", "vptovf")
    groffs = Path(shutil.which("groff")).resolve().parent.parent / "share/groff/current/font/devpdf"
    device = folder / "devpdf"
    device.mkdir()
    pfa, afm = str(folder / "x.pfa"), str(folder / "x.afm")
    output_of(["fontforge", "-quiet", "-lang=ff", "-c", CONVERT, str(font), pfa])
    encoding, names = groffs / "enc/text.enc", next(groffs.glob("map/text*map"))
    shutil.copy(encoding, device)
    output_of(["afmtodit", "-d", str(groffs / "DESC"), "-e", "text.enc", afm, str(names), f"{FAMILY}R"], folder=device)
    header = dict(re.findall(r"(?m)^(internalname|spacewidth) (\S+)", (device / f"{FAMILY}R").read_text("latin-1")))
    (device / "download").write_text(f"\t{header['internalname']}\t{pfa}\n")
    # The virtual font has the same encoding as the real one, so only its kerns and ligatures are needed.
    output_of(["afm2tfm", afm, "-T", "ec.enc", "-v", "x.vpl", "unused.tfm"], folder=folder)
    output_of(["vptovf", "x.vpl", "unused.vf", "x.tfm"], folder=folder)
    (folder / "t1x.fd").write_text(TEX_SHAPES)
    (folder / "pdftex.map").write_text(TEX_MAP % header["internalname"])
    os.environ["GROFF_FONT_PATH"] = str(folder)
    os.environ |= dict.fromkeys(["TEXINPUTS", "TEXFONTS", "TEXFONTMAPS", "T1FONTS"], f"{folder}:")
    FAMILIES[FAMILY] = ("x", int(header["spacewidth"]) / 1000)
    return FAMILY
