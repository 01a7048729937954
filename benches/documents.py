"""One style for groff and for pdfLaTeX, and what the benchmarks share to run them."""

import argparse
import re
import shutil
import subprocess
import sys
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import texts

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

    def groff_options(self, troff: str) -> list[str]:
        return [*decoding(troff), "-ms", *LANGUAGES[self.language][0], f"-rLL={self.picas}P"]

    @property
    def ms_head(self) -> str:
        head = f".ds CH\n.ds FAM {self.family}\n.nr PS {self.size}\n.nr VS {self.size + 2}\n"
        return head + ".nr PO 1i\n.po 1i\n.nr HY 6\n.ss 12 0\n"

    def latex_around(self, body: str, microtype: bool) -> str:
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
            "body": body,
        }


def decoding(troff: str) -> list[str]:
    """The option that groff needs to read it, if any."""
    return [] if troff.isascii() else ["-Kutf8"]


def wrap(words: list[str]) -> str:
    return textwrap.fill(" ".join(words), 72, break_long_words=False, break_on_hyphens=False)


def troff_lines(words: list[str]) -> str:
    return re.sub(r"(?m)^[.']", r"\\&\g<0>", wrap(words))


def pdflatex(source: Path) -> list[str]:
    """The command that writes a PDF beside `source`."""
    return ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", f"-output-directory={source.parent}", str(source)]


def positive(value: str) -> int:
    if not value.isdecimal() or int(value) < 1:
        raise argparse.ArgumentTypeError(f"{value} is not a whole number of at least 1")
    return int(value)


def argument_parser(description: str, text: str, words: int) -> argparse.ArgumentParser:
    """The arguments that every benchmark takes."""
    release = Path(__file__).resolve().parent.parent / "target/release/kpfill"
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    about = f"a UTF-8 file with a blank line between paragraphs, or one of {', '.join(texts.NAMED)} (default: {text})"
    parser.add_argument("text", nargs="?", type=texts.read, default=text, help=about)
    parser.add_argument("--words", type=positive, default=words, help=f"the most words to take (default: {words})")
    parser.add_argument("--kpfill", default=str(release), help="the binary (default: the release build)")
    return parser


def require(*programs: str) -> None:
    if missing := [program for program in programs if not shutil.which(program)]:
        sys.exit(f"cannot find {', '.join(missing)}")


def output_of(command: list[str], data: bytes = b"", folder: Path | None = None) -> bytes:
    done = subprocess.run(command, input=data, cwd=folder, capture_output=True, check=False)
    if done.returncode:
        last_words = (done.stderr or done.stdout)[-600:].decode(errors="replace")
        sys.exit(f"{' '.join(command)} failed\n{last_words}")
    return done.stdout


def print_table(heads: list[str], rows: Iterable[Iterable[str]]) -> None:
    """A Markdown table, each row as soon as it is ready."""
    print(f"| {' | '.join(heads)} |\n{'|---' * len(heads)}|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
