"""The laws of ``fit_models`` and the curves of ``fit_curves``. Most are estimators too."""

from functools import partial

from richness._formulas.models import accumulation_curves, laws
from richness._formulas.registry.entry import Entry, by_name

_abundance_law = partial(Entry, kind="abundance", fitted=True)
_incidence_law = partial(Entry, kind="incidence", fitted=True)
_curve = partial(Entry, fitted=True)

LAWS = by_name(
    _abundance_law("poisson", laws.poisson, "chao_chiu2012 bunge2012"),
    _abundance_law("geometric", laws.geometric, "bunge2012"),
    _abundance_law("geometric2", laws.geometric2, "bunge2012"),
    _abundance_law(
        "gamma_poisson", laws.gamma_poisson, "fisher1943 chao_chiu2012", "special purpose"
    ),
    _abundance_law("lognormal", laws.lognormal, "bulmer1974", "special purpose"),
    _abundance_law("inverse_gaussian", laws.inverse_gaussian, "ord1986"),
    _abundance_law("sichel", laws.sichel, "sichel1997"),
    _abundance_law("log_series", laws.log_series, "fisher1943", has_estimate=False),
    _incidence_law("binomial", laws.binomial, "chao_chiu2012"),
    _incidence_law("beta_binomial", laws.beta_binomial, "chao_chiu2012"),
    _incidence_law("logit_normal", laws.logit_normal, "coull1999"),
    _incidence_law("latent_class", laws.latent_class, "pledger2000"),
)

CURVES = by_name(
    _curve(
        "negative_exponential", accumulation_curves.negative_exponential, "soberon1993 colwell1994"
    ),
    _curve("michaelis_menten", accumulation_curves.michaelis_menten, "soberon1993 colwell1994"),
    _curve("weibull", accumulation_curves.weibull, "chao_chiu2012"),
    _curve("logistic", accumulation_curves.logistic, "chao_chiu2012"),
    _curve("power", accumulation_curves.power, "colwell1994", has_estimate=False),
    _curve("logarithmic", accumulation_curves.logarithmic, "colwell1994", has_estimate=False),
    _curve("mm_means", accumulation_curves.mm_means, "raaijmakers1987 colwell1994"),
)
