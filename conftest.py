"""Set-up that the tests and the docstring examples share."""

import matplotlib as mpl
import matplotlib.pyplot as plt
import pandas as pd
import pytest

mpl.use("Agg")


@pytest.fixture(autouse=True)
def _plain_output():
    with pd.option_context("display.width", 200, "display.max_columns", 30):
        yield
    plt.close("all")
