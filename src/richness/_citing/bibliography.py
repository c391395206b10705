"""The works that the library cites, from ``works.csv``, in print and as the methods' sources.

Those of estimators and measures are in their registry entries.
"""

import csv
import functools
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar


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


Method = TypeVar("Method", bound=Callable[..., Any])

METHOD_WORKS: dict[str, list[str]] = {}  # keys of the bibliography, by the method's name


def cites(works: str) -> Callable[[Method], Method]:
    """Record a method's sources for ``richness.cite``, and list them in its docstring."""

    def record(method: Method) -> Method:
        METHOD_WORKS.setdefault(method.__name__, []).extend(works.split())
        if method.__doc__:  # python -OO drops it
            method.__doc__ = _with_references(method.__doc__, works.split())
        return method

    return record


def _with_references(docstring: str, keys: list[str]) -> str:
    """numpydoc has the references just before the examples."""
    before, heading, examples = docstring.partition("Examples\n")
    indent = before[before.rindex("\n") + 1 :]
    items = [
        textwrap.fill(
            bibliography()[key].text(),
            width=100,
            initial_indent=f"{indent}* ",
            subsequent_indent=f"{indent}  ",
            break_long_words=False,
            break_on_hyphens=False,
        )
        for key in keys
    ]
    section = "\n".join(["References", f"{indent}----------", *items, "", indent])
    return before + section + heading + examples
