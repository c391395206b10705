"""Read a page as a notebook, so that the built manual shows its examples' tables and figures.

In the source an example is a ``pycon`` block: it can be read as it is, and the tests check it.
"""

import doctest
import re

from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

EXAMPLE = re.compile(r"^```pycon\n(.*?)^```\n", re.MULTILINE | re.DOTALL)
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def as_notebook(page):
    text, *rest = EXAMPLE.split(page)
    cells = [new_markdown_cell(text)]
    for session, text in zip(rest[::2], rest[1::2], strict=True):
        cells += [*code_cells(session), new_markdown_cell(text)]
    execution = {"execution_mode": "force" if rest else "off"}
    return new_notebook(cells=cells, metadata={"kernelspec": KERNEL, "mystnb": execution})


def code_cells(session):
    """A cell shows only its last value, so one ends at each statement that has an output."""
    source = ""
    for example in doctest.DocTestParser().get_examples(session):
        source += example.source
        if example.want:
            yield code_cell(source)
            source = ""
    if source:
        yield code_cell(source)


def code_cell(source):
    image = {"alt": "The figure that the code above draws"}
    return new_code_cell(source.rstrip(), metadata={"mystnb": {"image": image}})
