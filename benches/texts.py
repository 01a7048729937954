"""The texts that the benchmarks set: the user's own, or one that a Debian package installs."""

import argparse
import gzip
import re
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path

Paragraphs = list[list[str]]


def blocks(text: str) -> list[str]:
    return re.split(r"\n\s*\n", text.strip("\r\n"))


def is_prose(block: str) -> bool:
    is_heading = block.isupper() or re.match(r"\s*(CHAPTER|Chapter) ", block)
    return not is_heading and bool(re.search(r"""[.!?:;,]["')]*\s*$""", block))


def novel(package: str, variable: str, opening: str, ending: str) -> Paragraphs:
    """A text in an R package, between two phrases. Emphasis is dropped, and dashes become commas."""
    command = ["Rscript", "-e", f"writeLines({package}::{variable})"]
    try:
        text = subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout
    except (OSError, subprocess.CalledProcessError) as error:
        raise argparse.ArgumentTypeError(f"install Debian's r-cran-{package} for this text") from error
    text = text[text.index(opening) : text.rindex(ending) + len(ending)].replace("_", "")
    text = re.sub(r"(?<=\w)--+(?=\s*\w)", ", ", text)
    text = re.sub(r"""--+(?=["']*\s)""", "", text)
    text = re.sub("--+", " ", text)
    return [block.split() for block in blocks(text) if is_prose(block) and block.isascii()]


def faq(language: str) -> Paragraphs:
    """The running text of a translation of the Debian FAQ, less what is still English or holds a path or address."""
    try:
        text = gzip.decompress(Path(f"/usr/share/doc/debian/FAQ/debian-faq.{language}.txt.gz").read_bytes()).decode()
    except OSError as error:
        raise argparse.ArgumentTypeError(f"install Debian's debian-faq-{language} for this text") from error
    running = (block for block in blocks(text) if re.match(r" {4}\w", block) and is_prose(block))
    return [block.split() for block in running if not re.search(r"[/@<>|_]|--|-\n|\bthe\b", block)]


NAMED: dict[str, Callable[[], Paragraphs]] = {
    "emma": partial(novel, "janeaustenr", "emma", "Emma Woodhouse, handsome", "happiness of the union."),
    "austen": partial(novel, "janeaustenr", "austen_books()$text", "The family of Dashwood", "national importance."),
    "moby-dick": partial(novel, "tokenizers", "mobydick", "Call me Ishmael", "orphan."),
    "faq-de": partial(faq, "de"),
    "faq-fr": partial(faq, "fr"),
}


def read(name: str) -> Paragraphs:
    """The file of this name, or else the text of this name."""
    if name in NAMED and not Path(name).is_file():
        return NAMED[name]()
    try:
        text = Path(name).read_text("utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise argparse.ArgumentTypeError(f"{name}: {error}") from error
    if not text.strip():
        raise argparse.ArgumentTypeError(f"{name} has no words")
    return [block.split() for block in blocks(text.strip())]


def count(text: Paragraphs) -> int:
    return sum(map(len, text))


def take(text: Paragraphs, words: int) -> Paragraphs:
    """The first so many words, or all that there are. Repeating a text would flatter every cache."""
    taken = []
    for paragraph in text:
        if words <= 0:
            break
        taken.append(paragraph[:words])
        words -= len(paragraph)
    return taken
