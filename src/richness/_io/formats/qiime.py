"""QIIME's tables of features: as text, and inside a QIIME 2 artifact."""

import re

import numpy as np
import pandas as pd

from richness._io.formats import newick
from richness._io.formats.long_records import records
from richness._io.source import Archive
from richness._messages.errors import InputError
from richness._messages.reporting import warn
from richness._tables.heuristics.words import TAXONOMY, squeezed
from richness._tables.layouts import wide_cells

_ABOUT_FEATURES = {*TAXONOMY, "confidence"}
_TABLE_MEMBER = re.compile(r"[^/]+/data/(feature-table\.biom|taxonomy\.tsv|metadata\.tsv)")
_NOT_COUNTS = {
    "RelativeFrequency": "proportions",
    "PresenceAbsence": "ones for presence",
    "Composition": "a pseudocount in every cell, which puts every feature in every sample",
}


def is_qiime(names: list[str]) -> bool:
    known = ("otuid", "otu", "featureid", "asvid")
    return bool(names) and names[0].startswith("#") and squeezed(names[0]) in known


def from_table(table: pd.DataFrame) -> pd.DataFrame:
    """Features in rows and samples in columns, then perhaps their taxonomy."""
    table = table.set_index(table.columns[0]).rename_axis(None)
    about = [
        squeezed(name) in _ABOUT_FEATURES
        or (
            dtype.kind not in "biuf"
            and pd.to_numeric(table.iloc[:, j], errors="coerce").isna().all()
        )
        for j, (name, dtype) in enumerate(table.dtypes.items())
    ]
    more = {
        "taxonomy" if squeezed(name) in TAXONOMY else f"feature_{name}": values
        for name, values in table.loc[:, about].items()
    }
    counts = table.loc[:, ~np.array(about, dtype=bool)]
    if (
        counts.shape[1]
        and counts.iloc[-1].isna().iloc[-1]
        and counts.iloc[:-1].notna().all(axis=None)
    ):
        raise InputError.of(
            "damaged_file", "The last row is short, so the file may be cut off. Fetch it again."
        )
    matrix = wide_cells.from_frame(counts)
    return records(counts.columns, counts.index, matrix.column, matrix.row, matrix.value, **more)


def type_of_artifact(archive: Archive) -> str | None:
    """None if the archive has no metadata of QIIME 2."""
    about = [name for name in archive.names if re.fullmatch(r"[^/]+/metadata\.yaml", name)]
    if not about:
        return None
    stated = re.search(r"^type: *(.*\S)", archive.read(about[0]).decode(errors="replace"), re.M)
    return stated[1].strip("'\"") if stated else "something else"


def table_in_artifact(archive: Archive) -> str | None:
    """The member that holds a QIIME 2 artifact's table. Its provenance has others."""
    tables = [name for name in archive.names if _TABLE_MEMBER.fullmatch(name)]
    if (semantic_type := type_of_artifact(archive)) is None:
        return tables[0] if tables else None
    if not tables or semantic_type == "Visualization":
        raise InputError.of(
            "not_a_table",
            f"This QIIME 2 artifact holds {semantic_type}, and no table.",
            newick.USE
            if semantic_type.startswith("Phylogeny")
            else "Give the artifact whose type is FeatureTable[Frequency].",
        )
    _warn_unless_counts(semantic_type)
    return tables[0]


def _warn_unless_counts(semantic_type: str) -> None:
    content = re.match(r"FeatureTable\[(\w+)", semantic_type)
    if content and content[1] != "Frequency":
        holds = _NOT_COUNTS.get(content[1], "transformed values")
        warn(
            "not_counts",
            f"This QIIME 2 artifact is a FeatureTable[{content[1]}], so it holds {holds}, and not "
            "the counts that the estimates need.",
            "Give the FeatureTable[Frequency] that it was made from.",
        )
