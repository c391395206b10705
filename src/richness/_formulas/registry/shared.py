"""The estimators of the species that sites share."""

from functools import partial

from richness._formulas import equal_effort
from richness._formulas.ensemble import estimators
from richness._formulas.registry.entry import Entry, by_name
from richness._formulas.shared import ace, chao, jackknife, laplace, wbb

_from_rare_shared = partial(Entry, two_sites=True, rare_only=True)
# wbb1 and wbb2 have no form for one site, and are meant to exceed the bound on their diagonal.
_wbb = partial(
    Entry,
    kind="incidence",
    needs_population=True,
    two_sites=True,
    diagonal="chao_wor",
    checked_against_sites=False,
)

SHARED = by_name(
    Entry("chao", chao.chao, "pan2009", "recommended", diagonal="chao"),
    Entry("chao_bc", chao.chao_bc, "pan2009", "special purpose", diagonal="chao_bc"),
    Entry("chao_termwise", chao.chao_termwise, "pan2009", diagonal="chao"),
    Entry(
        "chao_wor",
        chao.chao_wor,
        "chao_lin2012",
        "special purpose",
        needs_population=True,
        diagonal="chao_wor",
    ),
    _from_rare_shared("homogeneous", ace.homogeneous, "chao2000", diagonal="homogeneous"),
    _from_rare_shared("ace", ace.ace, "chao2000", kind="abundance", diagonal="ace"),
    _wbb("wbb1", wbb.wbb1, "wbb_manuscript"),
    _wbb("wbb2", wbb.wbb2, "wbb_manuscript"),
    # It is held at or below each site's own estimate, so it needs no check.
    Entry(
        "ensemble",
        estimators.shared_ensemble,
        "richness",
        "recommended",
        averaged=True,
        diagonal="ensemble",
        checked_against_sites=False,
    ),
    _from_rare_shared("ice", ace.ice, "chao2000 lee1994", kind="incidence", diagonal="ice"),
    Entry("laplace", laplace.laplace, "chao2006", two_sites=True, diagonal="chao"),
    Entry("jackknife1", jackknife.jackknife1, "burnham1978", diagonal="jackknife1"),
    Entry("jackknife2", jackknife.jackknife2, "burnham1978", diagonal="jackknife2"),
    Entry(
        "expected",
        equal_effort.expected,
        "grassle1976 richness",
        "special purpose",
        needs_effort=True,
    ),
)
