"""Fitted models on real surveys, against vegan, poilog, CatchAll, Rcapture and others."""

import re
from ast import literal_eval

import pandas as pd
import pytest

import richness


def survey_for(data, name, site):
    """The survey that a row of models.csv is about, with only its site or sites."""
    if name == "mothur_otus":
        return richness.read(data / "mothur_otus.shared").query("site == @site").richness()
    table = pd.read_csv(data / f"{name}.csv")
    if name == "bci_trees":
        plots = table.set_index("site").head(8 if site == "plots 1-8" else 50)
        kind = "abundance" if "abundance" in site else "incidence"
        return plots.richness.from_wide(site=None, kind=kind)
    if name == "hare":
        return table.set_index("animal").richness.from_wide("index", site=None, kind="incidence")
    sites = site.split()[0].split("+")
    if name in ("estuary_birds", "rainforest_trees"):
        return table[[table.columns[0], *sites]].richness.from_wide("index")
    table = table if site == "all three" else table[table["site"].isin(sites)]
    if name == "classic_frequencies":
        largest = re.search(r"above (\d+)", site)
        return table[
            table["k"] <= (int(largest[1]) if largest else 1e9)
        ].richness.from_frequencies()
    # In the order of the file, which is that of their numbers.
    table = table.assign(sample=table["sample"].str[1:].astype(int))
    if "first 8" in site:
        table = table[table["sample"].isin(table["sample"].unique()[:8])]
    return table.richness()


def computed(survey, call):
    """A call such as "lognormal cutoff=None aicc", as its value and its error."""
    name, *words = call.split()
    options = {k: literal_eval(v) for k, _, v in (w.partition("=") for w in words) if v}
    effort = survey.summary()["effort"].iloc[0]
    if name == "shared":
        row = survey.shared_multisite(words[0], **options)
    elif name == "completeness":
        return survey.completeness(**options)["estimate"].item(), None
    elif call.endswith("at 2n"):
        return survey.fit_curves(name, effort=2 * effort)["estimate"].item(), None
    elif call.endswith("before clipping"):
        assert survey.estimate(name)["note"].item() == "clipped"
        return survey.fit_curves(name, effort=1e12)["estimate"].item(), None
    elif call.endswith(("aicc", "chi2")):
        return survey.fit_models(name, **options)[words[-1]].item(), None
    else:
        row = survey.estimate(name, **options)
    return row["estimate"].item(), row["se"].item()


def test_fitted_models_match_other_tools(reference):
    wrong = []
    for row in pd.read_csv(reference / "reference/models.csv").itertuples():
        estimate, se = computed(survey_for(reference / "data", row.data, row.site), row.estimator)
        # The expected values of the three-parameter Sichel law are good to four digits.
        tolerance = 1e-4 if "sichel" in row.estimator else 1e-5
        if estimate != pytest.approx(row.estimate, tolerance) or (
            pd.notna(row.se) and se != pytest.approx(row.se, 1e-3)
        ):
            wrong.append((row.site, row.estimator, estimate, row.estimate, se, row.se))
    assert wrong == []


def test_the_butterflies_fit_two_laws_that_disagree(reference):
    """The estimates are R's, in models.csv. AICc and χ² are from the formulas, not from a tool."""
    rows = survey_for(reference / "data", "classic_frequencies", "butterfly").fit_models()
    rows = rows.set_index("model")
    assert rows.loc["lognormal", ["aicc", "chi2", "df"]].tolist() == pytest.approx(
        [63.744, 7.902, 8], 1e-4
    )
    assert rows.loc[["lognormal", "gamma_poisson"], "estimate"].round().tolist() == [881, 1630]
    assert (rows.loc[["lognormal", "gamma_poisson"], "p_value"] > 0.05).all()
