"""Ctrl-C. No test is timed: each shows that the call ended while its work had not.

``tests/benchmarks/interruption.py`` measures the delays.
"""

import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import richness
from richness._formulas.uncertainty import resampling
from richness._methods import ordination
from richness._plot import similarity
from richness._runtime import interrupting
from richness._runtime.interrupting import in_a_process, on_a_thread
from richness._runtime.late_imports import LateModule
from richness._stats.kernels import compiling
from richness._stats.sets import sums
from richness._tables import factorizing
from tests.helpers.tables import random_matrix, survey_of

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

PATIENCE = 60  # seconds, after which a test that waits has failed


@pytest.fixture(autouse=True)
def listening_for_ctrl_c():
    """A shell makes its background jobs ignore the signal, and they hand that on to children."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def press_ctrl_c():
    time.sleep(0.2)  # until the main thread has started the others, and waits
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)


def wait_for_our_threads():
    for thread in threading.enumerate():
        if thread.name.startswith("richness"):
            thread.join(PATIENCE)
            assert not thread.is_alive()


@pytest.mark.parametrize(
    "method", ["rarefy", "diversity", "partition", "shared_pairs", "similarity_pairs"]
)
def test_the_threads_of_a_bootstrap_end(method, monkeypatch):
    """The signal comes with the first of many batches of replicates, and few more are drawn."""
    batch_sizes = resampling.batch_sizes
    drawn = []
    first = threading.Lock()

    def interrupting(n_boot, cells):
        for size in batch_sizes(n_boot, cells):
            if first.acquire(blocking=False):
                press_ctrl_c()
            drawn.append(size)
            yield size

    monkeypatch.setattr(resampling, "batch_sizes", interrupting)
    monkeypatch.setattr(resampling, "MOST_REPLICATES_IN_A_BATCH", 10)
    survey = survey_of(random_matrix(0, sites=3))
    with richness.set_options(threads=2), pytest.raises(KeyboardInterrupt):
        getattr(survey, method)(n_boot=100_000, **({"order": 2} if method == "partition" else {}))
    wait_for_our_threads()
    assert sum(drawn) < 50_000


def test_a_step_on_a_thread_is_not_waited_for():
    may_end = threading.Event()
    ended = []

    def step():
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # as deaf as a step in C
        press_ctrl_c()
        ended.append(may_end.wait(PATIENCE))

    with pytest.raises(KeyboardInterrupt):
        on_a_thread(step)
    assert not ended
    may_end.set()
    wait_for_our_threads()


@pytest.mark.parametrize(("handling", "printed"), [("pass", "ended\n"), ("raise", "")])
def test_only_an_ordinary_exit_waits_for_a_dropped_step(handling, printed):
    script = f"""
import atexit, os, signal, threading
from richness._runtime.interrupting import on_a_thread
exiting = threading.Event()
atexit.register(exiting.set)
def step():
    os.kill(os.getpid(), signal.SIGINT)
    exiting.wait()
    threading.Event().wait({1 if printed else 600})
    print("ended", flush=True)
try:
    on_a_thread(step)
except KeyboardInterrupt:
    {handling}
