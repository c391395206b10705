"""The command line's flags, and the library's messages in terms of them."""

from __future__ import annotations

import argparse
import re
from pathlib import Path
from typing import NoReturn

import richness

TABLES = ("richness", "standardized", "shared", "multisite", "similarity")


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
        help="text, Excel, Parquet, mothur, QIIME or BIOM",
    )
    add("--version", action="version", version=richness.__version__)

    about = (
        "A role is looked up under its own name or its Darwin Core name. NONE says there is none."
    )
    add = flags.add_argument_group("the table", about).add_argument
    add("--species", metavar="COLUMN", help="species' labels")
    add("--site", metavar="COLUMN", help="sites' labels; NONE pools the table")
    add("--sample", metavar="COLUMN", action="append", help="sampling units; may be repeated")
    add("--count", metavar="COLUMN", help="counts; with NONE, a row is one individual")
    add("--by", metavar="COLUMN", action="append", help="independent groups; may be repeated")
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
        metavar="COLUMN",
        action="append",
        help="a column or row of a matrix to leave out; may be repeated",
    )
    add(
        "--merge-labels",
        action=argparse.BooleanOptionalAction,
        help="merge labels that differ only in case or spacing",
    )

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
    add("--units-row", action="store_true", help="the first row is the units, as for iNEXT")
    add(
        "--blanks", metavar="TEXT", action="append", help="a label that means 'missing', such as NA"
    )
    add("--max-file-bytes", type=float, metavar="N", help="the largest unpacked size to accept")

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
        help="of shared species (default: the same)",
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
    return flags


_ARGUMENT = re.compile(
    r"(?<![\w'.(])(species|site|sample|count|by|kind|units|population|ignore|sheet|sep|decimal"
    r"|encoding|skip|label|blanks)=\[?('[^']*'|None|)(?:, '[^']*')*\]?"
)
_PHRASES = {
    ", as in df.richness(species=...).estimate()": "",
    "header=True": "--header",
    "header=False": "--no-header",
    "from_wide('index')": "--wide index",
    "from_wide('columns')": "--wide",
    "merge_labels=True": "--merge-labels",
    "merge_labels=False": "--no-merge-labels",
    "from_wide(--merge-labels)": "--merge-labels",
    "richness.read(path, units_row=True), or ": "--units-row",
    "df.iloc[1:].richness.from_wide('index', units=df.iloc[0])": "",
    "units_row=True": "--units-row",
    "df.richness.from_wide()": "--wide, or --wide index if its rows are species",
    ", and for frequency counts df.richness.from_frequencies()": "",
    "richness.set_options(max_file_bytes=...)": "--max-file-bytes",
    "Choose sites with sites= and against=, or stream the pairs with Dask": "Pass --table richness",
    "blanks=[]": "--blanks ''",
    "such as 'jaccard' or 'bray_curtis'": "as with --table similarity --measure bray_curtis",
}


def in_flags(message: str) -> str:
    """A message on one line, with its keyword arguments spelt as flags."""
    for phrase, flag in _PHRASES.items():
        message = message.replace(phrase, flag)
    message = _ARGUMENT.sub(lambda m: f"--{m[1]} {m[2].replace('None', 'NONE')}".rstrip(), message)
    return " ".join(message.splitlines())
