"""Plain text with markup put in, at the same places in each macro package and in LaTeX."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random

from documents import TEX_ESCAPES, Style, troff_lines, wrap
from texts import Paragraphs

# Stands on both sides of control lines, which are not to be wrapped with the text.
APART = "\0"
NOTE_WORDS = 30
TABLE_ROWS, TABLE_COLUMNS = 4, 3


@dataclass(frozen=True)
class Density:
    """How often each kind of markup comes, or 0 for never."""

    words_per_emphasis: int
    paragraphs_per_note: int = 0
    paragraphs_per_chapter: int = 0
    paragraphs_per_table: int = 0
    # The keys of `Dialect.emphasis` to draw from, each as often as it is listed.
    emphases: tuple[str, ...] = ("italic",)


PLAIN = Density(words_per_emphasis=0)


@dataclass(frozen=True)
class Dialect:
    """How a macro package writes each thing. The strings are forms for `%`."""

    document: Callable[[str], str]
    escape: Callable[[str], str]
    lines: Callable[[list[str]], str]
    paragraph: str
    # Each form takes a phrase and the punctuation after it.
    emphasis: dict[str, str]
    note: str
    chapter: str
    next_chapter: str
    table: Callable[[list[list[str]]], str]


def tbl(rows: list[list[str]]) -> str:
    body = "".join("\\&" + "\t".join(row) + "\n" for row in rows)
    return f".TS\ncenter;\n{'l' * TABLE_COLUMNS}.\n{body}.TE\n"


def tabular(rows: list[list[str]]) -> str:
    body = "\\\\{}".join(" & ".join(row) for row in rows)
    return f"\\centerline{{\\begin{{tabular}}{{{'l' * TABLE_COLUMNS}}}{body}\\end{{tabular}}}}\n\n"


def calls(**forms: str) -> dict[str, str]:
    return {kind: APART + form + APART for kind, form in forms.items()}


def ms(style: Style) -> Dialect:
    return Dialect(
        document=lambda body: style.ms_head + body,
        escape=lambda word: word.replace("\\", "\\e"),
        lines=troff_lines,
        paragraph=".LP\n%s\n",
        emphasis={"italic": "\\fI%s\\fP%s"},
        note=f"\\**{APART}.FS\n%s\n.FE{APART}",
        chapter=".SH\nChapter %d\n",
        next_chapter=".bp\n",
        table=tbl,
    )


def ms_with_macros(style: Style) -> Dialect:
    return replace(ms(style), emphasis=calls(italic='.I "%s" %s', bold='.B "%s" %s', code='.CW "%s" %s'))


def ms_paper(style: Style) -> Dialect:
    """With equations, and sections that run on."""
    book = ms_with_macros(style)
    return replace(
        book,
        document=lambda body: book.document(".EQ\ndelim $$\n.EN\n" + body),
        escape=lambda word: book.escape(word).replace("$", "\\[Do]"),
        emphasis=book.emphasis | {"equation": "${%.1s}sub{i}+1$%s"},
        next_chapter="",
    )


def mm(style: Style) -> Dialect:
    return replace(
        ms(style),
        document=lambda body: ".SA 1\n.nr Hy 1\n.hy 14\n" + body,
        paragraph=".P\n%s\n",
        emphasis=calls(italic='.I "%s" %s', bold='.B "%s" %s') | {"code": "\\f(CR%s\\fP%s"},
        note=f"\\*F{APART}.FS\n%s\n.FE{APART}",
        chapter='.H 1 "Part %d"\n',
        next_chapter="",
    )


def mdoc(style: Style) -> Dialect:
    head = ".Dd May 1, 2020\n.Dt NOVEL 1\n.Os\n.Sh NAME\n.Nm novel\n.Nd tell a story\n"
    return replace(
        ms(style),
        document=lambda body: head + body,
        paragraph="%s\n.Pp\n",
        # A word such as "No" would be taken for a macro.
        emphasis=calls(italic='.Ar "\\&%s" %s', bold='.Fl "\\&%s" %s', code='.Ql "\\&%s" %s'),
        chapter=".Sh PART %d\n",
        next_chapter="",
    )


def curl_quotes(word: str) -> str:
    return re.sub('^"', "“", word).replace('"', "”").replace("'", "’")


def mom(style: Style) -> Dialect:
    """With typographers' quotes in UTF-8, as a novelist's editor writes them."""
    head = '.TITLE "A Novel"\n.AUTHOR "A Lady"\n.DOCTYPE CHAPTER\n.PAPER A5\n.PRINTSTYLE TYPESET\n'
    return replace(
        ms(style),
        document=lambda body: head + body,
        escape=lambda word: curl_quotes(word).replace("\\", "\\e"),
        paragraph=".PP\n%s\n",
        emphasis={"italic": "\\*[IT]%s\\*[PREV]%s"},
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
        emphasis={
            "italic": "\\textit{%s}%s",
            "bold": "\\textbf{%s}%s",
            "code": "{\\fontfamily{pcr}\\selectfont{}%s}%s",
            "equation": "$%.1s_i+1$%s",
        },
        note="\\footnote{%s}",
        chapter="\\section*{Chapter %d}\n",
        next_chapter="\\newpage\n",
        table=tabular,
    )


def emphasised(words: list[str], dialect: Dialect, density: Density, random: Random) -> str:
    """The words on one line, with a phrase of one to three marked up now and then."""
    pieces, at, every = [], 0, density.words_per_emphasis
    while at < len(words):
        length = random.choice((1, 1, 2, 3)) if every and random.randrange(every) == 0 else 0
        if phrase := re.fullmatch(r"([^\W_]+(?: [^\W_]+)*)([,.;:]?)", " ".join(words[at : at + length])):
            pieces.append(dialect.emphasis[random.choice(density.emphases)] % phrase.groups())
            at += length
        else:
            pieces.append(dialect.escape(words[at]))
            at += 1
    return " ".join(pieces)


def source_lines(line: str, dialect: Dialect) -> str:
    parts = (part.rstrip() if index % 2 else dialect.lines(part.split()) for index, part in enumerate(line.split(APART)))
    return "\n".join(filter(None, parts))


def compose(text: Paragraphs, dialect: Dialect, density: Density) -> str:
    """A whole document. Notes and tables are made of the opening words of a paragraph, so that none are added."""
    random, parts = Random(1), []
    for index, words in enumerate(text):
        if density.paragraphs_per_chapter and index % density.paragraphs_per_chapter == 0:
            parts.append(dialect.next_chapter if index else "")
            parts.append(dialect.chapter % (index // density.paragraphs_per_chapter + 1))
        cells = TABLE_ROWS * TABLE_COLUMNS
        if density.paragraphs_per_table and index % density.paragraphs_per_table == 2 and len(words) > cells:
            escaped, words = [dialect.escape(word) for word in words[:cells]], words[cells:]
            parts.append(dialect.table([escaped[at : at + TABLE_COLUMNS] for at in range(0, cells, TABLE_COLUMNS)]))
        line = ""
        if density.paragraphs_per_note and index % density.paragraphs_per_note == 1 and len(words) > 2:
            third = min(len(words) // 3, NOTE_WORDS)
            host, note = ([dialect.escape(word) for word in words[at : at + third]] for at in (third, 0))
            line, words = f"{' '.join(host)}{dialect.note % dialect.lines(note)} ", words[2 * third :]
        line += emphasised(words, dialect, density, random)
        parts.append(dialect.paragraph % source_lines(line, dialect))
    return dialect.document("".join(parts))
