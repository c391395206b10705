"""The similarity measures, each observed form before its corrected one; and turnover's families."""

from functools import partial

from richness._formulas import equal_effort
from richness._formulas.beta import turnover
from richness._formulas.ensemble import estimators
from richness._formulas.registry.entry import Entry, by_name
from richness._formulas.similarity import (
    bootstrap_intervals,
    bray_curtis,
    horn,
    morisita,
    presence,
    shares,
    variances,
)

# A measure of the samples as they are needs only presence or proportions.
_observed = partial(Entry, needs_counts=False)

SIMILARITY = by_name(
    _observed("sorensen", presence.sorensen, "sorensen1948 chao_chiu2016", "special purpose"),
    Entry(
        "sorensen_est",
        presence.sorensen_est,
        "chao_chiu2016 pan2009",
        "special purpose",
        observed_form="sorensen",
        interval=bootstrap_intervals.of_sorensen_est,
    ),
    _observed("jaccard", presence.jaccard, "jaccard1901 chao_chiu2016", "special purpose"),
    Entry(
        "jaccard_est",
        presence.jaccard_est,
        "chao_chiu2016 pan2009",
        "special purpose",
        observed_form="jaccard",
        interval=bootstrap_intervals.of_jaccard_est,
    ),
    _observed("abundance_sorensen", shares.abundance_sorensen, "chao2005", two_sites=True),
    Entry(
        "chao_sorensen",
        shares.chao_sorensen,
        "chao2005",
        "special purpose",
        two_sites=True,
        observed_form="abundance_sorensen",
        interval=bootstrap_intervals.of_chao_sorensen,
    ),
    _observed("abundance_jaccard", shares.abundance_jaccard, "chao2005", two_sites=True),
    Entry(
        "chao_jaccard",
        shares.chao_jaccard,
        "chao2005",
        "recommended",
        two_sites=True,
        observed_form="abundance_jaccard",
        interval=bootstrap_intervals.of_chao_jaccard,
    ),
    _observed(
        "morisita_horn",
        morisita.morisita_horn,
        "horn1966 chao2008",
        "special purpose",
        variance=variances.of_morisita_horn,
    ),
    Entry(
        "morisita",
        morisita.morisita,
        "morisita1959 chao2008",
        "recommended",
        variance=variances.of_morisita,
        observed_form="morisita_horn",
    ),
    _observed(
        "regional_overlap",
        morisita.regional_overlap,
        "chao_chiu2016",
        variance=variances.of_regional_overlap,
    ),
    Entry(
        "regional_overlap_est",
        morisita.regional_overlap_est,
        "chao_chiu2016",
        variance=variances.of_regional_overlap_est,
        observed_form="regional_overlap",
    ),
    _observed("horn", horn.horn, "horn1966 chao2008", "recommended", variance=variances.of_horn),
    Entry(
        "horn_est",
        horn.horn_est,
        "chao_chiu2016 chao2005",
        "special purpose",
        observed_form="horn",
        interval=bootstrap_intervals.of_horn_est,
    ),
    _observed("bray_curtis", bray_curtis.bray_curtis, "bray1957 chao_chiu2016", "special purpose"),
    Entry(
        "bray_curtis_est",
        bray_curtis.bray_curtis_est,
        "chao_chiu2016 chao2005",
        "special purpose",
        observed_form="bray_curtis",
        interval=bootstrap_intervals.of_bray_curtis_est,
    ),
    _observed("horn_weighted", horn.horn_weighted, "horn1966 chao_chiu2016"),
    Entry(
        "horn_weighted_est",
        horn.horn_weighted_est,
        "chao_chiu2016 chao2005",
        observed_form="horn_weighted",
        interval=bootstrap_intervals.of_horn_est,
    ),
    _observed("horn_absolute", horn.horn_absolute, "chao_chiu2016"),
    Entry(
        "horn_absolute_est",
        horn.horn_absolute_est,
        "chao_chiu2016 chao2005",
        observed_form="horn_absolute",
        interval=bootstrap_intervals.of_horn_est,
    ),
    _observed("morisita_horn_absolute", morisita.morisita_horn_absolute, "chao_chiu2016"),
    Entry(
        "morisita_horn_absolute_est",
        morisita.morisita_horn_absolute_est,
        "chao_chiu2016",
        observed_form="morisita_horn_absolute",
    ),
    _observed("regional_overlap_absolute", morisita.regional_overlap_absolute, "chao_chiu2016"),
    Entry(
        "regional_overlap_absolute_est",
        morisita.regional_overlap_absolute_est,
        "chao_chiu2016",
        observed_form="regional_overlap_absolute",
    ),
    Entry(
        "sorensen_ensemble",
        estimators.sorensen_ensemble,
        "richness sorensen1948",
        "special purpose",
        averaged=True,
        observed_form="sorensen",
    ),
    Entry(
        "jaccard_ensemble",
        estimators.jaccard_ensemble,
        "richness jaccard1901",
        "recommended",
        averaged=True,
        observed_form="jaccard",
    ),
)

# What these names stand for with effort= or coverage=.
_expected = partial(Entry, two_sites=True)
AT_EQUAL_EFFORT = by_name(
    _expected("sorensen", equal_effort.sorensen, "sorensen1948 hu2021", takes_coverage=True),
    _expected("jaccard", equal_effort.jaccard, "jaccard1901 hu2021", takes_coverage=True),
    _expected("morisita_horn", equal_effort.morisita_horn, "horn1966", kind="abundance"),
    _expected("bray_curtis", equal_effort.bray_curtis, "bray1957"),
)

TURNOVER = by_name(
    _observed("sorensen", turnover.sorensen_parts, "baselga2010"),
    _observed("jaccard", turnover.jaccard_parts, "baselga2012"),
    _observed("bray_curtis", turnover.sorensen_parts, "baselga2013 baselga2017"),
    _observed("ruzicka", turnover.jaccard_parts, "ruzicka1958 baselga2017"),
)
