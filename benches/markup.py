"""Plain text with emphasis, chapters and footnotes put in, at the same places in ms, mom and LaTeX."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random

from documents import TEX_ESCAPES, Style, troff_lines, wrap
from texts import Paragraphs

# Stands on both sides of control lines, which are not to be wrapped with the text.
APART = "\0"
NOTE_WORDS = 30


@dataclass(frozen=True)
class Density:
    """How often each kind of markup comes, or 0 for never."""

    words_per_emphasis: int
    paragraphs_per_note: int = 0
    paragraphs_per_chapter: int = 0


PLAIN = Density(words_per_emphasis=0)


@dataclass(frozen=True)
class Dialect:
    """How a macro package writes each thing. The strings are forms for `%`."""

    document: Callable[[str], str]
    escape: Callable[[str], str]
    lines: Callable[[list[str]], str]
    paragraph: str
    emphasis: str
    note: str
    chapter: str
    next_chapter: str


def ms(style: Style) -> Dialect:
    return Dialect(
        document=lambda body: style.ms_head + body,
        escape=lambda word: word.replace("\\", "\\e"),
        lines=troff_lines,
        paragraph=".LP\n%s\n",
        emphasis="\\fI%s\\fP%s",
        note=f"\\**{APART}.FS\n%s\n.FE{APART}",
        chapter=".SH\nChapter %d\n",
        next_chapter=".bp\n",
    )


def ms_with_macros(style: Style) -> Dialect:
    return replace(ms(style), emphasis=f'{APART}.I "%s" %s{APART}')


def curl_quotes(word: str) -> str:
    return re.sub('^"', "“", word).replace('"', "”").replace("'", "’")


def mom(style: Style) -> Dialect:
    """With typographers' quotes in UTF-8, as a novelist's editor writes them."""
    head = '.TITLE "A Novel"\n.AUTHOR "A Lady"\n.DOCTYPE CHAPTER\n.PRINTSTYLE TYPESET\n.PAPER A5\n'
    return replace(
        ms(style),
        document=lambda body: head + body,
        escape=lambda word: curl_quotes(word).replace("\\", "\\e"),
        paragraph=".PP\n%s\n",
        emphasis="\\*[IT]%s\\*[PREV]%s",
        # The line after the note must supply the space that `\c` took away.
        note=f"\\c{APART}.FOOTNOTE\n%s\n.FOOTNOTE OFF{APART}\\&",
        chapter=".CHAPTER %d\n.START\n",
        next_chapter=".COLLATE\n",
    )


def latex(style: Style, microtype: bool) -> Dialect:
    return Dialect(
        document=lambda body: style.latex_around(body, microtype),
        escape=lambda word: word.translate(TEX_ESCAPES),
        lines=wrap,
        paragraph="%s\n\n",
        emphasis="\\textit{%s}%s",
        note="\\footnote{%s}",
        chapter="\\section*{Chapter %d}\n",
        next_chapter="\\newpage\n",
    )


def emphasised(words: list[str], dialect: Dialect, every: int, random: Random) -> str:
    """The words on one line, with a phrase of one to three in italics now and then."""
    pieces, at = [], 0
    while at < len(words):
        length = random.choice((1, 1, 2, 3)) if every and random.randrange(every) == 0 else 0
        if phrase := re.fullmatch(r"([^\W_]+(?: [^\W_]+)*)([,.;:]?)", " ".join(words[at : at + length])):
            pieces.append(dialect.emphasis % phrase.groups())
            at += length
        else:
            pieces.append(dialect.escape(words[at]))
            at += 1
    return " ".join(pieces)


def source_lines(line: str, dialect: Dialect) -> str:
    parts = (part.rstrip() if index % 2 else dialect.lines(part.split()) for index, part in enumerate(line.split(APART)))
    return "\n".join(filter(None, parts))


def compose(text: Paragraphs, dialect: Dialect, density: Density) -> str:
    """A whole document. A note is made of the opening words of its paragraph, so that none are added."""
    random, parts = Random(1), []
    for index, words in enumerate(text):
        if density.paragraphs_per_chapter and index % density.paragraphs_per_chapter == 0:
            parts.append(dialect.next_chapter if index else "")
            parts.append(dialect.chapter % (index // density.paragraphs_per_chapter + 1))
        line = ""
        if density.paragraphs_per_note and index % density.paragraphs_per_note == 1 and len(words) > 2:
            third = min(len(words) // 3, NOTE_WORDS)
            host, note = ([dialect.escape(word) for word in words[at : at + third]] for at in (third, 0))
            line, words = f"{' '.join(host)}{dialect.note % dialect.lines(note)} ", words[2 * third :]
        line += emphasised(words, dialect, density.words_per_emphasis, random)
        parts.append(dialect.paragraph % source_lines(line, dialect))
    return dialect.document("".join(parts))
