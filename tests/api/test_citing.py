"""One bibliography, and formulas that can be found and checked against it."""

import inspect
import re

import pytest

import richness
from richness._citing.bibliography import bibliography
from richness._formulas import registry

ENTRIES = [*registry.RICHNESS.values(), *registry.SHARED.values(), *registry.MEASURES.values()]
ENTRIES += [entry for entry in (registry.LAWS | registry.CURVES).values() if not entry.has_estimate]


def test_every_work_is_cited():
    assert richness.cite("all").splitlines() == [work.text() for work in bibliography().values()]


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.name)
def test_a_formula_has_its_public_name_its_sources_and_its_variance(entry):
    docstring = " ".join(entry.formula.__doc__.split())
    assert entry.formula.__name__ in (entry.name, f"shared_{entry.name}")
    assert "Variance:" in docstring
    for key in entry.works.split():
        assert ("'s own" if key == "richness" else bibliography()[key].short()) in docstring


def test_cite_gives_each_work_once_as_text():
    assert richness.cite(["ace", "chao1", "ace"]).splitlines()[::2] == [
        "Chao, A. (1984). Nonparametric estimation of the number of classes in a population. "
        "Scandinavian Journal of Statistics 11:265–270.",
        "Chao, A.; Lee, S.-M. (1992). Estimating the number of classes via sample coverage. "
        "Journal of the American Statistical Association 87:210–217. "
        "https://doi.org/10.1080/01621459.1992.10475194",
    ]


def test_cite_gives_valid_bibtex():
    assert richness.cite("npmle", style="bibtex") == (
        "@article{norris1998,\n"
        "  author = {Norris, III, J. L. and Pollock, K. H.},\n"
        "  year = {1998},\n"
        "  title = {{Non-parametric MLE for Poisson species abundance models allowing for "
        "heterogeneity between species}},\n"
        "  journal = {Environmental and Ecological Statistics},\n"
        "  volume = {5},\n"
        "  pages = {391--402},\n"
        "}"
    )
    everything = richness.cite("all", style="bibtex")
    assert everything.count("{") == everything.count("}")
    assert not re.search(r"(?<!\\)&|%", everything)


def test_a_results_column_and_the_listed_names_can_be_cited():
    rows = richness.datasets.simulate_survey().richness.estimate(["chao", "ensemble"])
    assert richness.cite(rows["estimator"]) == richness.cite(["chao1", "ensemble"])
    listed = richness.estimators()
    assert all(map(richness.cite, listed["name"]))
    assert listed.query("name == 'chao'")["source"].tolist() == [
        "Chao (1984); Chao (1987)",
        "Pan et al. (2009)",
    ]


def test_a_methods_docstring_lists_what_cite_gives():
    docstring = " ".join(inspect.getdoc(richness.Survey.compare).split())
    assert all(line in docstring for line in richness.cite("compare").splitlines())
    assert docstring.index("References -") < docstring.index("Examples -")


def test_a_newcomer_is_sent_to_few_names():
    listed = richness.estimators()
    assert set(listed["advice"]) == {"recommended", "special purpose", "for comparison"}
    assert listed.query("advice == 'recommended'").groupby("target").size().max() <= 4


def test_an_unknown_name_or_style_is_refused():
    with pytest.raises(richness.InputError, match="Did you mean 'standardize'"):
        richness.cite("standardise")
    with pytest.raises(richness.InputError, match="'text' or 'bibtex'"):
        richness.cite("chao", style="apa")
