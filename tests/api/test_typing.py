"""The types that mypy infers for results."""

import os
import re
import subprocess
import sys
from pathlib import Path

import richness

# Bare stand-ins: pandas has no types of its own, and checking xarray's takes half a minute.
STUBS = {
    "pandas": "class DataFrame: ...\nclass Series: ...",
    "xarray": "class Dataset: ...\nclass DataArray: ...",
}
EXPECTED = {
    "richness.accessor(frame).estimate()": "pandas.DataFrame",
    "richness.accessor(frame)(site='plot').partition()": "pandas.DataFrame",
    "richness.accessor(frame).from_wide().distance_matrix()": "pandas.DataFrame",
    "richness.accessor(series).rarefy()": "pandas.DataFrame",
    "richness.accessor(array).estimate()": "xarray.Dataset",
    "richness.accessor(array)(site='plot').shared_pairs()": "xarray.Dataset",
    "richness.accessor(array).turnover_matrix()": "xarray.DataArray",
    "survey.diagnostics()": "xarray.Dataset",
    "survey.shared_matrix()": "xarray.DataArray",
    "richness.read('a.csv')": "pandas.DataFrame",
}
PROGRAM = """
import pandas, xarray, richness
frame: pandas.DataFrame
series: pandas.Series
array: xarray.DataArray
survey: richness.Survey[xarray.Dataset, xarray.DataArray]
"""


def test_pandas_in_gives_pandas_and_xarray_in_gives_xarray(tmp_path):
    for name, stub in STUBS.items():
        (tmp_path / f"{name}.pyi").write_text(stub)
    reveals = [f"reveal_type({expression})" for expression in EXPECTED]
    (tmp_path / "program.py").write_text("\n".join([PROGRAM, *reveals]))
    checked = subprocess.run(
        [
            sys.executable,
            "-m",
            "mypy",
            "--no-site-packages",
            "--follow-imports=silent",
            "program.py",
        ],
        cwd=tmp_path,
        env=os.environ | {"MYPYPATH": str(Path(richness.__file__).parents[1])},
        capture_output=True,
        text=True,
    )
    revealed = re.findall(r'Revealed type is "(.*)"', checked.stdout)
    assert revealed == list(EXPECTED.values()), checked.stdout + checked.stderr
