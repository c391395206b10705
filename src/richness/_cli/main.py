"""Run the command: read the file, make the tables, and print them or the error."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

import richness
from richness._cli import flags, report
from richness._cli.describing import describe, suggest
from richness._io import writing
from richness._messages.diagnostics import phrase
from richness._messages.reporting import report as report_diagnostics

READ_FLAGS = (
    "sheet", "sep", "decimal", "encoding", "skip", "header", "label", "units_row", "blanks"
)  # fmt: skip


def main(argv: Sequence[str] | None = None) -> int:
    args = flags.parser().parse_args(argv)
    limit = {} if args.max_file_bytes is None else {"max_file_bytes": args.max_file_bytes}
    try:
        with warnings.catch_warnings(record=True) as caught, richness.set_options(**limit):
            warnings.simplefilter("always", richness.RichnessWarning)
            text = _run(args)
    except (richness.InputError, richness.LimitError, ImportError) as error:
        print(f"error: {' '.join(_in_flags(error, args))}", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"error: {error.filename}: {error.strerror}", file=sys.stderr)
        return 1
    for line in dict.fromkeys(line for each in caught for line in _in_flags(each.message, args)):
        print(f"warning: {line}", file=sys.stderr)
    try:
        encoding = sys.stdout.encoding or "utf-8"
        text = text if "±".encode(encoding, "ignore") else text.replace("±", "+/-")
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _in_flags(problem: Any, args: Namespace) -> list[str]:
    """A line for each thing that an error or a warning says."""
    syntax = partial(flags.flag_syntax, args)
    texts = [each.text(syntax) for each in getattr(problem, "diagnostics", ())]
    return [" ".join(text.splitlines()) for text in texts or [str(problem)]]


def _run(args: Namespace) -> str:
    if args.output:
        writing.check_target(args.output, args.file)
    truth = None
    if args.file is None:
        table, truth = richness.datasets.simulate_survey(return_truth=True)
    else:
        table = _read(args)
    if args.suggest:
        return suggest(table, args)._text(partial(flags.flag_syntax, args))
    survey, comparable = describe(table, args)
    tables = _tables(survey, args, comparable)
    if args.output:
        writing.write(tables, args.output)
    # The screen gains rows, but the file holds only what was asked for: scripts read it.
    shown = {name: _beside_ensemble(name, rows, survey, args) for name, rows in tables.items()}
    if truth is not None and not (args.site or args.by):
        return report.simulated(survey, shown, truth)
    return report.text(survey, shown)


def _read(args: Namespace) -> pd.DataFrame:
    """The file, in which the columns that flags name as labels stay as they were typed."""
    read = partial(richness.read, args.file, **{name: getattr(args, name) for name in READ_FLAGS})
    labels: list[str] = []
    species = None if args.wide == "columns" else args.species
    for repeated in (args.site, species, args.sample, args.by, args.text_columns):
        labels += repeated or []
    try:
        return read(text_columns=[name for name in labels if name and name.casefold() != "none"])
    except richness.InputError as error:
        if "no_such_column" not in error.codes:
            raise
    # A format such as mothur's gets its columns only once it is read.
    return read(text_columns=args.text_columns)


def _beside_ensemble(
    name: str, table: pd.DataFrame, survey: richness.Survey, args: Namespace
) -> pd.DataFrame:
    """Under each default estimate that will be shown, put the ensemble's, with the same index."""
    shown = table.head(report.MOST_ROWS)
    if args.population:  # the ensemble would look for species beyond a site that was all counted
        return table
    if name == "richness" and not args.estimator:
        ensemble = survey.estimate("ensemble")
    elif name == "multisite" and not args.shared_estimator:
        ensemble = _multisite(survey, "ensemble")
    elif name == "shared" and not args.shared_estimator and len(shown):
        ensemble = survey.shared_pairs("ensemble", pairs=_keys(shown))
    else:
        return table
    return pd.concat([table, ensemble.head(len(shown))]).sort_index(kind="stable")


def _keys(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that name the groups and sites, and their attributes."""
    return table.loc[:, :"estimator"].iloc[:, :-1]


def _multisite(survey: richness.Survey, estimator: str | list[str]) -> pd.DataFrame:
    rows = survey.shared_multisite(estimator)
    return rows.assign(sites=[" + ".join(map(str, sites)) for sites in rows["sites"]])


def _tables(survey: richness.Survey, args: Namespace, comparable: bool) -> dict[str, pd.DataFrame]:
    shared = args.shared_estimator or "chao"
    methods = {
        "richness": lambda: survey.estimate(args.estimator or "chao"),
        "standardized": survey.standardize,
        "shared": lambda: survey.shared_pairs(shared),
        "multisite": lambda: _multisite(survey, shared),
        "similarity": lambda: survey.similarity_pairs(args.measure or "chao_jaccard"),
    }
    if args.table:
        return {name: methods[name]() for name in flags.TABLES if name in args.table}
    tables = {"richness": methods["richness"]()}
    sites = _keys(tables["richness"]).drop_duplicates()
    groups = sites.columns[: len(args.by or [])].tolist()
    most = sites.groupby(groups, observed=True).size().max() if groups else len(sites)
    if comparable and sites.shape[1] > len(groups) and most > 1:
        tables["shared"] = methods["shared"]()
        if most > 2:
            try:
                tables["multisite"] = methods["multisite"]()
            except (richness.InputError, richness.LimitError) as error:
                report_diagnostics(
                    replace(
                        each, message=phrase("No table for all the sites at once: {}", each.message)
                    )
                    for each in error.diagnostics
                )
        tables["similarity"] = methods["similarity"]()
    return tables
