#!/usr/bin/env python3
"""Time kpfill beside groff alone and pdfTeX, on a book made by repeating a plain text.

Prints a Markdown table of medians. The runs of each round follow one another, so a change in the
machine's load touches all alike. Needs Linux, groff, and pdflatex with microtype.
"""

import os
import re
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain, cycle
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage
from statistics import median
from subprocess import DEVNULL, PIPE, Popen
from tempfile import TemporaryDirectory

import documents
from documents import Paragraphs, Style

STYLE = Style(picas=20)
LETTER_WORDS = 300
PARAGRAPH_WORDS = 100_000
GROWTH = 10
POLL_SECONDS = 0.005


@dataclass
class Run:
    seconds: float
    peak_megabytes: float | None = None


@dataclass
class Case:
    name: str
    run: Callable[[], Run]
    # The name of the case that this one is a multiple of.
    against: str | None = None


def take(text: Paragraphs, words: int) -> Paragraphs:
    """So many words of the text, repeated as needed."""
    taken = []
    for paragraph in cycle(text):
        if words <= 0:
            break
        taken.append(paragraph[:words])
        words -= len(paragraph)
    return taken


def finish(process: Popen) -> None:
    if process.wait():
        sys.exit(f"{' '.join(process.args)} failed")


def elapsed(source: Path, *commands: list[str]) -> Run:
    """The wall time of a pipeline."""
    with source.open("rb") as stream:
        start, processes = time.perf_counter(), []
        for command in commands:
            processes.append(Popen(command, stdin=stream, stdout=DEVNULL if command is commands[-1] else PIPE))
            stream.close()
            stream = processes[-1].stdout
        for process in processes:
            finish(process)
        return Run(time.perf_counter() - start)


def whole_cost(source: Path, command: list[str]) -> Run:
    """The processor time of a process and its children."""
    before = getrusage(RUSAGE_CHILDREN)
    elapsed(source, command)
    after = getrusage(RUSAGE_CHILDREN)
    return Run(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)


def cpu_clock(pid: int) -> int:
    """The clock of all of a process's threads, as `clock_getcpuclockid` names it on Linux."""
    return ~pid << 3 | 2


def own_cost(source: Path, command: list[str]) -> Run:
    """The processor time and peak memory of a process, without those of its children."""
    with source.open("rb") as stream:
        process = Popen(command, stdin=stream, stdout=DEVNULL)
    proc, peak = Path(f"/proc/{process.pid}"), 0
    # The process is left unreaped, so that its times can still be read when it has ended.
    while not os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT | os.WNOHANG):
        if found := re.search(r"VmHWM:\s*(\d+)", (proc / "status").read_text()):
            peak = int(found[1])
        time.sleep(POLL_SECONDS)
    seconds = time.clock_gettime(cpu_clock(process.pid))
    finish(process)
    return Run(seconds, peak / 1024)


def cases(text: Paragraphs, words: int, kpfill: str, folder: Path) -> list[Case]:
    def write(name: str, source: str) -> Path:
        (folder / name).write_text(source, "utf-8")
        return folder / name

    book, chapters = take(text, words), take(text, PARAGRAPH_WORDS)
    texts = {
        "book": book,
        "letter": take(text, LETTER_WORDS),
        "shelf": book * GROWTH,
        "chapters": chapters,
        "paragraph": [list(chain(*chapters))],
    }
    ms = {name: write(f"{name}.ms", STYLE.ms(paragraphs)) for name, paragraphs in texts.items()}
    options = STYLE.groff_options(ms["book"])
    groff = ["groff", *options]

    def alone(name: str) -> Callable[[], Run]:
        return lambda: elapsed(ms[name], groff)

    def piped(name: str, *mode: str) -> Callable[[], Run]:
        return lambda: elapsed(ms[name], [kpfill, *mode, *options], groff)

    def own(name: str) -> Callable[[], Run]:
        return lambda: own_cost(ms[name], [kpfill, *options])

    def tex(microtype: bool) -> Callable[[], Run]:
        source = write(f"book-{microtype}.tex", STYLE.latex(book, microtype))
        return lambda: elapsed(source, documents.pdflatex(source))

    filled = folder / "filled.ms"
    filled.write_bytes(documents.output_of([kpfill, *options], ms["book"].read_bytes()))
    base, pipeline = "groff", "kpfill and groff"
    base_cpu, cpu = "groff's processor time", "kpfill's own processor time"
    letter, ordinary = "Letter: groff", f"{PARAGRAPH_WORDS:,} words: kpfill and groff"
    return [
        Case(base, alone("book")),
        Case(pipeline, piped("book"), base),
        Case("kpfill `--microtype` and groff", piped("book", "--microtype"), base),
        Case("groff on kpfill's output", lambda: elapsed(filled, groff), base),
        Case(base_cpu, lambda: whole_cost(ms["book"], groff)),
        Case(cpu, own("book"), base_cpu),
        Case("pdfTeX", tex(False), base),
        Case("pdfTeX with microtype", tex(True), base),
        Case(letter, alone("letter")),
        Case("Letter: kpfill and groff", piped("letter"), letter),
        Case(f"{GROWTH} books: kpfill and groff", piped("shelf"), pipeline),
        Case(f"{GROWTH} books: {cpu}", own("shelf"), cpu),
        Case(ordinary, piped("chapters")),
        Case("The same as one paragraph", piped("paragraph"), ordinary),
    ]


def main() -> None:
    parser = documents.argument_parser(__doc__)
    parser.add_argument("--words", type=int, default=210_000, help="the length of the book (default: 210000)")
    parser.add_argument("--rounds", type=int, default=5, help="runs of each case (default: 5)")
    args = parser.parse_args()
    if min(args.words, args.rounds) < 1:
        parser.error("--words and --rounds must be at least 1")
    documents.require(args.kpfill, "groff", "pdflatex")
    with TemporaryDirectory() as folder:
        every_case = cases(args.text, args.words, args.kpfill, Path(folder))
        rounds = [{case.name: case.run() for case in every_case} for _ in range(args.rounds)]
    seconds = {case.name: median(runs[case.name].seconds for runs in rounds) for case in every_case}

    def row(case: Case) -> list[str]:
        base, peak = seconds.get(case.against), max(runs[case.name].peak_megabytes or 0 for runs in rounds)
        multiple = f"{seconds[case.name] / base:.2f} × {case.against}" if base else ""
        return [case.name, f"{seconds[case.name]:.3f}", multiple, f"{peak:.0f}" if peak else ""]

    documents.print_table(["Case", "Seconds", "Multiple", "Peak MB"], map(row, every_case))


if __name__ == "__main__":
    main()
