"""Surveys that count the branches of a tree, or functional groups, in place of species."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
import xarray as xr

from richness._api.methods.common import MatrixType, TableType
from richness._api.methods.verbs import VerbMethods
from richness._backends.memory import InMemory
from richness._citing.bibliography import cites
from richness._io.trees import read_tree
from richness._messages.errors import InputError
from richness._messages.reporting import public
from richness._methods.common import arguments
from richness._methods.verbs import entities, recounting
from richness._tables.table import Table

if TYPE_CHECKING:
    from richness._api.survey import Survey


class EntityMethods(VerbMethods[TableType, MatrixType]):
    __slots__ = ()

    @cites("chao2010 chao2015 hsieh2017 chao2021")
    @public
    def phylogenetic(
        self,
        tree: str | os.PathLike[str] | Any,
        *,
        depth: float | None = None,
        missing: Literal["drop"] | None = None,
    ) -> Survey[TableType, MatrixType]:
        """Count the branches of a tree in place of species.

        Hill numbers are then phylogenetic diversity (PD), in the tree's units, and sites are
        compared by their branches, as in UniFrac. A method that can only count species is refused.
        The errors of a site's Hill numbers need ``n_boot``.

        Parameters
        ----------
        tree : str, path or skbio.TreeNode
            Newick, as text or a file, or the path of a QIIME 2 artifact. It is rooted, and has
            branch lengths. Its tips are named exactly as the species are, and it may have others.
            It replaces any earlier tree or traits.
        depth : float, optional
            How far back from the farthest tip the Hill numbers reach, in the tree's units. By
            default, to the last common ancestor of each group's observed species.
        missing : "drop", optional
            Leave out the observed species that the tree lacks, as ``sel(species=)`` would.

        Returns
        -------
        Survey

        Raises
        ------
        InputError
            If the tree cannot be found or read, lacks an observed species, repeats a tip's name,
            or has a branch whose length is absent or negative. If ``depth`` is not above 0, or the
            survey was made from frequency counts.
        {InputError/dask}

        See Also
        --------
        functional : Count groups of species with like traits.
        diversity : Hill numbers, of lineages too.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> counts = pd.Series({"ant": 4, "bee": 2, "moth": 1})
        >>> counts.richness.phylogenetic("((ant:1,bee:1):2,(moth:2,fly:2):1);")
        <richness.Survey>
        kind          abundance
        counting      lineages of a tree
        sites         1
        species seen  3
        individuals   7
        ...
        """
        if depth is not None:
            depth = arguments.number("depth", depth, lambda v: v > 0, "a length above 0")
        drop = _drops(missing)
        table = entities.with_tree(self._with_species("phylogenetic"), read_tree(tree), depth, drop)
        return self._survey_of(InMemory(table))

    @cites("chao2019 chao2021 gower1971")
    @public
    def functional(
        self,
        traits: pd.DataFrame | pd.Series | xr.Dataset | xr.DataArray | None = None,
        *,
        distances: pd.DataFrame | xr.DataArray | None = None,
        threshold: float | Literal["mean", "auc"] = "mean",
        missing: Literal["drop"] | None = None,
    ) -> Survey[TableType, MatrixType]:
        """Count groups of species with like traits in place of species.

        Hill numbers are then functional diversity: the effective number of groups that are at
        least ``threshold`` apart. A method that can only count species is refused.
        The errors of a site's Hill numbers need ``n_boot``.

        Parameters
        ----------
        traits : DataFrame, Series, Dataset or DataArray, optional
            A row for each species, named in the index or in a column, and a column for each trait.
            Traits are numbers, ordered categories, or other categories such as text and booleans,
            and may be blank. They give Gower's distance, with each range taken over the whole
            table. They replace any earlier tree or traits.
        distances : DataFrame or DataArray, optional
            In place of ``traits``: a square, symmetric table of distances between species.
        threshold : float, "mean" or "auc", default "mean"
            The distance at which two species are wholly distinct. ``"mean"`` is the mean distance
            between two individuals of a group's pooled sites. ``"auc"`` averages the result over
            thresholds from 0 to 1, and needs distances of at most 1.
        missing : "drop", optional
            Leave out the observed species that the table lacks, as ``sel(species=)`` would.

        Returns
        -------
        Survey

        Raises
        ------
        InputError
            If the table lacks an observed species or repeats one, or two species have no trait in
            common. If the distances are not square, symmetric, finite and at least 0 with a zero
            diagonal. If ``threshold`` is negative, or the survey was made from frequency counts.
        {InputError/dask}
        LimitError
            If there are more pairs of species than the option ``max_pairs``.

        See Also
        --------
        phylogenetic : Count the branches of a tree.
        diversity : Hill numbers, of functional groups too.

        Examples
        --------
        >>> import pandas as pd, richness
        >>> counts = pd.Series({"ant": 4, "bee": 2, "moth": 1})
        >>> traits = pd.DataFrame({"mm": [4, 12, 20], "flies": [False, True, True]}, counts.index)
        >>> counts.richness.functional(traits, threshold=0.5)
        <richness.Survey>
        kind          abundance
        counting      functional groups, at a threshold of 0.5
        sites         1
        species seen  3
        individuals   7
        ...
        """
        if (traits is None) == (distances is None):
            raise InputError.of("bad_argument", "Give either traits= or distances=, and not both.")
        if not (isinstance(threshold, str) and threshold in ("mean", "auc")):
            wanted = "a distance of at least 0, 'mean' or 'auc'"
            threshold = arguments.number("threshold", threshold, lambda v: v >= 0, wanted)
        drop = _drops(missing)
        table = self._with_species("functional")
        if distances is None:
            table = entities.with_traits(table, traits, threshold, drop)
        else:
            table = entities.with_distances(table, distances, threshold, drop)
        return self._survey_of(InMemory(table))

    def _with_species(self, name: str) -> Table:
        table = self._backend().table(name)
        recounting.species_counts(table, name)
        return table


def _drops(missing: Any) -> bool:
    if missing is not None:
        arguments.word("missing", missing, "drop")
    return missing is not None
