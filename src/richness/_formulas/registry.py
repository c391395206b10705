"""Every estimator and measure: its name, formula, needs and source."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from richness._formulas import (
    ace,
    chao,
    ensemble,
    fitted,
    jackknife,
    mixture,
    shared,
    similarity,
    similarity_intervals,
    similarity_variances,
    summaries,
    turnover,
)
from richness._stats.counts import Kind


@dataclass(frozen=True)
class Entry:
    name: str
    formula: Callable[..., Any]
    source: str
    kind: Kind | None = None  # None: the survey's own
    generic: str | None = None  # the name that picks this entry on a survey of its kind
    population: bool = False
    counts: bool = True  # False if presence or proportions are enough
    two_sites: bool = False
    fitted: bool = False  # by a search, one site at a time
    averaged: bool = False  # over models; it brings its own interval, and has no bootstrap
    rare_only: bool = False  # shared species: whether the cut-off applies
    diagonal: str | None = None  # shared species: the estimator for a site with itself
    checked_against_sites: bool = True  # shared species: whether it is noted above its diagonal
    variance: Callable[..., Any] | None = None  # similarity: without a bootstrap
    observed_form: str | None = None  # similarity: the measure that this one corrects
    interval: Callable[..., Any] | None = None  # similarity: from a bootstrap, if not ± z·se

    @property
    def closed_form(self) -> bool:
        return not (self.fitted or self.averaged)


def _by_name(*entries: Entry) -> dict[str, Entry]:
    return {entry.name: entry for entry in entries}


def _both_kinds(pattern: str, formula: Callable[..., Any], source: str, **more: Any) -> list[Entry]:
    return [
        Entry(pattern.format(1), formula, source, "abundance", pattern.format(""), **more),
        Entry(pattern.format(2), formula, source, "incidence", pattern.format(""), **more),
    ]


_coverage = ace.coverage_estimator
_MODELS: dict[str, Kind] = {"gamma_poisson": "abundance", "beta_binomial": "incidence"}
_CHAPTER = "Chao and Chiu, Estimation of Species Richness and Shared Species Richness"
_PAN = "Pan, Chao and Foissner (2009)"
_CHAO_2000 = "Chao, Hwang, Chen and Kuo (2000)"
_WBB = "Unsigned manuscript on shared species under sampling without replacement"
_OURS = "This project; not published"

RICHNESS = _by_name(
    *_both_kinds("chao{}", chao.chao, "Chao (1984, 1987)"),
    *_both_kinds("chao{}_bc", chao.chao_bc, _PAN),
    *_both_kinds("ichao{}", chao.ichao, "Chiu et al. (2014)"),
    *(
        Entry(f"jackknife{k}", partial(jackknife.jackknife, order=k), "Burnham and Overton (1978)")
        for k in range(1, 6)
    ),
    Entry("homogeneous", partial(_coverage, heterogeneity="none"), _CHAPTER),
    Entry("homogeneous_mle", summaries.homogeneous_mle, _CHAPTER, "abundance"),
    Entry("ace", partial(_coverage, heterogeneity="plain"), "Chao and Lee (1992)", "abundance"),
    Entry("ace1", partial(_coverage, heterogeneity="high"), "Chao and Lee (1992)", "abundance"),
    Entry("ice", partial(_coverage, heterogeneity="plain"), "Lee and Chao (1994)", "incidence"),
    Entry("ice1", partial(_coverage, heterogeneity="high"), "Lee and Chao (1994)", "incidence"),
    Entry("chao_bunge", ace.chao_bunge, "Chao and Bunge (2002)", "abundance"),
    *_both_kinds("chao{}_wor", chao.chao_wor, "Chao and Lin (2012)", population=True),
    *(
        Entry(f"{model}_{fit}", partial(fitted.parametric, conditional=fit == "cmle"), _CHAPTER,
              kind, fitted=True)
        for model, kind in _MODELS.items()
        for fit in ("cmle", "umle")
    ),
    Entry("npmle", mixture.npmle, "Norris and Pollock (1998)", fitted=True),
    Entry("ensemble", ensemble.ensemble, _OURS, averaged=True),
)  # fmt: skip

SHARED = _by_name(
    Entry("chao", partial(shared.chao, correct="if needed"), _PAN, diagonal="chao"),
    Entry("chao_bc", partial(shared.chao, correct="always"), _PAN, diagonal="chao_bc"),
    Entry("chao_termwise", partial(shared.chao, correct="termwise"), _PAN, diagonal="chao"),
    Entry("chao_wor", shared.chao_wor, "Chao and Lin (2012)", population=True, diagonal="chao_wor"),
    *(
        Entry(name, partial(shared.ace, heterogeneous=name == "ace"), _CHAO_2000, "abundance",
              two_sites=True, rare_only=True, diagonal=name)
        for name in ("homogeneous", "ace")
    ),
    # These have no form for one site, and are meant to exceed the lower bound on their diagonal.
    *(
        Entry(name, partial(shared.wbb, cross_ratios=name == "wbb2"), _WBB, "incidence",
              population=True, two_sites=True, diagonal="chao_wor", checked_against_sites=False)
        for name in ("wbb1", "wbb2")
    ),
    # It is held at or below each site's own estimate, so it needs no check.
    Entry("ensemble", ensemble.shared_ensemble, _OURS, averaged=True, diagonal="ensemble",
          checked_against_sites=False),
)  # fmt: skip


def _both_forms(
    observed: str,
    corrected: str,
    formula: Callable[..., Any],
    source: str,
    *,
    two_sites: bool = False,
    interval: Callable[..., Any] | None = None,
    variances: tuple[Callable[..., Any] | None, Callable[..., Any] | None] = (None, None),
) -> list[Entry]:
    """``interval`` is the corrected form's. ``variances`` has one for each form."""
    entry = partial(Entry, source=source, two_sites=two_sites)
    return [
        entry(observed, partial(formula, corrected=False), counts=False, variance=variances[0]),
        entry(
            corrected,
            partial(formula, corrected=True),
            observed_form=observed,
            interval=interval,
            variance=variances[1],
        ),
    ]


