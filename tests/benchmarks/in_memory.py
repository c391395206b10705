"""python -m tests.benchmarks.in_memory: from a long DataFrame to the result, beside other tools."""

import argparse
import functools
import os
import runpy
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import richness
from tests.benchmarks import peers, workloads
from tests.benchmarks.measuring import (
    first_call_seconds,
    heading,
    median_seconds,
    peak_megabytes,
    row,
    seconds,
)


def against_peers(records, with_peers):
    heading("Workload", "Call", "Ours (s)", "First call (s)", "Peer", "Peer (s)", "Peer / ours")
    for name, method, arguments, peer_name, peer in (
        ("regional", "distance_matrix", ["chao_jaccard"], "vegan", peers.vegan_chao),
        ("plots", "distance_matrix", ["chao_jaccard"], "vegan", peers.vegan_chao),
        ("regional", "shared_pairs", [], "mothur", peers.mothur_sharedchao),
        ("regional", "distance_matrix", ["bray_curtis"], "scikit-bio", peers.skbio_bray_curtis),
        ("many_sites", "estimate", [], "bare groupby", peers.bare_groupby),
        ("continental", "shared_matrix", [], "bare kernel", peers.bare_kernel),
    ):
        table = records(name)
        call = functools.partial(getattr(table.richness, method), *arguments)
        text = f"{method}({', '.join(map(repr, arguments))})"
        call()
        ours = median_seconds({"ours": call})["ours"]
        theirs = None
        if with_peers:
            theirs = peer(table, call()) if peer is peers.vegan_chao else peer(table)
        versus = (theirs, theirs / ours) if theirs else ("skipped", "")
        row(name, f"`{text}`", ours, first_call_seconds(table, text), peer_name, *versus)
    peak = peak_megabytes(records("continental").richness.shared_matrix)
    print(f"\ncontinental shared_matrix(): {peak:.0f} MB at the peak, for a result of 200 MB")


def other_methods(records, with_peers):
    regional, many = records("regional"), records("many_sites")
    hundred = regional[regional["site"] < "site000100"]
    fifty = records("plots").query("site < 'site000050'")
    heading("Workload", "Call", "Seconds")
    for name, table, call in (
        ("many_sites", many, "estimate('all')"),
        ("many_sites", many, "diversity()"),
        ("many_sites", many, "standardize()"),
        ("regional", regional, "shared_pairs('ace')"),
        ("regional", regional, "distance_matrix('horn_est')"),
        ("regional", regional, "rarefy()"),
        ("100 of regional", hundred, "rarefy(q=[0, 1, 2], n_boot=50)"),
        ("50 of plots", fifty, "shared_multisite()"),
        ("50 of plots", fifty, "shared_multisite('ensemble')"),
        ("50 of plots", fifty, "shared_multisite(order=3)"),
        ("50 of plots", fifty, "similarity_pairs(n_boot=50)"),
    ):
        row(name, f"`{call}`", timed(table, call))
    if with_peers and (theirs := peers.hillrep_curve(regional)):
        row("1 of regional", "hillrep with its defaults (200 replicates)", theirs)


def intervals(records):
    """Calls that give intervals, each beside the plainest call of its sort."""
    heading("Workload", "Call", "Seconds", "Beside", "Its seconds", "Ratio")
    for name, call, plain in (
        ("many_sites", "estimate('ensemble')", "estimate()"),
        ("regional", "similarity_pairs('morisita')", "similarity_matrix('morisita')"),
        ("regional", "similarity_pairs('horn')", "similarity_matrix('horn')"),
        ("regional", "shared_pairs('ensemble')", "shared_pairs()"),
    ):
        ours, other = (timed(records(name), each) for each in (call, plain))
        row(name, f"`{call}`", ours, f"`{plain}`", other, ours / other)


def diversity(records):
    """Two simulated sites of 425 species, as they are and with far more individuals."""
    two = richness.datasets.simulate_survey(sites=2, species=425, individuals=2000)
    two = two.drop(columns="sample")
    crowded = two.assign(count=two["count"].where(two["count"] < 5, two["count"] * 10**6))
    heading("Call", "Seconds", "With common species a million times commoner")
    for call in (
        "diversity([step / 4 for step in range(13)], n_boot=50)",
        "partition(coverage=0.95, n_boot=10)",
        "rarefy(q=[0.5, 3])",
    ):
        row(f"`{call}`", timed(two, call), timed(crowded, call))
    heading("Call on regional", "Seconds")
    for call in ("turnover_matrix()", "distance_matrix('sorensen')"):
        row(f"`{call}`", timed(records("regional"), call))


def fitted_models():
    """Each estimator that is fitted one site at a time, on 50 simulated sites of 20 samples."""
    table = richness.datasets.simulate_survey(50, 300, individuals=1000, samples=20)
    heading("Estimator", "Milliseconds a site")
    for name in richness.estimators().query("target == 'richness' and not closed_form")["name"]:
        row(f"`{name}`", 1000 * timed(table, f"estimate({name!r})") / 50)


def timed(table, call):
    return seconds(functools.partial(eval, f"table.richness.{call}", {"table": table}), 2)


def import_time():
    code = "import pandas, time; t = time.time(); import richness; print(time.time() - t)"
    best = min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(5))
    print(f"\nimport richness, after pandas: {best:.2f} s")


def first_run():
    """The command line on a small table, with an empty cache of compiled code and then again."""
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "survey.csv")
        richness.datasets.simulate_survey().to_csv(table, index=False)
        command = [sys.executable, "-m", "richness", table]
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        for run in ("first", "second"):
            start = time.perf_counter()
            subprocess.run(command, env=environment, check=True, capture_output=True)
            print(f"python -m richness, the {run} time: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("--no-peers", action="store_true")
    flags.add_argument(
        "--workloads", metavar="FILE", help="a Python file with another records(name)"
    )
    args = flags.parse_args()
    source = runpy.run_path(args.workloads)["records"] if args.workloads else workloads.records
    records = functools.cache(source)
    with_peers = not args.no_peers
    richness.set_options(progress=False)
    against_peers(records, with_peers)
    other_methods(records, with_peers)
    intervals(records)
    diversity(records)
    fitted_models()
    import_time()
    first_run()
