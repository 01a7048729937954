#!/usr/bin/env python3
"""Set a book with groff, LuaLaTeX and kpfill, and count the faults at the ends of its pages.

Prints a Markdown table with one figure for each layout in every cell. docs/quality.md defines the
columns. Needs groff with gropdf, lualatex with lua-widow-control, and mutool.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from io import BytesIO
from itertools import chain, groupby, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from xml.etree.ElementTree import iterparse

import documents
import markup
import ruler
from documents import Style, output_of
from markup import Density, compose
from texts import Paragraphs, take

# In points. Each formatter gets a column of so many lines.
LINES, INDENT, GUTTER, PAPER_HEIGHT = 32, 12, 24, 792
SHORT_PAGE = 2
CHAPTERS = Density(words_per_emphasis=0, paragraphs_per_chapter=60)


@dataclass(frozen=True)
class Layout:
    style: Style
    density: Density = CHAPTERS
    columns: int = 1

    @property
    def measure(self) -> int:
        return 12 * self.style.picas

    @property
    def width(self) -> int:
        return self.columns * (self.measure + GUTTER) - GUTTER

    @property
    def height(self) -> int:
        return LINES * (self.style.size + 2)


LAYOUTS = [
    Layout(Style(picas=24)),
    Layout(Style(picas=24), replace(CHAPTERS, paragraphs_per_note=5)),
    Layout(Style(picas=16), columns=2),
]


class Row(NamedTuple):
    """A line of the text or of a chapter's heading."""

    page: int
    y: int
    is_heading: bool
    is_indented: bool
    is_hyphenated: bool


def with_groff(kpfill: list[str] | None, text: Paragraphs, layout: Layout, pdf: Path) -> None:
    head = f".pl {layout.height}p+2i\n.nr PD 0\n.nr PI {INDENT}p\n.nr HY 4\n.nr LL {layout.width}p\n"
    columns = f".LP\n.MC {layout.measure}p {GUTTER}p\n" if layout.columns > 1 else ""
    dialect = replace(
        markup.ms(layout.style),
        document=lambda body: layout.style.ms_head + head + columns + body,
        paragraph=".PP\n%s\n",
    )
    source = compose(text, dialect, layout.density)
    options, troff = ["-Tpdf", *documents.decoding(source), "-ms"], source.encode()
    if kpfill:
        troff = output_of(kpfill + options, troff)
    pdf.write_bytes(output_of(["groff", *options], troff))


def with_tex(controls_widows: bool, text: Paragraphs, layout: Layout, pdf: Path) -> None:
    dialect = markup.latex(layout.style, microtype=False)
    body = compose(text, replace(dialect, document=str), layout.density)
    size = layout.style.size
    preamble = rf"\geometry{{textwidth={layout.width}bp,bottom={PAPER_HEIGHT - ruler.LEFT_MARGIN - layout.height}bp,columnsep={GUTTER}bp}}"
    preamble += r"\usepackage{lua-widow-control}" if controls_widows else ""
    opening = r"\twocolumn" if layout.columns > 1 else ""
    opening += rf"\fontsize{{{size}bp}}{{{size + 2}bp}}\selectfont\parindent={INDENT}bp \parskip=0pt \raggedbottom"
    # LaTeX does not indent the paragraph after a heading, and the indent is how one is found.
    opening += r"\makeatletter\let\@afterindentfalse\@afterindenttrue\makeatother" + "\n"
    source = pdf.with_suffix(".tex")
    document = dialect.document(opening + body).replace(r"\begin{document}", preamble + "\n\\begin{document}", 1)
    source.write_text(document, "utf-8")
    output_of(["lualatex", *documents.pdflatex(source)[1:]])


def read_rows(pdf: Path, layout: Layout) -> list[Row]:
    """Notes and their marks are in smaller type, and are left out."""
    glyphs, page, size, is_bold = [], 0, 0.0, False
    for _, element in iterparse(BytesIO(output_of(["mutool", "trace", str(pdf)])), ["start"]):
        if element.tag == "page":
            page += 1
        elif element.tag == "span":
            size = abs(float(element.get("trm").split()[3]))
            is_bold = any(weight in element.get("font") for weight in ("Bold", "Medi"))
        elif element.tag == "g" and size > layout.style.size - 0.5 and element.get("glyph", "space") != "space":
            glyphs.append(((page, round(float(element.get("y")))), float(element.get("x")), element.get("glyph"), is_bold))
    rows = []
    for (page, y), group in groupby(glyphs, lambda glyph: glyph[0]):
        line = list(group)
        indent = (line[0][1] - ruler.LEFT_MARGIN + INDENT / 2) % (layout.measure + GUTTER)
        rows.append(Row(page, y, line[0][3], indent > INDENT, line[-1][2] in ("hyphen", "hyphenchar", "sfthyphen")))
    return rows


def faults(rows: list[Row]) -> dict[str, int]:
    starts = [row.is_indented or row.is_heading for row in rows] + [True]
    # A PDF's heights grow upwards.
    tops = [at for at in range(1, len(rows)) if rows[at].page > rows[at - 1].page or rows[at].y > rows[at - 1].y]
    inside = [top for top in tops if not starts[top]]
    ends = [(top, end) for top, end in pairwise([*tops, len(rows)]) if end == len(rows) or rows[end].is_heading]
    return {
        "columns": len(tops) + 1,
        "widows": sum(starts[top + 1] for top in inside),
        "orphans": sum(starts[top - 1] for top in inside),
        "hyphens": sum(rows[top - 1].is_hyphenated for top in inside),
        "short ends": sum(end - top <= SHORT_PAGE for top, end in ends),
    }


def measure(typeset: Callable[[Paragraphs, Layout, Path], None], text: Paragraphs) -> dict[str, str]:
    results = []
    for layout in LAYOUTS:
        with TemporaryDirectory() as folder:
            pdf = Path(folder, "book.pdf")
            typeset(text, layout, pdf)
            spacing = ruler.figures(pdf, layout.style) or {}
            results.append(faults(read_rows(pdf, layout)) | {"rms": spacing.get("rms", "")})
    return {column: " / ".join(str(result[column]) for result in results) for column in results[0]}


def main() -> None:
    args = documents.argument_parser(__doc__, text="emma", words=40_000).parse_args()
    documents.require(args.kpfill, "groff", "lualatex", "mutool")
    formatters = {
        "groff": partial(with_groff, None),
        "LuaLaTeX": partial(with_tex, False),
        "LuaLaTeX with lua-widow-control": partial(with_tex, True),
        "`kpfill`": partial(with_groff, [args.kpfill]),
        "`kpfill --pages`": partial(with_groff, [args.kpfill, "--pages"]),
    }
    text = take(args.text, args.words)
    rows = ({"Formatter": name} | measure(typeset, text) for name, typeset in formatters.items())
    first = next(rows)
    documents.print_table(list(first), (row.values() for row in chain([first], rows)))


if __name__ == "__main__":
    main()