_SPADER = "As in SpadeR"
_CHAO_2005 = "Chao et al. (2005)"

SIMILARITY = _by_name(
    *_both_forms("sorensen", "sorensen_est", similarity.sorensen, _SPADER,
                 interval=similarity_intervals.sorensen_est),
    *_both_forms("jaccard", "jaccard_est", similarity.jaccard, _SPADER,
                 interval=similarity_intervals.jaccard_est),
    *_both_forms("abundance_sorensen", "chao_sorensen", similarity.abundance_sorensen, _CHAO_2005,
                 two_sites=True, interval=similarity_intervals.chao_sorensen),
    *_both_forms("abundance_jaccard", "chao_jaccard", similarity.abundance_jaccard, _CHAO_2005,
                 two_sites=True, interval=similarity_intervals.chao_jaccard),
    *_both_forms("morisita_horn", "morisita", similarity.morisita, _SPADER,
                 variances=(similarity_variances.morisita_horn, similarity_variances.morisita)),
    *_both_forms("regional_overlap", "regional_overlap_est", similarity.regional_overlap, _SPADER,
                 variances=(similarity_variances.regional_overlap,
                            similarity_variances.regional_overlap_est)),
    *_both_forms("horn", "horn_est", similarity.horn, _SPADER,
                 interval=similarity_intervals.horn_est,
                 variances=(similarity_variances.horn, None)),
    *_both_forms("bray_curtis", "bray_curtis_est", similarity.bray_curtis, _SPADER,
                 interval=similarity_intervals.bray_curtis_est),
    *_both_forms("horn_weighted", "horn_weighted_est", similarity.horn_weighted, _SPADER,
                 interval=similarity_intervals.horn_est),
    *_both_forms("horn_absolute", "horn_absolute_est", similarity.horn_absolute, _SPADER,
                 interval=similarity_intervals.horn_est),
    *_both_forms("morisita_horn_absolute", "morisita_horn_absolute_est",
                 similarity.morisita_horn_absolute, _SPADER),
    *_both_forms("regional_overlap_absolute", "regional_overlap_absolute_est",
                 similarity.regional_overlap_absolute, _SPADER),
    Entry("sorensen_ensemble", ensemble.sorensen_ensemble, _OURS, averaged=True,
          observed_form="sorensen"),
    Entry("jaccard_ensemble", ensemble.jaccard_ensemble, _OURS, averaged=True,
          observed_form="jaccard"),
)  # fmt: skip

TURNOVER = _by_name(
    Entry("sorensen", turnover.sorensen_parts, "Baselga (2010)", counts=False),
    Entry("jaccard", turnover.jaccard_parts, "Baselga (2012)", counts=False),
    Entry("bray_curtis", turnover.sorensen_parts, "Baselga (2013, 2017)", counts=False),
    Entry("ruzicka", turnover.jaccard_parts, "Baselga (2017)", counts=False),
)
