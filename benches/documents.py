"""The same plain text as input for groff and for pdfLaTeX, set alike."""

import argparse
import re
import shutil
import subprocess
import sys
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

Paragraphs = list[list[str]]

# groff's family: LaTeX's family, and the width of a space in ems.
FAMILIES = {"T": ("ptm", 0.25), "P": ("ppl", 0.25), "H": ("phv", 0.278)}
# groff's options, and the name of TeX's patterns.
LANGUAGES = {"en": ([], "english"), "de": (["-mden"], "ngerman"), "fr": (["-mfr"], "french")}
TEX_ESCAPES = str.maketrans({c: f"\\char{ord(c)}{{}}" for c in "\\{}$&#^_%~"})

LATEX = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[paperwidth=8.5in,paperheight=11in,left=1in,vmargin=1in,textwidth=%(measure)dbp]{geometry}
%(microtype)s
\renewcommand\rmdefault{%(family)s}
\pagestyle{empty}
\begin{document}
\fontsize{%(size)dbp}{%(leading)dbp}\selectfont
\language=\csname l@%(language)s\endcsname \lefthyphenmin=2 \righthyphenmin=3
\frenchspacing \spaceskip=%(space).4fem plus %(stretch).4fem minus %(shrink).4fem
\pretolerance=-1 \tolerance=9999 \hbadness=10000 \parindent=0pt \parskip=3.6bp
%(body)s
\end{document}
"""


@dataclass(frozen=True)
class Style:
    """Flush paragraphs with hyphen minima of 2 and 3, and no extra space after a sentence."""

    picas: int
    family: str = "T"
    size: int = 10
    language: str = "en"

    @property
    def space(self) -> float:
        """The natural word space, in points."""
        return FAMILIES[self.family][1] * self.size

    def groff_options(self, source: Path) -> list[str]:
        decoding = [] if source.read_bytes().isascii() else ["-Kutf8"]
        return [*decoding, "-ms", *LANGUAGES[self.language][0], f"-rLL={self.picas}P"]

    def ms(self, paragraphs: Paragraphs) -> str:
        head = f".ds CH\n.ds FAM {self.family}\n.nr PS {self.size}\n.nr VS {self.size + 2}\n"
        head += ".nr PO 1i\n.po 1i\n.nr HY 6\n.ss 12 0\n"
        body = "".join(f".LP\n{troff_text(words)}\n" for words in paragraphs)
        return head + body

    def latex(self, paragraphs: Paragraphs, microtype: bool) -> str:
        family, space = FAMILIES[self.family]
        return LATEX % {
            "measure": 12 * self.picas,
            "microtype": r"\usepackage{microtype}" if microtype else "",
            "family": family,
            "size": self.size,
            "leading": self.size + 2,
            "language": LANGUAGES[self.language][1],
            "space": space,
            "stretch": space / 2,
            "shrink": space / 3,
            "body": "\n\n".join(wrap(words).translate(TEX_ESCAPES) for words in paragraphs),
        }


def wrap(words: list[str]) -> str:
    return textwrap.fill(" ".join(words), 72, break_long_words=False, break_on_hyphens=False)


def troff_text(words: list[str]) -> str:
    return re.sub(r"(?m)^[.']", r"\\&\g<0>", wrap(words).replace("\\", "\\e"))


def pdflatex(source: Path) -> list[str]:
    """The command that writes a PDF beside `source`."""
    return ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", f"-output-directory={source.parent}", str(source)]


def read_paragraphs(name: str) -> Paragraphs:
    try:
        text = Path(name).read_text("utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise argparse.ArgumentTypeError(f"{name}: {error}") from error
    if not text.strip():
        raise argparse.ArgumentTypeError(f"{name} has no words")
    return [block.split() for block in re.split(r"\n\s*\n", text.strip())]


def argument_parser(description: str) -> argparse.ArgumentParser:
    """The arguments that every benchmark takes."""
    release = Path(__file__).resolve().parent.parent / "target/release/kpfill"
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("text", type=read_paragraphs, help="UTF-8 text, with a blank line between paragraphs")
    parser.add_argument("--kpfill", default=str(release), help="the binary (default: the release build)")
    return parser


def require(*programs: str) -> None:
    if missing := [program for program in programs if not shutil.which(program)]:
        sys.exit(f"cannot find {', '.join(missing)}")


def output_of(command: list[str], data: bytes = b"") -> bytes:
    done = subprocess.run(command, input=data, capture_output=True, check=False)
    if done.returncode:
        last_words = (done.stderr or done.stdout)[-600:].decode(errors="replace")
        sys.exit(f"{' '.join(command)} failed\n{last_words}")
    return done.stdout


def print_table(heads: list[str], rows: Iterable[Iterable[str]]) -> None:
    """A Markdown table, each row as soon as it is ready."""
    print(f"| {' | '.join(heads)} |\n{'|---' * len(heads)}|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
