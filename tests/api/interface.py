"""python -m tests.api.interface: what users' programs can rely on, as JSON.

released_interface.json holds this script's output for the first release (commit 15129fd), with
2**30 written out. test_released_interface.py compares the two, so do not regenerate that file to
make a test pass.
"""

import contextlib
import inspect
import io
import json
import re
import runpy
import sys
import warnings
from unittest import mock

import pandas as pd
import xarray as xr

import richness
from tests.helpers.tables import NOT_RESULTS

RECORDS = richness.datasets.simulate_survey(sites=3).assign(year=2000)
CUBE = RECORDS.set_index(["species", "site", "sample", "year"])["count"].to_xarray()
ARGUMENTS = {"rarefy_area": [2], "compare": [{"site1": 1, "site2": 1, "site3": 2}]}
ARGUMENTS["compare_composition"] = ARGUMENTS["compare"]
OWNERS = {
    "richness": richness,
    "datasets": richness.datasets,
    "schemas": richness.schemas,
    "Survey": richness.Survey,
    "Survey.plot": RECORDS.richness(by="year").plot,
    "DataFrame.richness": RECORDS.richness,
    "Series.richness": pd.Series([1, 2]).richness,
    "DataArray.richness": CUBE.richness,
}


def public_names(owner):
    names = getattr(owner, "__all__", None) or dir(owner)
    called = ["__call__"] if callable(owner) and not inspect.isclass(owner) else []
    return [name for name in names if name[0] != "_"] + called


def parameters(owner, name):
    """Each as it stands in a signature, with "*" before one that must be named."""
    value = inspect.getattr_static(owner, name, None)
    if isinstance(value, property) or not callable(value := getattr(owner, name)):
        return []
    if inspect.isclass(value) and issubclass(value, BaseException):
        return []
    return [
        "*" * (each.kind == each.KEYWORD_ONLY) + str(each.replace(annotation=each.empty))
        for each in inspect.signature(value).parameters.values()
    ]


def flags():
    shown = io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["richness", "--help"]),
        contextlib.redirect_stdout(shown),
        contextlib.suppress(SystemExit),
    ):
        runpy.run_module("richness", run_name="__main__")
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z]+(?:-[a-z]+)*", shown.getvalue())))


def keys(result):
    if isinstance(result, pd.DataFrame):
        return [f"{name}: {result[name].dtype.kind}" for name in result]
    return list(
        result.to_dataset().variables if isinstance(result, xr.DataArray) else result.variables
    )


def results():
    found = {name: keys(getattr(richness.datasets, name)()) for name in richness.datasets.__all__}
    found["estimators"] = keys(richness.estimators())
    for source, survey in (
        ("DataFrame", RECORDS.richness(by="year")),
        ("Dataset", CUBE.richness()),
    ):
        for name in set(public_names(richness.Survey)) - NOT_RESULTS:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                found[f"{source} of {name}"] = keys(getattr(survey, name)(*ARGUMENTS.get(name, [])))
    return found


def interface():
    catalogue = richness.estimators()
    return {
        "signatures": {
            f"{label}.{name}": parameters(owner, name)
            for label, owner in OWNERS.items()
            for name in public_names(owner)
        },
        "results": results(),
        "words": {
            "flags": flags(),
            "estimators": list(catalogue["target"] + " " + catalogue["name"]),
            "notes": list(RECORDS.richness(by="year").estimate()["note"].cat.categories),
            "options": re.findall(r"^\s*(\w+ : .*default .*)$", richness.set_options.__doc__, re.M),
        },
    }


if __name__ == "__main__":
    parts = [
        f'"{part}": {{\n'
        + ",\n".join(f"  {json.dumps(name)}: {json.dumps(found[name])}" for name in sorted(found))
        + "\n}"
        for part, found in interface().items()
    ]
    print("{\n" + ",\n".join(parts) + "\n}")
