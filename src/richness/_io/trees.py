"""A tree from wherever the user has it: text, a file, a QIIME 2 artifact or scikit-bio."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from richness._io import source
from richness._io.delimited.encoding import as_utf8
from richness._io.formats import newick, qiime
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import collecting_diagnostics
from richness._tables.trees import NamedTree

_IS_TEXT = re.compile(r"\A\s*([(\[#]|\Z)|[;\n]")  # and not the path of a missing file


class NoSuchTree(InputError, FileNotFoundError):
    """It may have been meant as text, or as a path."""


def read_tree(given: Any) -> NamedTree:
    if all(hasattr(given, name) for name in ("children", "length", "name")):
        return _from_nodes(given)
    if not isinstance(given, str | os.PathLike):
        raise InputError.of(
            "bad_argument",
            f"A {type(given).__name__} cannot be used as a tree.",
            "Give Newick as text or a path, the path of a QIIME 2 artifact, or a scikit-bio "
            "TreeNode.",
        )
    if os.path.isfile(os.path.expanduser(given)):
        path = Path(given).expanduser()
        with source.naming(path):
            return _from_bytes(source.load(path))
    if isinstance(given, str) and _IS_TEXT.search(text := given.removeprefix("\ufeff")):
        return newick.from_text(text)
    raise NoSuchTree.of(
        "no_such_file",
        f"There is no file {os.fspath(given)[:300]!r}.",
        "Give the path of a tree's file, or Newick text such as '((a:1,b:1):2,c:3);'.",
    )


def _from_bytes(data: bytes) -> NamedTree:
    if not source.is_zip(data):
        return _from_newick(data)
    archive = source.Archive(data)
    semantic_type = qiime.type_of_artifact(archive)
    if semantic_type is None and len(archive.names) == 1:
        return _from_newick(archive.read(archive.names[0]))
    if semantic_type is None:
        message = f"The archive holds {len(archive.names)} files ({examples(archive.names)})."
        raise InputError.of("several_files", message, "Unpack it and give the tree's.")
    members = [name for name in archive.names if re.fullmatch(r"[^/]+/data/tree\.nwk", name)]
    if not members:
        raise InputError.of(
            "not_newick",
            f"This QIIME 2 artifact holds {semantic_type}, and no tree.",
            "Give the artifact whose type is Phylogeny[Rooted].",
        )
    tree = _from_newick(archive.read(members[0]))
    return replace(tree, is_rooted=False) if "Unrooted" in semantic_type else tree


def _from_newick(data: bytes) -> NamedTree:
    try:
        with collecting_diagnostics():  # a wrong guess of the encoding shows as missing species
            text = as_utf8(data, None).decode()
    except InputError:
        raise InputError.of("not_newick", "The file is not text.", "Save it as UTF-8.") from None
    return newick.from_text(text)


def _from_nodes(root: Any) -> NamedTree:
    nodes = [root]
    parent = [-1]
    for number, node in enumerate(nodes):  # which grows meanwhile
        nodes += node.children
        parent += [number] * len(node.children)
    if len(nodes) == 1:
        message = f"The tree is the one node {show(root.name)}, and has no branch."
        raise InputError.of("bad_argument", message, "Give the root of the tree.")
    length = np.array([node.length for node in nodes], float)
    names = ["" if node.name is None else str(node.name) for node in nodes]
    return NamedTree(np.array(parent, np.int32), length, names)
