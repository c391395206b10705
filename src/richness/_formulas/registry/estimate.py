"""The estimators of one site's richness."""

from functools import partial

from richness._formulas.ensemble import estimators
from richness._formulas.estimate import ace, chao, jackknife
from richness._formulas.models import capture_recapture, log_linear, mixture, rare_only_models
from richness._formulas.registry.entry import Entry, by_name
from richness._formulas.registry.models import CURVES, LAWS

_fitted_to_each_unit = partial(Entry, kind="incidence", fitted=True, needs_units=True)
_fitted_to_abundance = partial(Entry, kind="abundance", fitted=True)
_fitted_to_incidence = partial(Entry, kind="incidence", fitted=True)

RICHNESS = by_name(
    Entry("chao1", chao.chao1, "chao1984", "recommended", "abundance", generic="chao"),
    Entry("chao2", chao.chao2, "chao1987", "recommended", "incidence", generic="chao"),
    Entry("chao1_bc", chao.chao1_bc, "pan2009", "special purpose", "abundance", generic="chao_bc"),
    Entry("chao2_bc", chao.chao2_bc, "pan2009", "special purpose", "incidence", generic="chao_bc"),
    Entry("ichao1", chao.ichao1, "chiu2014", "special purpose", "abundance", generic="ichao"),
    Entry("ichao2", chao.ichao2, "chiu2014", "special purpose", "incidence", generic="ichao"),
    Entry("jackknife1", jackknife.jackknife1, "burnham1978"),
    Entry("jackknife2", jackknife.jackknife2, "burnham1978"),
    Entry("jackknife3", jackknife.jackknife3, "burnham1978"),
    Entry("jackknife4", jackknife.jackknife4, "burnham1978"),
    Entry("jackknife5", jackknife.jackknife5, "burnham1978"),
    Entry("homogeneous", ace.homogeneous, "good1953 chao_chiu2012"),
    Entry("homogeneous_mle", ace.homogeneous_mle, "chao_chiu2012", kind="abundance"),
    Entry("ace", ace.ace, "chao_lee1992", "special purpose", "abundance"),
    Entry("ace1", ace.ace1, "chao_lee1992", kind="abundance"),
    Entry("ice", ace.ice, "lee1994", "special purpose", "incidence"),
    Entry("ice1", ace.ice1, "lee1994", kind="incidence"),
    Entry("chao_bunge", ace.chao_bunge, "chao_bunge2002", kind="abundance"),
    Entry(
        "chao1_wor",
        chao.chao1_wor,
        "chao_lin2012",
        "special purpose",
        "abundance",
        generic="chao_wor",
        needs_population=True,
    ),
    Entry(
        "chao2_wor",
        chao.chao2_wor,
        "chao_lin2012",
        "special purpose",
        "incidence",
        generic="chao_wor",
        needs_population=True,
    ),
    _fitted_to_abundance(
        "gamma_poisson_cmle", rare_only_models.gamma_poisson_cmle, "chao_chiu2012"
    ),
    _fitted_to_abundance(
        "gamma_poisson_umle", rare_only_models.gamma_poisson_umle, "chao_chiu2012"
    ),
    _fitted_to_incidence(
        "beta_binomial_cmle", rare_only_models.beta_binomial_cmle, "chao_chiu2012"
    ),
    _fitted_to_incidence(
        "beta_binomial_umle", rare_only_models.beta_binomial_umle, "chao_chiu2012"
    ),
    Entry("npmle", mixture.npmle, "norris1998", fitted=True),
    Entry(
        "ensemble", estimators.ensemble, "richness mao2007 miller2019", "recommended", averaged=True
    ),
    Entry("bootstrap", jackknife.bootstrap, "smith1984"),
    Entry(
        "chao1_denoised",
        chao.chao1_denoised,
        "chiu_chao2016",
        "special purpose",
        "abundance",
        trusts_singletons=False,
    ),
    _fitted_to_incidence("m0", capture_recapture.m0, "otis1978"),
    _fitted_to_each_unit("mt", capture_recapture.mt, "darroch1958 otis1978"),
    _fitted_to_each_unit("mb", capture_recapture.mb, "zippin1956 otis1978", needs_order=True),
    _fitted_to_each_unit("mbh", capture_recapture.mbh, "otis1978", needs_order=True),
    _fitted_to_each_unit("mth_chao", log_linear.mth_chao, "rivest2007"),
    _fitted_to_each_unit("mth_darroch", log_linear.mth_darroch, "darroch1993 rivest2007"),
    _fitted_to_each_unit("mth_coverage", capture_recapture.mth_coverage, "chao_lee_jeng1992"),
)
RICHNESS |= {name: entry for name, entry in (LAWS | CURVES).items() if entry.has_estimate}
