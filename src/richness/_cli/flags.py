"""The command line's flags, and the library's messages in terms of them."""

import argparse
import shlex
from pathlib import Path
from typing import Any, NoReturn

import richness
from richness._messages.diagnostics import Argument, Call, literal, python_syntax

TABLES = ("richness", "standardized", "shared", "multisite", "similarity")
MOST_SITES_PAIRED = 500  # for more, a proposed command asks for their richness alone


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}. See python -m richness --help.\n")


def parser() -> argparse.ArgumentParser:
    flags = _Parser(
        prog="python -m richness",
        description="Estimate each site's species richness, the species that sites share, and how "
        "similar they are. Without FILE, show a simulated survey beside its truth.",
        epilog="example: python -m richness traps.csv --species taxon --site plot --count n",
        allow_abbrev=False,
    )
    add = flags.add_argument
    add(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE",
        help="text, Excel, Parquet, mothur, QIIME, BIOM, Darwin Core and more",
    )
    add("--suggest", action="store_true", help="only propose how to read FILE, as a command")
    add("--version", action="version", version=richness.__version__)
    _add_table_flags(flags)
    _add_file_flags(flags)
    _add_result_flags(flags)
    return flags


def _add_table_flags(flags: argparse.ArgumentParser) -> None:
    about = (
        "A role is looked up under its own name or its Darwin Core name. NONE says there is none."
    )
    add = flags.add_argument_group("the table", about).add_argument
    add(
        "--species",
        metavar="COLUMN",
        action="append",
        help="species' labels; repeat it for a genus and an epithet. With --wide, FIRST:LAST",
    )
    add("--site", metavar="COLUMN", action="append", help="sites' labels; NONE pools the table")
    add("--sample", metavar="COLUMN", action="append", help="sampling units; may be repeated")
    add("--count", metavar="COLUMN", help="counts; with NONE, a row is one individual")
    add("--status", metavar="COLUMN", help="whether each record is present or absent")
    add("--by", metavar="COLUMN", action="append", help="independent groups; may be repeated")
    add(
        "--attributes",
        metavar="COLUMN",
        action="append",
        help="a fact about each site, such as its treatment; may be repeated",
    )
    add("--k", metavar="COLUMN", help="in frequency counts, the counts")
    add("--f", metavar="COLUMN", help="and the number of species that have each")
    add("--kind", choices=["abundance", "incidence"], help="count individuals, or sampling units")
    add("--units", metavar="N|COLUMN", help="each site's number of sampling units")
    add("--population", metavar="N|COLUMN", help="each site's total, sampled or not")
    add(
        "--wide",
        nargs="?",
        const="columns",
        choices=["columns", "index"],
        help="a matrix with species in its columns (the default) or in its rows (index)",
    )
    add(
        "--ignore",
        metavar="NAME",
        action="append",
        help="a column, row or label to leave out; may be repeated",
    )
    add("--keep", metavar="NAME", action="append", help="one that a warning named, but is right")
    add(
        "--merge-labels",
        action=argparse.BooleanOptionalAction,
        help="merge labels that differ only in case or spacing",
    )
    _add_taxa(flags)


def _add_file_flags(flags: argparse.ArgumentParser) -> None:
    add = flags.add_argument_group(
        "the file", "Worked out from its contents if left out."
    ).add_argument
    add("--sheet", help="a workbook's sheet")
    add("--sep", help="the character between fields")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", help="such as cp1252")
    add("--skip", type=int, metavar="N", help="lines above the header")
    add("--header", action=argparse.BooleanOptionalAction, help="whether there is a line of names")
    add("--label", help="which label of a mothur file")
    add("--text-columns", metavar="COLUMN", action="append", help="labels to keep as typed")
    add("--units-row", action="store_true", help="the first row is the units, as for iNEXT")
    add(
        "--blanks", metavar="TEXT", action="append", help="a label that means 'missing', such as NA"
    )
    add("--max-file-bytes", type=float, metavar="N", help="the largest unpacked size to accept")


