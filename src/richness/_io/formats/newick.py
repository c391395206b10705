"""Newick, the text of a tree. It is read in one pass, so its depth plays no part."""

import math
import re
from typing import NoReturn

import numpy as np

from richness._messages.errors import InputError
from richness._messages.quoting import show
from richness._tables.trees import NamedTree

USE = "Give its path to phylogenetic(), on the Survey of your counts."

_COMMENT = r"\[[^\[\]]*(?:\[[^\[\]]*\][^\[\]]*)*\]"  # which may hold others
_TOKEN = re.compile(
    rf"""
    (?P<mark>[(),:;])
    | (?P<word>[^\s()\[\],:;'][^()\[\],:;\t\r\n]*)
    | (?P<quoted>'[^']*(?:''[^']*)*')
    | (?P<comment>{_COMMENT})
    | (?P<stray>\S)
    """,
    re.VERBOSE,
)
_STRAYS = {
    "'": "a quoted name is never closed",
    "[": "a comment is never closed",
    "]": "']' closes no comment",
}
_ROOTED = {"[&R]": True, "[&U]": False}

# How much of a node has been read. Its parts come in this order, and each may be left out.
_NOTHING, _CHILDREN, _NAME, _COLON, _LENGTH = range(5)


def is_newick(data: bytes) -> bool:
    """Whether a file that was given as a table is a tree."""
    start = re.match(rb"\s*(\[[^\]]*\]\s*)*\(", data[:4096])
    if not (start and re.search(rb"\)[^(),;\n]*;?\s*\Z", data[-4096:]) and b"," in data):
        return False
    try:
        from_text(data.decode(errors="replace"))
    except InputError as error:
        return "several_trees" in error.codes
    return True


def from_text(text: str) -> NamedTree:
    if text.lstrip()[:6].upper() == "#NEXUS":
        raise InputError.of(
            "not_newick",
            "This is NEXUS, and a tree must be in Newick.",
            "Convert it, as with ape::write.tree(ape::read.nexus(file), 'tree.nwk') in R.",
        )
    return _Parser(text).tree()


class _Parser:
    """A node is made where its text begins, so it comes after its parent."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.parent = [-1]
        self.length = [math.nan]
        self.name = [""]
        self.node = 0  # the one that is being read
        self.stage = _NOTHING
        self.is_rooted: bool | None = None

    def tree(self) -> NamedTree:
        end = len(self.text)
        for token in _TOKEN.finditer(self.text):
            if token[0] == ";":
                end = token.start()
                break
            self._read(token)
        self._check_end(end)
        parent = np.array(self.parent, np.int32)
        return NamedTree(parent, np.array(self.length), self.name, self.is_rooted)

    def _read(self, token: re.Match[str]) -> None:
        kind, text, place = token.lastgroup, token[0], token.start()
        if kind == "comment":
            if len(self.parent) == 1:
                self.is_rooted = _ROOTED.get(text.upper(), self.is_rooted)
        elif kind == "stray":
            self._fail(place, _STRAYS[text])
        elif self.stage == _COLON:
            self._read_length(text, place)
        elif text in (",", ")"):
            self._end_node(text, place)
        elif text == "(" and self.stage == _NOTHING:
            self._begin_node(self.node)
        elif text == ":" and self.stage < _COLON:
            self.stage = _COLON
        elif kind != "mark" and self.stage < _NAME:
            name = text[1:-1].replace("''", "'") if kind == "quoted" else text.rstrip()
            self.name[self.node] = name
            self.stage = _NAME
        else:
            self._fail(place, f"{show(text)} stands where a comma or ')' should")

    def _begin_node(self, parent: int) -> None:
        self.node = len(self.parent)
        self.stage = _NOTHING
        self.parent.append(parent)
        self.length.append(math.nan)
        self.name.append("")

    def _end_node(self, mark: str, place: int) -> None:
        if self.node == 0:
            self._fail(place, f"{mark!r} is outside all the parentheses")
        if mark == ",":
            self._begin_node(self.parent[self.node])
        else:
            self.node = self.parent[self.node]
            self.stage = _CHILDREN

    def _read_length(self, text: str, place: int) -> None:
        try:
            length = float(text)
        except ValueError:
            length = math.nan
        if not math.isfinite(length) or "_" in text:
            self._fail(place, f"{show(text)} stands where a branch's length should")
        self.length[self.node] = length
        self.stage = _LENGTH

    def _check_end(self, end: int) -> None:
        """The semicolon may be left out, since the parentheses show that the tree is whole."""
        if self.node != 0:
            self._fail(end, "the tree ends before every '(' is closed")
        if len(self.parent) == 1:
            raise InputError.of(
                "not_newick",
                f"There is no tree with a branch in {show(self.text[:100])}.",
                "Give Newick, such as '((a:1,b:1):2,c:3);'.",
            )
        for token in _TOKEN.finditer(self.text, end + 1):
            if token[0] == "(":
                raise InputError.of(
                    "several_trees",
                    f"A second tree begins at {self._where(token.start())}.",
                    "Give one tree. To use each in turn, pass the lines of the file as text.",
                )
            if token.lastgroup != "comment":
                self._fail(token.start(), f"{show(token[0])} follows the ';' that ends the tree")

    def _where(self, place: int) -> str:
        line = self.text.count("\n", 0, place) + 1
        column = place - self.text.rfind("\n", 0, place)
        return f"line {line:,}, character {column:,}"

    def _fail(self, place: int, fault: str) -> NoReturn:
        around = self.text[max(place - 25, 0) : place + 15]
        raise InputError.of(
            "damaged_tree",
            f"This is not valid Newick: at {self._where(place)}, {fault}, in {around!r}.",
            "Mend it there, or export the tree again. A name with any of ( ) [ ] , : ; needs "
            "single quotes.",
        )
