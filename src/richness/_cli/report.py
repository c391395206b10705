"""The tables as text."""

from typing import Any

import pandas as pd

import richness
from richness._formulas.registry import RICHNESS, SIMILARITY

MOST_ROWS = 60
ENSEMBLES = [name for name, entry in (RICHNESS | SIMILARITY).items() if entry.averaged]
KEY = "± is one standard error, and - has no value. The manual explains any notes."
WHICH_ESTIMATOR = (
    'chao answers "at least how many?": it is a lower bound, and its interval can lie below the\n'
    'truth. ensemble answers "how many, plausibly?": its wider interval aims to contain the truth.'
)
SAMPLE_ONLY = (
    "sample_only: the interval is about samples of this size. The sites' own similarity may lie\n"
    "well outside it; a corrected measure, such as morisita or horn_est, estimates that."
)
TITLES = {
    "richness": "Species richness",
    "standardized": "Species at equal coverage",
    "shared": "Species shared by each pair of sites",
    "multisite": "Species shared by all the sites",
    "similarity": "Similarity of each pair of sites",
}


def text(survey: richness.Survey, tables: dict[str, pd.DataFrame]) -> str:
    """Rows with the same index are shown together, and count as one."""
    parts = [repr(survey).partition("\n")[2]]
    for name, table in tables.items():
        more = (table.index >= MOST_ROWS).sum()
        rest = f"\n... and {more:,} more rows; --output writes them all." if more > 0 else ""
        shown = _shown(table[table.index < MOST_ROWS], digits=3 if name == "similarity" else 2)
        parts.append(f"{TITLES[name]}\n{shown}{rest}")
    if _holds(tables, "estimator", "ensemble"):
        parts.append(WHICH_ESTIMATOR)
    if _holds(tables, "note", "sample_only"):
        parts.append(SAMPLE_ONLY)
    return "\n\n".join([*parts, KEY])


def _holds(tables: dict[str, pd.DataFrame], column: str, value: str) -> bool:
    return any(column in table and (table[column] == value).any() for table in tables.values())


def simulated(survey: richness.Survey, tables: dict[str, pd.DataFrame], truth: pd.DataFrame) -> str:
    """The same, with the truth beside what was observed and estimated."""
    known = truth.richness(count="proportion")
    present = truth.assign(seen=1).pivot(index="site", columns="species", values="seen").fillna(0)
    in_common = (present @ present.T).astype(int)
    tables = {name: table.copy() for name, table in tables.items()}
    for name, table in tables.items():
        if name == "standardized":
            continue
        if name == "similarity":
            plain = [SIMILARITY[measure].observed_form or measure for measure in table["measure"]]
            cells = list(zip(plain, table["site_1"], table["site_2"], strict=True))
            for column, source in (("truth", known), ("observed", survey)):
                matrices = {measure: source.similarity_matrix(measure) for measure in set(plain)}
                values = [f"{matrices[measure].loc[a, b]:.3f}" for measure, a, b in cells]
                table.insert(table.columns.get_loc("estimate"), column, values)
            continue
        if name == "multisite":
            true: Any = len(known.shared_species())
        else:
            ends = ("site", "site") if name == "richness" else ("site_1", "site_2")
            true = [
                in_common.loc[a, b] for a, b in zip(table[ends[0]], table[ends[1]], strict=True)
            ]
        table.insert(table.columns.get_loc("observed"), "truth", true)
    return "A simulated survey. Give a FILE to analyse your own.\n\n" + text(survey, tables)


def _shown(table: pd.DataFrame, digits: int) -> str:
    def number(value: float) -> str:
        return "-" if pd.isna(value) else f"{value:.{digits}f}"

    def label(value: Any) -> str:
        text = str(value)
        return text if text.isprintable() else repr(text)[1:-1]

    table = table.round({"effort": 1, "coverage": 3})
    shown = (
        table.drop(columns=["estimate", "se", "lower", "upper", "note"]).astype(object).map(label)
    )
    # The ensemble's intervals are too skewed for ± to say anything.
    skewed = table.filter(["estimator", "measure"]).isin(ENSEMBLES).any(axis=1).to_numpy()
    shown["estimate"] = [
        number(estimate) + ("" if pd.isna(se) else f" ± {number(se)}")
        for estimate, se in zip(table["estimate"], table["se"].mask(skewed), strict=True)
    ]
    if table["upper"].notna().any():
        shown["95% interval"] = [
            "" if pd.isna(low) else f"{number(low)} to {number(high)}"
            for low, high in zip(table["lower"], table["upper"], strict=True)
        ]
    if (table["note"] != "").any():
        shown["note"] = table["note"].astype(str)
    if "sites" in shown:
        shown["sites"] = [
            text if len(text) <= 70 else f"{text[:66]} ..." for text in shown["sites"]
        ]
    cells = [list(map(str, shown.columns)), *shown.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        for row in cells
    )
