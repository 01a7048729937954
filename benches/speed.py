#!/usr/bin/env python3
"""Time kpfill beside groff alone and pdfTeX, on plain and marked-up documents.

Prints a Markdown table of medians, whose columns docs/quality.md defines. The runs of each round
follow one another, so a change in the machine's load touches all alike. Needs Linux, groff with
gropdf, pdflatex with microtype, and bash's manual page.
"""

import gzip
import json
import os
import platform
import re
import subprocess
import sys
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import documents
import markup
import stopwatch
import texts
from documents import Style
from markup import PLAIN, Density, Dialect, compose
from stopwatch import Run
from texts import Paragraphs, take

STYLE = Style(picas=20)
MANUAL_PAGE = Path("/usr/share/man/man1/bash.1.gz")
LETTER_WORDS, PAPER_WORDS, MANUAL_WORDS = 300, 5_000, 12_000
# As in a technical paper: on about every other input line.
DENSE = Density(words_per_emphasis=15)
BOOK = Density(words_per_emphasis=40, paragraphs_per_note=20, paragraphs_per_chapter=80)
MANUAL = replace(DENSE, paragraphs_per_chapter=10, emphases=("italic", "bold", "code"))
MEMORANDUM = replace(MANUAL, paragraphs_per_note=20, paragraphs_per_table=15)
PAPER = replace(MEMORANDUM, emphases=("italic", "italic", "code", "code", "code", "bold", "equation"))

HEADS = ["Document", "Words", "groff, s", "With kpfill, s", "Multiple", "Range", "Floor", "pdfTeX"]
HEADS += ["Own time", "Peak MB", "Troff", "Output", "Planned %"]


@dataclass(frozen=True)
class Case:
    name: str
    words: int
    troff: str
    groff_options: list[str]
    kpfill_options: tuple[str, ...] = ()
    latex: str | None = None


