"""The works that the library cites, from ``works.csv``, and their forms in print."""

from __future__ import annotations

import csv
import functools
from pathlib import Path
from typing import NamedTuple


class Work(NamedTuple):
    key: str
    kind: str  # BibTeX's: article, incollection or misc
    authors: str  # "Surname, Initials", with semicolons between
    year: str
    title: str
    container: str  # the journal, the book, or a description
    volume: str
    pages: str
    doi: str

    def short(self) -> str:
        """As running text names it: Chao and Lee (1992)."""
        surnames = [author.split(",")[0] for author in self.authors.split("; ")]
        names = " and ".join(surnames) if len(surnames) <= 2 else f"{surnames[0]} et al."
        return f"{names} ({self.year or 'undated'})"

    def text(self) -> str:
        """As a list of references has it."""
        place = " ".join(filter(None, [self.container, self.volume]))
        if self.pages:
            place += f"{':' if self.volume else ', pages '}{self.pages.replace('-', '–')}"
        link = f" https://doi.org/{self.doi}" if self.doi else ""
        return f"{self.authors} ({self.year or 'undated'}). {self.title}. {place}.{link}"

    def bibtex(self) -> str:
        container = {"article": "journal", "incollection": "booktitle", "misc": "howpublished"}
        fields = {
            "author": " and ".join(map(_bibtex_name, self.authors.split("; "))),
            "year": self.year,
            "title": f"{{{self.title}}}",  # the inner braces keep its capitals
            container[self.kind]: self.container.replace("&", r"\&"),
            "volume": self.volume,
            "pages": self.pages.replace("-", "--"),
            "doi": self.doi,
        }
        lines = [f"  {name} = {{{value}}}," for name, value in fields.items() if value]
        return "\n".join([f"@{self.kind}{{{self.key},", *lines, "}"])


def _bibtex_name(author: str) -> str:
    """BibTeX wants a suffix such as III before the initials, and a name without those in braces."""
    surname, *rest = author.split(", ")
    return ", ".join([surname, *reversed(rest)]) if rest else f"{{{surname}}}"


@functools.cache
def bibliography() -> dict[str, Work]:
    """Every work by its key, in the order of a list of references."""
    with Path(__file__).with_name("works.csv").open(encoding="utf-8", newline="") as file:
        works = [Work(**row) for row in csv.DictReader(file)]
    works.sort(key=lambda work: (work.authors.casefold().split("; "), work.year))
    return {work.key: work for work in works}
