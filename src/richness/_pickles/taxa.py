"""From plain data, what a survey on Dask has still to do to its labels and taxa."""

from typing import Any

from richness._tables.arguments import Selection
from richness._tables.labels import Coded
from richness._tables.taxa.arguments import TaxonArguments
from richness._tables.taxa.collapsing import Collapse
from richness._tables.taxa.lineages import Lineage, Step
from richness._tables.taxa.listing import Taxa
from richness._tables.taxa.taxonomy import Classified


def opened_selection(selection: dict[str, Any]) -> Selection:
    """Earlier releases had ``rank`` in the place of ``taxa``."""
    fields = dict(selection)
    earlier = {"rank": fields.pop("rank", None)}
    fields["taxa"] = TaxonArguments(**fields.get("taxa", earlier))
    return Selection(**fields)


def opened_collapse(collapse: dict[str, Any]) -> Collapse:
    return Collapse(
        Taxa(**collapse["taxa"]),
        Coded(**collapse["target"]),
        collapse["is_identified"],
        collapse["found"] and _classified(collapse["found"]),
        opened_selection(collapse["selection"]),
    )


def _classified(found: dict[str, Any]) -> Classified:
    lineages = [
        Lineage(tuple(Step(**step) for step in lineage["steps"]), lineage["separator"])
        for lineage in found["lineages"]
    ]
    return Classified(lineages, found["is_lacking"], found["are_labels"])
