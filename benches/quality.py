#!/usr/bin/env python3
"""Set a plain text with groff, pdfTeX and each mode of kpfill, and compare the spacing.

Prints a Markdown table with one figure for each measure in every cell. docs/quality.md defines
the columns. Needs groff with gropdf, pdflatex with microtype, and mutool.
"""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import documents
import fonts
import markup
import ruler
from documents import Style, output_of
from markup import PLAIN, compose
from texts import Paragraphs, take

MODES = ["--preset=tex", "--no-letterspace", "--preset=blend", "--algorithm=schaffter", "", "--microtype"]
MODES += ["--river-demerits=0", "--river-demerits=40000"]


def with_groff(kpfill: list[str] | None, text: Paragraphs, style: Style, pdf: Path) -> None:
    source = compose(text, markup.ms(style), PLAIN)
    options, troff = ["-Tpdf", *style.groff_options(source)], source.encode()
    if kpfill:
        troff = output_of(kpfill + options, troff)
    pdf.write_bytes(output_of(["groff", *options], troff))


def with_tex(microtype: bool, text: Paragraphs, style: Style, pdf: Path) -> None:
    source = pdf.with_suffix(".tex")
    source.write_text(compose(text, markup.latex(style, microtype), PLAIN), "utf-8")
    output_of(documents.pdflatex(source))


def measure(typeset: Callable[[Paragraphs, Style, Path], None], text: Paragraphs, styles: list[Style]) -> dict[str, str]:
    results = []
    for style in styles:
        with TemporaryDirectory() as folder:
            pdf = Path(folder, "text.pdf")
            typeset(text, style, pdf)
            results.append(ruler.figures(pdf, style) or sys.exit(f"no line is justified at {style.picas} picas"))
    return {column: " / ".join(result[column] for result in results) for column in results[0]}


def main() -> None:
    parser = documents.argument_parser(__doc__, text="emma", words=30_000)
    parser.add_argument("--picas", type=int, nargs="+", default=[13, 20, 30], help="the measures (default: 13 20 30)")
    parser.add_argument("--family", choices=documents.FAMILIES, default="T", help="Times, Palatino or Helvetica")
    parser.add_argument("--font", type=Path, help="an OpenType file to use instead; needs fontforge")
    parser.add_argument("--size", type=int, default=10, help="in points (default: 10)")
    parser.add_argument("--language", choices=documents.LANGUAGES, default="en")
    parser.add_argument("--mode", action="append", help="options for one row of kpfill, as in --mode='--hang'")
    args = parser.parse_args()
    documents.require(args.kpfill, "groff", "pdflatex", "mutool")
    with TemporaryDirectory() as folder:
        compare(args, fonts.install(args.font, Path(folder)) if args.font else args.family)


def compare(args: argparse.Namespace, family: str) -> None:
    formatters = {
        "groff": partial(with_groff, None),
        "pdfTeX": partial(with_tex, False),
        "pdfTeX with microtype": partial(with_tex, True),
    }
    for mode in args.mode or MODES:
        formatters[f"`{f'kpfill {mode}'.strip()}`"] = partial(with_groff, [args.kpfill, *mode.split()])
    styles = [Style(picas, family, args.size, args.language) for picas in args.picas]
    text = take(args.text, args.words)
    rows = ({"Formatter": name} | measure(typeset, text, styles) for name, typeset in formatters.items())
    first = next(rows)
    documents.print_table(list(first), (row.values() for row in chain([first], rows)))


if __name__ == "__main__":
    main()
