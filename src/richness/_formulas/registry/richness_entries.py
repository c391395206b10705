"""The estimators of one site's richness."""

from richness._formulas import ace, chao, ensemble, jackknife, mixture, rare_only_models, summaries
from richness._formulas.registry.entry import Entry, by_name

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
    Entry("homogeneous_mle", summaries.homogeneous_mle, "chao_chiu2012", kind="abundance"),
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
    Entry(
        "gamma_poisson_cmle",
        rare_only_models.gamma_poisson_cmle,
        "chao_chiu2012",
        kind="abundance",
        fitted=True,
    ),
    Entry(
        "gamma_poisson_umle",
        rare_only_models.gamma_poisson_umle,
        "chao_chiu2012",
        kind="abundance",
        fitted=True,
    ),
    Entry(
        "beta_binomial_cmle",
        rare_only_models.beta_binomial_cmle,
        "chao_chiu2012",
        kind="incidence",
        fitted=True,
    ),
    Entry(
        "beta_binomial_umle",
        rare_only_models.beta_binomial_umle,
        "chao_chiu2012",
        kind="incidence",
        fitted=True,
    ),
    Entry("npmle", mixture.npmle, "norris1998", fitted=True),
    Entry(
        "ensemble", ensemble.ensemble, "richness mao2007 miller2019", "recommended", averaged=True
    ),
)
