"""A Survey or a proposal in a notebook: enough that a misread table is seen at a glance."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from richness._messages.diagnostics import Diagnostic, python_syntax, worded
from richness._plot.common.arranged import as_texts
from richness._plot.common.texts import shortened
from richness._stats.counts import Counts
from richness._tables.table import Table

SHOWN = 5  # sites, and species
# No colour of text or background is set, so the notebook's theme holds, light or dark.
SIDE_BY_SIDE = "display:flex;flex-wrap:wrap;gap:0.5em 2em;align-items:flex-start"
NOTE = "margin:0.6em 0;max-width:60em"
WARNING = "border-left:4px solid #E69F00;padding-left:0.7em;margin:0.6em 0;max-width:60em"


def survey_html(facts: dict[str, str], table: Table | None, found: list[Diagnostic]) -> str:
    """``table`` is None for a survey on Dask, which is not read to be shown."""
    parts = [_table("richness.Survey", [], facts.items(), n_texts=2)]
    if table is not None:
        parts += [_first_sites(table), _commonest_species(table)]
    warnings = dict.fromkeys(
        f'<div style="{WARNING}"><code>{_text(each.code)}</code> '
        f"{_text(worded(each.message, python_syntax))} "
        f"{_text(worded(each.remedy, python_syntax))}</div>"
        for each in found
    )
    if table is not None and not warnings:
        warnings = {"<div><small>No warnings about this table.</small></div>": None}
    return f'<div><div style="{SIDE_BY_SIDE}">{"".join(parts)}</div>{"".join(warnings)}</div>'


def suggestion_html(
    title: str, lines: Iterable[Sequence[str]], notes: Iterable[str], call: str
) -> str:
    table = _table(title, ["column", "role", "reason"], lines, n_texts=3)
    remarks = "".join(f'<div style="{NOTE}">{_text(note)}</div>' for note in notes)
    return f'<div>{table}{remarks}<pre style="white-space:pre-wrap">{html.escape(call)}</pre></div>'


def _first_sites(table: Table) -> str:
    first = np.arange(min(SHOWN, len(table.labels)))
    sites = table.view(whole=False).take(first).frequencies()
    keys = [key[:SHOWN] for key in table.labels.key_columns()]
    effort = "units" if table.kind == "incidence" else "total"
    header = [*(key.name for key in keys), effort, "species", "seen once"]
    numbers = [map(_number, values) for values in (sites.design.effort, sites.observed, sites.f1)]
    rows = zip(*(shortened(as_texts(key)) for key in keys), *numbers, strict=True)
    caption = "Sites" if len(table.labels) <= SHOWN else f"First {SHOWN} sites"
    return _table(caption, header, rows, n_texts=len(keys))


def _commonest_species(table: Table) -> str:
    counts = table.view(whole=False)
    if not isinstance(counts, Counts) or not len(counts.x):
        return ""
    totals = np.bincount(counts.species, counts.x)
    top = np.argsort(-totals, kind="stable")[: min(SHOWN, np.count_nonzero(totals))]
    rows = zip(
        shortened(as_texts(table.labels.species[top])),
        map(_number, totals[top]),
        (f"{share:.0%}" for share in totals[top] / totals.sum()),
        map(_number, np.bincount(counts.species)[top]),
        strict=True,
    )
    header = ["species", "units" if table.kind == "incidence" else "total", "share", "sites"]
    return _table("Commonest species", header, rows, n_texts=1)


def _table(caption: str, header: Sequence[Any], rows: Iterable[Sequence[Any]], n_texts: int) -> str:
    """The first ``n_texts`` columns are text, and the rest numbers."""

    def line(tag: str, cells: Sequence[Any]) -> str:
        sides = ["left"] * n_texts + ["right"] * len(cells)
        pairs = zip(sides, cells, strict=False)
        return "".join(
            f'<{tag} style="text-align:{side};padding:0.15em 0.5em">{_text(cell)}</{tag}>'
            for side, cell in pairs
        )

    head = f"<thead><tr>{line('th', header)}</tr></thead>" if header else ""
    body = "".join(f"<tr>{line('td', cells)}</tr>" for cells in rows)
    style = "caption-side:top;text-align:left;font-weight:bold;color:inherit"
    title = f'<caption style="{style}">{caption}</caption>'
    return f'<table style="margin:0;width:auto">{title}{head}<tbody>{body}</tbody></table>'


def _number(value: float) -> str:
    return f"{round(float(value), 3):,.15g}"


def _text(value: Any) -> str:
    """A dollar sign or a backslash in a tag of its own cannot open a formula in a notebook."""
    text = html.escape(str(value))
    return text.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
