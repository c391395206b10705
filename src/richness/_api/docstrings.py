"""The parts of their docstrings that the methods and the plots share, written once."""

from __future__ import annotations

import inspect
import re
import textwrap

# An entry's name is its first word. Where one word has several entries, a suffix such as "/pairs"
# tells them apart, and the reader does not see it.
SHARED_TEXT = """
sites : label or list of labels, optional
    The sites to draw. By default, all. A site of several columns is a tuple.
hue : name, or mapping or Series by site, optional
    Colour by an attribute, a key, or a group for each site. A ``by`` column then makes no
    panels. Fractions, or more than eight numbers or dates, get a colour bar.
color : colour, list or mapping, optional
    One colour, a list in the legend's order, or a mapping from the legend's names.
figsize : (float, float), optional
    The new figure's width and height, in inches.
ax : Axes or list of Axes, optional
    Where to draw: one for each panel.
level : float, default 0.95
    The confidence level of the intervals.
cutoff : number, "auto" or None, default 10
    The largest count of a rare species. ``"auto"`` is each site's mean count, or 10 if
    that is more. None takes every species as rare.
small_sample : bool, default True
    Keep factors such as (n − 1)/n, which some programs leave out.
n_boot : int, default 0
    Take the standard errors from this many bootstrap replicates.
seed : int or numpy.random.Generator, optional
    Makes the random draws repeatable.
variance : {"jackknife", "colwell"}, default "jackknife"
    The error without ``n_boot``: of a new sample of the same assemblage, or by Colwell et al.
    (2012), which is for ``q=0`` alone.
effort : number or list of numbers, optional
    Individuals or sampling units, at least 1. By default, from 1 to twice each site's own
    effort, that effort included.
effort/similarity : number or "least", optional
    Take the value to be expected of subsamples of so many individuals, or units, from each site.
    ``"least"`` is the survey's smallest effort above zero, and a site with less has no value. It
    is for ``jaccard``, ``sorensen``, ``bray_curtis`` and ``morisita_horn``; and on a tree, for
    ``unifrac``, ``phylosor`` and ``weighted_unifrac_normalized``.
coverage/similarity : float, optional
    The same, with each site at the effort that gives it this coverage. It is for ``jaccard`` and
    ``sorensen``; and on a tree, for ``unifrac`` and ``phylosor``.
effort/shared : number or "least", optional
    For the estimator ``"expected"``, which has no interval: the species that samples of so many
    individuals, or units, would share. ``"least"`` is the survey's smallest effort above zero.
    Abundances are extrapolated past a site's effort, and incidence and trees are not.
coverage/shared : float, optional
    The same, with each site at the effort that gives it this coverage.
n_boot/new_sample : int, default 0
    Take the standard errors from this many bootstrap replicates. With 0 they come from a
    formula. Both describe a new sample from the same assemblage.
n_boot/shared : int, default 0
    Take the standard errors from this many bootstrap replicates, which resample the shared
    species (Chao et al. 2000).
n_boot/similarity : int, default 0
    Take the standard errors from this many bootstrap replicates. With 0, only these
    measures have an error: ``morisita``, ``morisita_horn``, ``regional_overlap``,
    ``regional_overlap_est`` and ``horn``, from whole counts; and ``sorensen_ensemble`` and
    ``jaccard_ensemble``, which never use a bootstrap. At equal effort, only ``jaccard`` and
    ``sorensen`` of abundances have one. The measures on a tree have none, and refuse a bootstrap.
sites/pairs : label or list of labels, optional
    The sites to compare. By default, all.
against/pairs : label or list of labels, optional
    Compare ``sites`` with these, instead of with each other. A DataFrame still has a pair
    just once if both its sites are in both lists.
sites/matrix : label or list of labels, optional
    The rows. By default, all the sites.
against/matrix : label or list of labels, optional
    The columns. By default, the same sites as the rows.
sites/sets : list of labels, optional
    The sites to take together. By default, all those of the group.
order : int, optional
    Give a result for every set of so many sites, instead of one for all of them. It is at
    least 2, and at most the number of sites.
family : str or list of str, default "sorensen"
    ``"sorensen"`` and ``"jaccard"`` count species. ``"bray_curtis"`` and ``"ruzicka"``
    count individuals, and their parts are also called balanced variation and gradient. On a
    tree they count each branch, or the individuals below it, times its length.
corrected : bool, default False
    Allow for unseen species with ``chao``, in the families that count species. Unequal
    sampling passes for nestedness, and this lessens that, but it adds noise. The correction
    is this project's own, and is not published. It is not for a tree.
by : name or list of names, optional
    Treat each value, such as a year, as a separate survey. Sites are compared only
    within one.
kind : {"abundance", "incidence"}, optional
    By default, incidence if there are ``units``, or samples whose counts are absent or
    boolean; else abundance.
units : number, mapping or Series by site, or name
    Each site's number of sampling units; by default, the samples that it lists. Given
    without samples, it makes each count the number of units that held the species.
population : number, mapping or Series by site, or name, optional
    Each site's total of individuals or units, for sampling without replacement.
merge_labels : bool, optional
    Whether to merge the labels of a role that differ only in case or spacing, under the
    commonest spelling. By default they stay apart, with a warning.
ignore : label or list of labels, optional
    Species, sites, samples or groups to leave out, such as ``"Total"``. A sample whose
    species are all ignored still counts as a sample.
keep : label or list of labels, optional
    Labels or columns that a warning named, but that are as they should be.
rank : str or int, optional
    Keep only the records of this rank, such as ``"species"``: by a column of ranks, or by
    the end of a lineage such as ``"k__Fungi|g__Mucor"``. A number is a lineage's depth.
    It adds nothing up, as ``collapse`` does.
collapse : str, int, mapping or Series, optional
    Add each taxon into its ancestor of this rank or depth. Ranks are found in lineages, in
    columns such as ``family`` or ``taxonRank``, and in scientific names. A mapping takes
    species to taxa, or synonyms to names, and those that it lacks stay as they are.
taxonomy : name, mapping, Series or DataFrame, optional
    Where the lineages are, if not in the labels: a column or coordinate, by default one called
    ``taxonomy``; or a table by species, of lineages or with a column for each rank.
unidentified : {"drop", "keep"}, optional
    With ``collapse``, what becomes of records that are not identified that far, such as
    ``"Abra sp."``. By default they are dropped, with a warning that gives their share.
attributes : name, DataFrame, named Series, or list of those, optional
    Facts about each site, such as its treatment, that split nothing and reach every result.
    Names are of columns. A DataFrame or Series is matched by the site's columns if it has
    them, or else by its index, and by any ``by`` columns that it has.
pairs : DataFrame, list of two sites each, or "consecutive", optional
    Just these pairs, in this order and this way round. A DataFrame has the site's columns
    with ``_1`` and ``_2``, and may have ``by`` columns. Without those, a pair is taken in each
    group that has both its sites. ``"consecutive"`` pairs each site with the next of its
    group, such as the next year. A Dataset has them along the dimension ``pair``.
draws : int, optional
    With ``order``: so many distinct random sets in each group, in place of all of them.
    Groups with the same sites get the same sets.
Axes or array of Axes
    An array if ``by`` or a list makes panels.
InputError/table
    If a role names nothing that the table has, or the values do not suit their roles: a
    negative count, say, or a species in more units than its site has.
InputError/counts
    If the counts are not whole numbers, or an argument cannot be used.
InputError/estimator
    If an estimator is unknown, or needs what the survey lacks, such as whole counts,
    sampling units or a population. If an argument cannot be used.
InputError/measure
    If a measure is unknown, or needs whole counts and the survey has fractions. If it is for
    species and the Survey has a tree, or the reverse. If an argument cannot be used.
InputError/family
    If the family is unknown, or an argument cannot be used. With ``corrected``, if the
    family counts individuals or the counts are not whole numbers.
InputError/variance
    If ``variance="colwell"`` is given together with ``n_boot``.
InputError/sites
    If a site is unknown, or the survey is one pooled site or was made from frequency
    counts.
InputError/two_sites
    If a set has more than two sites, and a formula is for two only.
InputError/matrix
    If a list is given in place of one name, or the table is a Dask DataFrame.
InputError/dask
    If the Survey is on Dask. Call :meth:`compute` first.
InputError/name
    If a name is no key or attribute of the survey.
LimitError/bootstrap
    If the bootstrap is past the option ``max_replicates`` or ``max_assemblage``.
LimitError/shared_bootstrap
    If the bootstrap is past the option ``max_replicates``, or one replicate past
    ``max_rows``.
LimitError/curves
    If there are more values than the option ``max_rows``, or the replicates are past
    ``max_replicates`` or ``max_assemblage``.
LimitError/pairs
    If there are more pairs of sites than the option ``max_pairs``.
LimitError/sets
    If ``order`` makes more sets of sites than the option ``max_combinations``.
LimitError/subsets
    If the estimate for one set of sites has more terms than the option ``max_subsets``.
ImportError
    If matplotlib, which the ``plot`` extra brings, is not installed.
"""
ENTRIES = {
    name + suffix: name + text
    for name, suffix, text in re.findall(r"^(\w+)(/\w+)?(.*(?:\n .*)+)", SHARED_TEXT, re.M)
}
NAMES_IN_BRACES = re.compile(r"^( *)\{([\w/, ]+)\}$", re.MULTILINE)


class WithSharedText:
    """In a subclass's docstrings, each line such as ``{sites, hue}`` becomes those entries."""

    __slots__ = ()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for method in filter(inspect.isfunction, vars(cls).values()):
            if method.__doc__:  # python -OO drops it
                method.__doc__ = NAMES_IN_BRACES.sub(_entries, method.__doc__)


def _entries(line: re.Match[str]) -> str:
    return textwrap.indent("\n".join(ENTRIES[name] for name in line[2].split(", ")), line[1])
