"""The laws of ``fit_models`` and the curves of ``fit_curves``. Most are estimators too."""

from richness._formulas.models import abundance_laws, accumulation_curves, incidence_laws
from richness._formulas.registry.entry import Entry, by_name

LAWS = by_name(
    Entry(
        "poisson", abundance_laws.poisson, "chao_chiu2012 bunge2012", kind="abundance", fitted=True
    ),
    Entry("geometric", abundance_laws.geometric, "bunge2012", kind="abundance", fitted=True),
    Entry("geometric2", abundance_laws.geometric2, "bunge2012", kind="abundance", fitted=True),
    Entry(
        "gamma_poisson",
        abundance_laws.gamma_poisson,
        "fisher1943 chao_chiu2012",
        kind="abundance",
        fitted=True,
        advice="special purpose",
    ),
    Entry(
        "lognormal",
        abundance_laws.lognormal,
        "bulmer1974",
        kind="abundance",
        fitted=True,
        advice="special purpose",
    ),
    Entry(
        "inverse_gaussian",
        abundance_laws.inverse_gaussian,
        "ord1986",
        kind="abundance",
        fitted=True,
    ),
    Entry("sichel", abundance_laws.sichel, "sichel1997", kind="abundance", fitted=True),
    Entry(
        "log_series",
        abundance_laws.log_series,
        "fisher1943",
        kind="abundance",
        fitted=True,
        has_estimate=False,
    ),
    Entry("binomial", incidence_laws.binomial, "chao_chiu2012", kind="incidence", fitted=True),
    Entry(
        "beta_binomial",
        incidence_laws.beta_binomial,
        "chao_chiu2012",
        kind="incidence",
        fitted=True,
    ),
    Entry("logit_normal", incidence_laws.logit_normal, "coull1999", kind="incidence", fitted=True),
    Entry(
        "latent_class", incidence_laws.latent_class, "pledger2000", kind="incidence", fitted=True
    ),
)

CURVES = by_name(
    Entry(
        "negative_exponential",
        accumulation_curves.negative_exponential,
        "soberon1993 colwell1994",
        fitted=True,
    ),
    Entry(
        "michaelis_menten",
        accumulation_curves.michaelis_menten,
        "soberon1993 colwell1994",
        fitted=True,
    ),
    Entry("weibull", accumulation_curves.weibull, "chao_chiu2012", fitted=True),
    Entry("logistic", accumulation_curves.logistic, "chao_chiu2012", fitted=True),
    Entry("power", accumulation_curves.power, "colwell1994", fitted=True, has_estimate=False),
    Entry(
        "logarithmic",
        accumulation_curves.logarithmic,
        "colwell1994",
        fitted=True,
        has_estimate=False,
    ),
    Entry("mm_means", accumulation_curves.mm_means, "raaijmakers1987 colwell1994", fitted=True),
)
