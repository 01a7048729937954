"""Measures the lines of a PDF from where its glyphs stand, whichever program made it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from io import BytesIO
from itertools import groupby, pairwise
from math import sqrt
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple
from xml.etree.ElementTree import iterparse

from documents import Style, output_of

LEFT_MARGIN = 72
# In ems: the least white between two words, and how far from the margin a justified line may end.
LEAST_GAP = 0.125
SHORTFALL, OVERHANG = 0.06, 0.5
# In spaces.
LOOSE_GAP, RIVER_WIDTH = 1.5, 0.5
RIVER_LINES = 3


class Glyph(NamedTuple):
    name: str
    baseline: tuple[int, int]
    left: float
    right: float
    scale: float


@dataclass
class Line:
    """A justified line. Its gap is in spaces; the other amounts are percentages."""

    gap: float
    hyphenated: bool
    track: float
    scale: float
    grey: float


def read_glyphs(pdf: Path) -> list[Glyph]:
    glyphs, page, width, height = [], 0, 1.0, 1.0
    for _, element in iterparse(BytesIO(output_of(["mutool", "trace", str(pdf)])), ["start"]):
        if element.tag == "page":
            page += 1
        elif element.tag == "span":
            width, _, _, height = map(float, element.get("trm").split())
        elif element.tag == "g" and element.get("glyph", "space") != "space":
            left, y, advance = (float(element.get(key)) for key in ("x", "y", "adv"))
            glyph = Glyph(element.get("glyph"), (page, round(y)), left, left + advance * width, width / height - 1)
            glyphs.append(glyph)
    return glyphs


def whites(glyphs: list[Glyph]) -> list[float]:
    return [after.left - before.right for before, after in pairwise(glyphs)]


def justified(glyphs: list[Glyph], style: Style) -> Line | None:
    """Medians leave out kerning, which touches a minority of pairs."""
    measure, em = 12 * style.picas, style.size
    gaps = [white for white in whites(glyphs) if white > LEAST_GAP * em]
    pairs = [white for white in whites(glyphs) if white <= LEAST_GAP * em]
    beyond = (glyphs[-1].right - LEFT_MARGIN - measure) / em
    if len(gaps) < 2 or not -SHORTFALL <= beyond <= OVERHANG:
        return None
    gap, track, scale = median(gaps), median(pairs or [0]), median(glyph.scale for glyph in glyphs)
    ink = sum(glyph.right - glyph.left for glyph in glyphs)
    added = (gap - style.space) * len(gaps) + track * len(pairs) + scale * ink
    hyphenated = glyphs[-1].name in ("hyphen", "hyphenchar", "sfthyphen")
    return Line(gap / style.space, hyphenated, 100 * track / em, 100 * scale, 100 * added / measure)


def rivers(rows: list[list[Glyph]], style: Style) -> int:
    """Straight channels through the gaps of lines in a row, within one paragraph."""
    count = 0
    above: list[tuple[float, float, int]] = []
    for before, row in pairwise([rows[0], *rows]):
        (page, y), (last_page, last_y) = row[0].baseline, before[0].baseline
        if page != last_page or abs(y - last_y) > style.size + 3:
            above = []
        here = []
        for left, right in ((a.right, b.left) for a, b in pairwise(row) if b.left - a.right > LEAST_GAP * style.size):
            overlaps = ((max(left, start), min(right, end), lines + 1) for start, end, lines in above)
            wide = (channel for channel in overlaps if channel[1] - channel[0] >= RIVER_WIDTH * style.space)
            here.append(next(wide, (left, right, 1)))
        count += sum(lines == RIVER_LINES for _, _, lines in here)
        above = here
    return count


def rms(values: Iterable[float]) -> float:
    return sqrt(fmean(value * value for value in values))


def figures(pdf: Path, style: Style) -> dict[str, str] | None:
    """The columns of the comparison, or None if no line is justified."""
    rows = [list(glyphs) for _, glyphs in groupby(read_glyphs(pdf), lambda glyph: glyph.baseline)]
    every_line = [justified(row, style) for row in rows]
    lines = [line for line in every_line if line]
    if not lines:
        return None
    endings = "".join("-" if line and line.hyphenated else " " for line in every_line)
    return {
        "rms": f"{rms(line.gap - 1 for line in lines):.3f}".removeprefix("0"),
        "loose %": f"{100 * fmean(line.gap > LOOSE_GAP for line in lines):.1f}",
        "hyph %": f"{100 * fmean(line.hyphenated for line in lines):.1f}",
        "track": f"{rms(line.track for line in lines):.2f}".removeprefix("0"),
        "scale": f"{rms(line.scale for line in lines):.2f}".removeprefix("0"),
        "grey": f"{rms(line.grey for line in lines):.2f}",
        "ladders": str(len(re.findall("---+", endings))),
        "runts": str(sum(max(whites(row), default=0) <= LEAST_GAP * style.size for row in rows)),
        "rivers": str(rivers(rows, style)),
    }