"""
    command = [sys.executable, "-c", script]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert ended.stdout == printed


def test_a_step_on_a_thread_raises_its_own_error():
    with pytest.raises(ZeroDivisionError):
        on_a_thread(lambda: 1 / 0)


def test_a_step_runs_where_no_thread_can_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert on_a_thread(threading.get_ident) == threading.get_ident()


def test_a_step_in_a_process_is_killed():
    before = set(psutil.Process().children())
    code = f"import os, time; os.kill({os.getpid()}, {int(signal.SIGINT)}); time.sleep(600)"
    with pytest.raises(KeyboardInterrupt):
        in_a_process(partial(exec, code))
    wait_for_our_threads()
    assert set(psutil.Process().children()) <= before


def test_a_process_does_not_import_from_the_working_folder(tmp_path, monkeypatch):
    (tmp_path / "pickle.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [folder for folder in sys.path if folder])
    assert in_a_process(os.getppid) == os.getpid()


@pytest.mark.parametrize("executable", [None, "qgis", "no-such-folder/python"])
def test_a_step_runs_where_no_process_can_start(executable, monkeypatch):
    monkeypatch.setattr(sys, "executable", executable)
    assert in_a_process(os.getpid) == os.getpid()


def test_a_step_in_a_process_raises_its_own_error():
    with pytest.raises(ZeroDivisionError):
        in_a_process(partial(divmod, 1, 0))


def test_plots_are_the_same_from_a_process(monkeypatch):
    survey = survey_of(random_matrix(0, sites=12))

    def drawn():
        points = survey.plot.ordination("horn").lines[0].get_xydata()
        return points, survey.plot.similarity("horn").images[0].get_array()

    expected = drawn()
    from_a_child = interrupting._from_a_child
    results = []

    def recording(step):
        results.append(from_a_child(step))
        return results[-1]

    monkeypatch.setattr(interrupting, "_from_a_child", recording)
    monkeypatch.setattr(ordination, "MOST_SOLVED_HERE", 0)
    monkeypatch.setattr(similarity, "MOST_CLUSTERED_HERE", 0)
    for found, wanted in zip(drawn(), expected, strict=True):
        assert_allclose(found, wanted)
    assert len(results) == 2


def test_a_search_of_subsets_is_cut_short(monkeypatch):
    counts = np.random.default_rng(0).choice([1, 3], (20, 150), p=[0.9, 0.1])
    survey = pd.DataFrame(counts).richness.from_wide()
    survey.shared_multisite(sites=range(12))  # which compiles the search
    search = sums.subset_terms
    was_cut_short = []

    def interrupted_search(*arguments):
        threading.Thread(target=press_ctrl_c).start()
        was_cut_short.append(search(*arguments)[-1])

    monkeypatch.setattr(sums, "subset_terms", interrupted_search)
    with richness.set_options(max_subsets=np.inf), pytest.raises(KeyboardInterrupt):
        survey.shared_multisite()
    wait_for_our_threads()
    assert was_cut_short == [True]


def test_the_compiler_cannot_swallow_ctrl_c():
    """It would in a callback from LLVM, whose errors are only printed."""
    from numba.core import event

    may_go_on = threading.Event()

    class Swallowing(event.Listener):
        def on_start(self, _):
            if not may_go_on.is_set():
                with suppress(KeyboardInterrupt):
                    press_ctrl_c()
                    may_go_on.wait(PATIENCE)

        def on_end(self, _):
            pass

    scope = {}
    exec("def double(x): return 2 * x", scope)  # from no file, so it is never cached
    double = compiling.kernel()(scope["double"])
    with event.install_listener("numba:compile", Swallowing()):
        with pytest.raises(KeyboardInterrupt):
            double(1)
        may_go_on.set()
        wait_for_our_threads()
    assert double(2) == 4


def test_the_parser_cannot_take_ctrl_c_for_a_fault_in_the_file(read, monkeypatch):
    may_go_on = threading.Event()

    def as_in_pandas_2(*_, **__):
        with suppress(KeyboardInterrupt):
            press_ctrl_c()
            may_go_on.wait(PATIENCE)
        raise pd.errors.ParserError

    monkeypatch.setattr(pd, "read_csv", as_in_pandas_2)
    with pytest.raises(KeyboardInterrupt):
        read("species,count\n" + "ant,1\n" * 100_000)
    may_go_on.set()
    wait_for_our_threads()


@pytest.mark.parametrize("container", [pd.Series, pd.Index])
@pytest.mark.parametrize(
    ("labels", "dtype"),
    [
        (["b", None, "a", "c"], "string[python]"),
        (["b", None, np.nan, 1, 1.0, True, (1, 2), "1"], object),
        ([3, 1, 2], object),
        ([None], object),
    ],
)
def test_labels_in_pieces_get_the_codes_of_pandas(labels, dtype, container, monkeypatch):
    monkeypatch.setattr(factorizing, "OBJECTS_AT_A_TIME", 3)
    picks = np.random.default_rng(0).integers(len(labels), size=40)
    values = container([labels[pick] for pick in picks], dtype=dtype)
    codes, distinct = factorizing.factorized(values)
    expected_codes, expected = pd.factorize(values)
    assert_array_equal(codes, expected_codes)
    assert repr(distinct) == repr(expected)


def test_values_in_pieces_are_all_read(tmp_path, monkeypatch):
    monkeypatch.setattr(interrupting.in_pieces, "__defaults__", (2,))
    records = pd.DataFrame({"species": list("abcde"), "count": [1, 2, 3, 4, -5]}, dtype=object)
    with pytest.raises(richness.InputError, match="-5 at row 4"):
        records.richness()
    table = {
        "matrix_type": "sparse",
        "rows": [{"id": name} for name in "abc"],
        "columns": [{"id": "bog"}],
        "data": [[0, 0, 7], [1, 0, 8.0], [2, 0, 9]],
    }
    (tmp_path / "table.biom").write_text(json.dumps(table))
    assert richness.read(tmp_path / "table.biom")["count"].tolist() == [7, 8, 9]


def test_ctrl_c_does_not_cut_an_import_short(tmp_path, monkeypatch):
    (tmp_path / "slow_library.py").write_text(
        "import signal, sys, threading, time\n"
        "signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)\n"
        "time.sleep(0.3)\n"
        "answer = 42\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    library = LateModule("slow_library")
    with pytest.raises(KeyboardInterrupt):
        _ = library.answer
    assert library.answer == 42  # a second import would press Ctrl-C again


def test_slow_libraries_are_imported_in_no_other_way():
    source = "".join(file.read_text() for file in Path(richness.__file__).parent.rglob("*.py"))
    assert not re.findall(r"^\s*(?:from|import) (?:scipy|tqdm)\b", source, re.MULTILINE)
