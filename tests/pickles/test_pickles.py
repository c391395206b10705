"""What any release pickled opens, and gives what the same table gives today."""

import gzip
import io
import os
import pickle
import pickletools
import subprocess
import sys
import tarfile
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import richness
from tests.helpers.tables import assert_same, ignore_richness_warnings
from tests.pickles import making

HERE = Path(__file__).parent
COMMITS = {"15129fd": "1", "278c968": "2"}
pytestmark = ignore_richness_warnings


@pytest.fixture(scope="module", params=["1", "2", "3", "4", *COMMITS])
def folder(request, tmp_path_factory):
    """A stored one, or one that a released commit writes now, with today's xarray and Dask."""
    if request.param not in COMMITS:
        return HERE / request.param
    scratch = tmp_path_factory.mktemp(request.param)
    try:
        command = ["git", "archive", request.param, "src"]
        source = subprocess.run(command, cwd=HERE.parents[1], capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("the git history is not here")
    with tarfile.open(fileobj=io.BytesIO(source.stdout)) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (scratch / member.name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / member.name).write_bytes(archive.extractfile(member).read())
    folder = scratch / COMMITS[request.param]
    environment = os.environ | {"PYTHONPATH": str(scratch / "src")}
    subprocess.run([sys.executable, making.__file__, folder], env=environment, check=True)
    return folder


def stored(folder, things):
    """Each of these that the folder has, beside the same thing made today."""
    for name, (_, make) in things.items():
        if (file := folder / f"{name}.pickle.gz").exists():
            yield name, pickle.loads(gzip.decompress(file.read_bytes())), make()


def assert_equal(found, expected):
    found, expected = (r.compute() if hasattr(r, "compute") else r for r in (found, expected))
    if isinstance(expected, pd.DataFrame):
        pd.testing.assert_frame_equal(found.astype(object), expected.astype(object))
    else:
        xr.testing.assert_identical(found, expected)


def test_surveys_open_whole(folder):
    opened = list(stored(folder, making.SURVEYS))
    assert len(opened) >= 4
    for name, old, new in opened:
        for survey in (old, pickle.loads(pickle.dumps(old))):
            assert repr(survey) == repr(new)
            if name == "cover":
                with pytest.raises(richness.InputError, match="has fractions"):
                    survey.estimate()
                assert_equal(survey.similarity_pairs("horn"), new.similarity_pairs("horn"))
                continue
            if name in ("tree", "traits"):
                assert_equal(survey.diversity(), new.diversity())
                continue
            assert_equal(survey.estimate("all"), new.estimate("all"))
            if name not in ("frequencies", "dask_array"):
                assert_equal(survey.shared_pairs(), new.shared_pairs())
            if name == "records" and folder.name != "1":  # which kept no unit's records
                assert_equal(survey.estimate("mt"), new.estimate("mt"))
            if name == "warned":
                assert_equal(survey.diagnostics(), new.diagnostics())
            if name == "incidence":
                with pytest.warns(richness.RichnessWarning, match="Every count is 0 or 1"):
                    survey.estimate("chao1")


def test_results_and_errors_open(folder):
    for _, old, new in stored(folder, making.RESULTS):
        assert old["observed"].values.tolist() == new["observed"].values.tolist()
        assert old.coords.get("sites", old["year"]).values.tolist() == (
            new.coords.get("sites", new["year"]).values.tolist()
        )
    problems = list(stored(folder, making.PROBLEMS))
    assert len(problems) >= 2
    for _, old, new in problems:
        assert type(old) is type(new)
        assert str(old)[:30] == str(new)[:30]
        assert old.codes == (() if folder.name == "1" else new.codes)


def test_an_old_pickle_opens_before_richness_is_imported():
    code = "import gzip, pickle, sys; print(pickle.load(gzip.open(sys.argv[1])).codes)"
    command = [sys.executable, "-c", code, HERE / "2/too_many.pickle.gz"]
    assert subprocess.check_output(command, text=True).strip() == "('too_many_sites',)"


@pytest.mark.parametrize("name", making.SURVEYS)
def test_a_pickle_names_no_private_module(name):
    data = pickle.dumps(making.SURVEYS[name][1]())
    texts = [value for _, value, _ in pickletools.genops(data) if isinstance(value, str)]
    assert [text for text in texts if text.startswith("richness")] == ["richness"]


def test_a_later_version_is_refused():
    survey = making.RECORDS.richness()
    state = survey.__getstate__()
    survey.__setstate__(state)
    assert_same(survey.summary(), making.RECORDS.richness.summary())
    with pytest.raises(richness.InputError, match=r"later release.*Upgrade"):
        survey.__setstate__(state | {"version": state["version"] + 1})
