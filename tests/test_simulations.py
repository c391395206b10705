"""A few cases of the simulation studies."""

import pytest

from tests.simulations import bootstrap, papers


@pytest.mark.parametrize(
    ("study", "arguments"),
    [
        (papers.pan_2009, ["I I"]),
        (papers.pan_2009, ["II II"]),
        (papers.pan_2009, ["I III V"]),
        (papers.pan_2009, ["IV IV IV"]),
        (papers.chao_2000, ["II III", 120, 1000]),
        (papers.chao_2000, ["I IV", 80, 1000]),
        (papers.chao_chiu, [200]),
    ],
)
def test_published_tables(study, arguments):
    differences = study(*arguments).filter(like="z_")
    assert (differences[["z_mean", "z_spread"]].abs() < papers.BEYOND_CHANCE).all(axis=None)


@pytest.mark.parametrize(("units", "wbb1", "chao_wor"), [(30, 300, 265), (60, 299, 292)])
def test_without_replacement(units, wbb1, chao_wor):
    means = papers.without_replacement(units, trials=1000)["mean"]
    assert means[["wbb1", "chao_wor"]].tolist() == pytest.approx([wbb1, chao_wor], rel=0.01)


def test_wbb1_overshoots_when_occupancy_is_constant():
    means = papers.without_replacement(10, 0.05, trials=1000)["mean"]
    assert means["wbb1"] == pytest.approx(490, rel=0.04)  # three Monte Carlo errors


@pytest.mark.parametrize("kind", ["abundance", "incidence"])
def test_bootstrap_errors_are_near_the_true_spread(kind):
    assert bootstrap.hill_numbers(kind, 150, 30)["ratio"].between(0.75, 1.25).all()
    # docs/accuracy.md lists the measures whose errors are known to be too large.
    ratios = bootstrap.similarity(kind, 2, 150, 30)["ratio"]
    assert ratios[["morisita", "morisita_horn", "horn", "bray_curtis"]].between(0.75, 1.25).all()