def _add_result_flags(flags: argparse.ArgumentParser) -> None:
    add = flags.add_argument_group("the results").add_argument
    add(
        "--estimator",
        metavar="NAME",
        action="append",
        help="of richness, or all (default: chao, with ensemble beside it on screen)",
    )
    add(
        "--shared-estimator",
        metavar="NAME",
        action="append",
        help="of shared species (default: chao, with ensemble beside it)",
    )
    add("--measure", metavar="NAME", action="append", help="of similarity (default: chao_jaccard)")
    add(
        "--table",
        choices=TABLES,
        action="append",
        help="give only this table; may be repeated. standardized is richness at equal coverage",
    )
    add(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="also write the tables to a .csv or .xlsx file",
    )


def _add_taxa(flags: argparse.ArgumentParser) -> None:
    add = flags.add_argument_group("ranks and lineages").add_argument
    add("--collapse", metavar="RANK", help="add each taxon into its ancestor of this rank or depth")
    add("--taxonomy", metavar="COLUMN|FILE", help="where the lineages are, if not in the labels")
    add(
        "--unidentified",
        choices=["drop", "keep"],
        help="with --collapse, the records that are not identified that far",
    )
    add("--rank", help="keep one rank, such as species, or one depth of a lineage")


_STEPS = {
    "species_in_columns": "--wide",
    "species_in_rows": "--wide index",
    "matrix": "--wide, or --wide index if its rows are species",
    "frequency_table": "columns called k and f",
    "units_in_first_row": "--units-row",
    "fewer_pairs": "Pass --table richness",
    "each_group": "Pass --table richness",
    "convert_to_numbers": "check --decimal",
    "fill_with_zeros": "write 0",
    "presence_measure": "--table similarity with --measure jaccard or bray_curtis",
}
_ONLY_IN_PYTHON = {"sites", "order"}


def flag_syntax(args: argparse.Namespace, argument: Argument) -> str:
    """The command line's spelling of an argument that a diagnostic names."""
    name, value = argument
    if name == "call":
        return _command(args, value)
    if name in _STEPS:
        return _STEPS[name]
    if name == "species_names_in":
        return f"--wide index --species {literal(value)}"
    if name == "option" and value == "max_file_bytes":
        return "--max-file-bytes"
    if name == "option" or name in _ONLY_IN_PYTHON:
        return f"{python_syntax(argument)} in Python"
    flag = name.replace("_", "-")
    if value is ... or value is True:
        return f"--{flag}"
    if value is False:
        return f"--no-{flag}"
    if isinstance(value, slice):
        return f"--wide --species {shlex.quote(f'{value.start}:{value.stop}')}"
    values = (value or [""]) if isinstance(value, list) else [value]
    return " ".join(f"--{flag} {'NONE' if each is None else literal(each)}" for each in values)


def _command(args: argparse.Namespace, call: Call) -> str:
    """The whole command, for a shell: the call, and the other flags that the user gave."""
    defaults = vars(parser().parse_args([]))
    given = {name: value for name, value in vars(args).items() if value != defaults[name]}
    flags = dict(call.arguments)
    if call.method == "from_wide":
        species = flags.pop("species")
        ends = {"species": f"{species.start}:{species.stop}"} if isinstance(species, slice) else {}
        flags = {"wide": "index" if species == "index" else "columns", **ends, **flags}
    if call.n_sites > MOST_SITES_PAIRED and call.method != "from_frequencies":
        flags["table"] = "richness"
    flags |= {name: given[name] for name in given if name not in ("file", "suggest", "ignore")}
    file = [f"./{args.file}" if str(args.file).startswith("-") else str(args.file)]
    words = [word for name, value in flags.items() for word in _words(name, value)]
    return shlex.join(["python", "-m", "richness", *file * bool(args.file), *words])


def _words(name: str, value: Any) -> list[str]:
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        return [f"--{flag}" if value else f"--no-{flag}"]
    if isinstance(value, list):
        return [word for each in value for word in _words(name, each)]
    text = "NONE" if value is None else str(value)
    return [f"--{flag}={text}"] if text.startswith("-") else [f"--{flag}", text]
