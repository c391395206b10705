"""The roles of a DataArray's dimensions."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import xarray as xr

from richness._messages.diagnostics import literal
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show
from richness._messages.reporting import warn
from richness._tables.arguments import Arguments, Selection
from richness._tables.heuristics import words
from richness._tables.roles import AUTO, Roles, ask_about_sample, effort_columns
from richness._tables.taxa.collapsing import Collapse


@dataclass(frozen=True)
class Axes:
    """Its coordinates alone decide them."""

    species: Hashable
    site: Hashable | None  # a dimension, or a coordinate along a sample dimension
    site_dim: Hashable | None  # the dimension that it lies along
    samples: list[Hashable]
    broadcast: list[Hashable]
    roles: dict[str, str]
    kind: Any
    units: Any
    population: Any
    merge_labels: bool | None
    selection: Selection = Selection()  # noqa: RUF009
    collapse: Collapse | None = None

    @classmethod
    def of(cls, array: xr.DataArray, given: Arguments) -> Axes:
        along = [name for name, coord in array.coords.items() if coord.ndim == 1]
        roles = Roles(dict.fromkeys([*array.dims, *along]), "dimension or coordinate")
        names = roles.assign(given.roles("species", "site", "sample"))
        _require_dimensions(array, roles, names, sample_stated=given.sample is not AUTO)
        if given.site is AUTO and not names["site"] and names["sample"]:
            raise ask_about_sample(names["sample"][0])
        site_name, site_dim = _site_and_its_dimension(array, names)
        used = {names["species"][0], site_dim, *names["sample"]}
        broadcast = [dim for dim in array.dims if dim not in used]
        if given.site is None:
            _warn_if_not_pooled(broadcast, names["sample"])
        described = roles.described() | ({"by": examples(broadcast)} if broadcast else {})
        units = given.units
        if units is AUTO:
            units = Roles(array.coords).find("units") if given.kind != "abundance" else None
            if units is not None and array[units].dtype.kind not in "iuf":
                units = None
        for role, (name,) in effort_columns(units, given.population).items():
            described[role] = show(Roles(array.coords, "coordinate").claim(role, name))
        return cls(
            names["species"][0],
            site_name,
            site_dim,
            names["sample"],
            broadcast,
            described,
            given.kind,
            units,
            given.population,
            given.merge_labels,
            given.selection,
        )

    @property
    def within(self) -> list[Hashable]:
        """The sample dimensions that do not hold the sites."""
        return [dim for dim in self.samples if dim != self.site_dim]

    @property
    def order(self) -> list[Hashable]:
        sites = [] if self.site_dim is None else [self.site_dim]
        return [*self.broadcast, *sites, *self.within, self.species]


def _require_dimensions(
    array: xr.DataArray, roles: Roles, names: dict[str, list[Hashable]], *, sample_stated: bool
) -> None:
    """The species must be a dimension. A sample that was only a coordinate's name is given up."""
    if not names["species"]:
        raise InputError.of(
            "no_species",
            f"There is no 'species' dimension among {examples(array.dims) or 'none'}. "
            "Name it with species=.",
        )
    for role in ("species", "sample"):
        for name in [name for name in names[role] if name not in array.dims]:
            if role == "species" or sample_stated:
                raise InputError.of(
                    "not_a_dimension",
                    f"The {role} must be a dimension, and {show(name)} is a coordinate. "
                    f"Pass {role}={show(array[name].dims[0])}, or use swap_dims.",
                )
            names[role].remove(name)
            del roles.taken[name]


def _site_and_its_dimension(
    array: xr.DataArray, names: dict[str, list[Hashable]]
) -> tuple[Hashable | None, Hashable | None]:
    site_name = names["site"][0] if names["site"] else None
    site_dim = None if site_name is None else array[site_name].dims[0]
    if site_dim != site_name and site_dim not in names["sample"]:
        raise InputError.of(
            "not_a_dimension",
            f"The site, {show(site_name)}, is a coordinate along {show(site_dim)}, which is "
            f"not a sample. Pass sample={show(site_dim)}, or site={show(site_dim)}.",
        )
    return site_name, site_dim


def _warn_if_not_pooled(broadcast: list[Hashable], samples: list[Hashable]) -> None:
    """``site=None`` pools a DataFrame, but only leaves an array's dimension without a role."""
    for dim in broadcast:
        if words.is_site(dim):
            warn(
                "sites_not_pooled",
                f"site=None does not pool an array: each {show(dim)} is a survey of its own.",
                f"To pool them, add sample={literal([dim, *samples])}, or first call "
                f".sum({show(dim)}). To keep them apart, pass site={show(dim)}.",
            )
