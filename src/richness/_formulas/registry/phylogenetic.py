"""What compares the sites of a phylogenetic survey."""

from functools import partial

from richness._formulas import equal_effort
from richness._formulas.registry.entry import Entry, by_name
from richness._formulas.registry.shared import SHARED
from richness._formulas.shared.phylogenetic import shared_pd
from richness._formulas.similarity import unifrac

_observed = partial(Entry, advice="special purpose", needs_counts=False, two_sites=True)
ON_A_TREE = by_name(
    _observed("unifrac", unifrac.unifrac, "lozupone2005"),
    _observed("phylosor", unifrac.phylosor, "bryant2008"),
    _observed("weighted_unifrac", unifrac.weighted_unifrac, "lozupone2007", is_distance=True),
    _observed("weighted_unifrac_normalized", unifrac.weighted_unifrac_normalized, "lozupone2007"),
    _observed("generalized_unifrac", unifrac.generalized_unifrac, "chen2012"),
)

# What these names stand for with effort= or coverage=.
_expected = partial(Entry, two_sites=True)
ON_A_TREE_AT_EQUAL_EFFORT = by_name(
    _expected("unifrac", equal_effort.jaccard, "lozupone2005 hu2021", takes_coverage=True),
    _expected("phylosor", equal_effort.sorensen, "bryant2008 hu2021", takes_coverage=True),
    _expected("weighted_unifrac_normalized", equal_effort.bray_curtis, "lozupone2007"),
)

SHARED_ON_A_TREE = by_name(
    Entry(
        "chao",
        shared_pd,
        "chao2017",
        "special purpose",
        kind="abundance",
        two_sites=True,
        checked_against_sites=False,
    ),
    SHARED["expected"],
)