def every_case(text: Paragraphs, words: int) -> dict[str, Case]:
    """The rows of the table, under the names that `--only` takes."""
    ms, macros = markup.ms(STYLE), markup.ms_with_macros(STYLE)
    tex = markup.latex(STYLE, microtype=False)

    def in_ms(name: str, part: Paragraphs, dialect: Dialect, density: Density, with_tex: bool = False) -> Case:
        troff = compose(part, dialect, density)
        latex = compose(part, tex, density) if with_tex else None
        return Case(name, texts.count(part), troff, STYLE.groff_options(troff), latex=latex)

    def paper(name: str, times: int) -> Case:
        part = take(text, times * max(min(PAPER_WORDS, words // 10), 1))
        case = in_ms(name, part, markup.ms_paper(STYLE), PAPER)
        latex = compose(part, replace(tex, next_chapter=""), PAPER)
        return replace(case, groff_options=["-t", "-e", *case.groff_options], latex=latex)

    def in_package(name: str, part: Paragraphs, dialect: Dialect, density: Density, *options: str) -> Case:
        troff = compose(part, dialect, density)
        return Case(name, texts.count(part), troff, [*documents.decoding(troff), *options])

    whole, quarter, tenth = (take(text, max(words // share, 1)) for share in (1, 4, 10))
    short = take(whole, MANUAL_WORDS)
    book = in_ms("Book in ms", whole, macros, BOOK, with_tex=True)
    for_pdf = in_ms("A quarter of the book, `-Tpdf`", quarter, macros, BOOK, with_tex=True)
    for_pdf = replace(for_pdf, groff_options=["-Tpdf", *for_pdf.groff_options])
    microtype = replace(
        in_ms("Plain prose, `--microtype`", quarter, ms, PLAIN),
        kpfill_options=("--microtype",),
        latex=compose(quarter, markup.latex(STYLE, microtype=True), PLAIN),
    )
    try:
        manual = gzip.decompress(MANUAL_PAGE.read_bytes()).decode()
    except OSError as error:
        sys.exit(f"cannot read bash's manual page: {error}")
    return {
        "plain": in_ms("Plain prose", whole, ms, PLAIN, with_tex=True),
        "microtype": microtype,
        "paragraph": in_ms("Plain prose as one paragraph", [list(chain(*quarter))], ms, PLAIN),
        "letter": in_ms("Letter", take(text, LETTER_WORDS), ms, PLAIN),
        "escapes": in_ms("Font escapes", quarter, ms, DENSE, with_tex=True),
        "macros": in_ms("Inline macros", quarter, macros, DENSE, with_tex=True),
        "paper": paper("Paper in ms", 1),
        "long-paper": paper("The paper, ten times as long", 10),
        "mm": in_package("Memorandum in mm", short, markup.mm(STYLE), MEMORANDUM, "-t", "-mm"),
        "mdoc": in_package("Manual in mdoc", short, markup.mdoc(STYLE), MANUAL, "-mdoc"),
        "man": Case("bash(1)", len(manual.split()), manual, ["-man", "-t"]),
        "mom": in_package("Novel in mom", quarter, markup.mom(STYLE), BOOK, "-mom"),
        "book": book,
        "pages": replace(book, name="The book, `--pages`", kpfill_options=("--pages",), latex=None),
        "tenth": in_ms("A tenth of the book", tenth, macros, BOOK),
        "pdf": for_pdf,
        "pdf-microtype": replace(
            for_pdf,
            name="The same, `--microtype`",
            kpfill_options=("--microtype",),
            latex=compose(quarter, markup.latex(STYLE, microtype=True), BOOK),
        ),
    }


class Timing:
    """A case's files, and its runs so far."""

    def __init__(self, case: Case, kpfill: str, stem: Path) -> None:
        self.case = case
        source, filled, tex = (stem.with_suffix(suffix) for suffix in (".tr", ".filled", ".tex"))
        source.write_text(case.troff, "utf-8")
        fill, groff = [kpfill, *case.kpfill_options, *case.groff_options], ["groff", *case.groff_options]
        self.planned = plan(fill, source, filled)
        self.growth = filled.stat().st_size / source.stat().st_size
        self.pipelines = {"groff": (source, groff), "kpfill": (source, fill, groff), "floor": (filled, groff)}
        if case.latex:
            tex.write_text(case.latex, "utf-8")
            self.pipelines["tex"] = (tex, documents.pdflatex(tex))
        self.runs: dict[str, list[Run]] = {name: [] for name in self.pipelines}

    def run_round(self) -> None:
        for name, pipeline in self.pipelines.items():
            self.runs[name].append(stopwatch.run(*pipeline))

    def multiples(self, name: str) -> list[float]:
        """Each round's time, over groff's in the same round."""
        return [run.seconds / alone.seconds for run, alone in zip(self.runs[name], self.runs["groff"])]

    def row(self) -> list[str]:
        alone, piped, multiples = self.runs["groff"], self.runs["kpfill"], self.multiples("kpfill")
        peak, probe = max(run.own_megabytes for run in piped), max(run.child_megabytes for run in piped)
        return [
            self.case.name,
            f"{self.case.words:,}",
            *(f"{median(run.seconds for run in runs):.2f}" for runs in (alone, piped)),
            f"**{median(multiples):.2f}**",
            f"{min(multiples):.1f}–{max(multiples):.1f}",
            *(f"{median(self.multiples(name)):.2f}" if name in self.runs else "" for name in ("floor", "tex")),
            f"{median(run.own_seconds / base.processor_seconds for run, base in zip(piped, alone)):.2f}",
            f"{peak:.0f} + {probe:.0f}" if peak else "",
            f"{self.growth:.1f}",
            f"{piped[0].output_bytes / alone[0].output_bytes:.2f}",
            f"{100 * self.planned:.1f}",
        ]


def plan(command: list[str], source: Path, filled: Path) -> float:
    """Fills a document, and gives the share of its paragraphs that are planned: planning less is no way to be fast."""
    done = subprocess.run([*command, "--stats", "--json", str(source)], capture_output=True, check=False)
    try:
        # A warning comes before the figures, and may mean that the rest of the document was not planned.
        stats = json.loads(done.stderr)
    except ValueError:
        sys.exit(f"{' '.join(command)} failed\n{done.stderr[:600].decode(errors='replace')}")
    filled.write_bytes(done.stdout)
    return stats["planned_paragraphs"] / max(stats["planned_paragraphs"] + len(stats["unplanned"]), 1)


def conditions() -> str:
    """The programs and the machine that the figures hold for."""
    groff, tex = (documents.output_of([name, "--version"]).decode().splitlines()[0] for name in ("groff", "pdflatex"))
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = model[1] if model else platform.machine()
    return f"{len(os.sched_getaffinity(0))} cores ({processor}), with {groff} and {tex}"


def main() -> None:
    parser = documents.argument_parser(__doc__, text="austen", words=210_000)
    parser.add_argument("--rounds", type=documents.positive, default=3, help="runs of each case (default: 3)")
    parser.add_argument("--only", action="append", metavar="ROW", help="time this row alone; may be repeated")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="write the documents here and keep them, to profile")
    args = parser.parse_args()
    documents.require(args.kpfill, "groff", "pdflatex")
    cases = every_case(args.text, min(args.words, texts.count(args.text)))
    if unknown := set(args.only or []) - set(cases):
        parser.error(f"there is no row {', '.join(sorted(unknown))}; choose from {', '.join(cases)}")
    with TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            parser.error(f"--keep: {error}")
        timings = [Timing(case, args.kpfill, folder / name) for name, case in cases.items() if name in (args.only or cases)]
        for number in range(args.rounds):
            print(f"round {number + 1} of {args.rounds}", file=sys.stderr)
            for timing in timings:
                timing.run_round()
    print(f"Measured on {conditions()}. Rounds: {args.rounds}.\n")
    documents.print_table(HEADS, (timing.row() for timing in timings))


if __name__ == "__main__":
    main()
