"""The capture histories that the program MARK reads."""

import re

import numpy as np
import pandas as pd

from richness._io.formats.long_records import records
from richness._io.source import check_size
from richness._messages.errors import InputError
from richness._messages.quoting import show
from richness._messages.reporting import warn

_MARK_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
_HISTORY = re.compile(r"\s*[0-9A-Za-z.]+(\s+[-+.\deE]+)+\s*")
_RECORD_BYTES = 24
_ENOUGH_HISTORIES = 20  # of one animal each, to show that further numbers are covariates


def is_mark(data: bytes) -> bool:
    """Whether the first record is a history and numbers, ending in a semicolon."""
    start = _MARK_COMMENT.sub(" ", data[: 2**16].decode(errors="ignore"))
    record, semicolon, rest = start.partition(";")
    history = record.split()[:1]
    ends_line = not rest.partition("\n")[0].strip() or bool(
        _HISTORY.fullmatch(rest.partition(";")[0])
    )
    digits = bool(history) and any(map(str.isdigit, history[0])) and not record.strip().count("\n")
    return bool(semicolon and _HISTORY.fullmatch(record[:2000])) and digits and ends_line


def from_bytes(data: bytes) -> pd.DataFrame:
    """Records in which an animal is a species, an occasion a sample, and a group a site."""
    *lines, rest = _MARK_COMMENT.sub(" ", data.decode()).split(";")
    rows = [line.split() for line in lines if line.strip()]
    if rest.strip():
        message = f"The last capture history, {show(rest.strip())}, has no semicolon."
        raise InputError.of("damaged_file", message, "Add one, or fetch the file again.")
    for row in rows:
        alike = len(row[0]) == len(rows[0][0]) and len(row) == len(rows[0])
        if not (alike and set(row[0]) <= {"0", "1"} and _HISTORY.fullmatch(" ".join(row))):
            raise InputError.of(
                "unsupported",
                f"{show(' '.join(row))} is not a capture history like the first.",
                "Each needs the same number of 0s and 1s, and then a count for each group.",
            )
    caught = np.array([[digit == "1" for digit in row[0]] for row in rows])
    animals = _group_counts(pd.DataFrame([row[1:] for row in rows]))
    check_size(_RECORD_BYTES * float(animals.sum(axis=1) @ np.maximum(caught.sum(axis=1), 1)))

    history, group = np.divmod(np.arange(animals.size).repeat(animals.ravel()), animals.shape[1])
    animal, occasion = np.nonzero(caught[history])
    occasions = caught.shape[1]
    samples = np.arange(animals.shape[1] * occasions)
    table = records(
        samples,
        np.arange(1, len(history) + 1),
        group[animal] * occasions + occasion,
        animal,
        np.ones(len(animal)),
    )
    site, sample = np.divmod(table["site"], occasions)
    return pd.DataFrame({"site": site + 1, "sample": sample + 1, "species": table["species"]})


def _group_counts(numbers: pd.DataFrame) -> np.ndarray:
    """The leading whole numbers; covariates may follow. A count is negative for animals lost."""
    whole = numbers.apply(lambda column: column.str.fullmatch(r"[-+]?\d{1,15}").all())
    counts = numbers.loc[:, whole.cumprod().astype(bool)].astype("int64").abs().to_numpy()
    if not counts.shape[1]:
        message = "The capture histories are not followed by whole numbers of animals."
        raise InputError.of("damaged_file", message, "Give each history a count for each group.")
    # Where each line is one animal, the groups end once they account for it.
    one_animal = (counts.cumsum(axis=1) == 1).mean(axis=0)
    n_columns = counts.shape[1]
    likely = int(one_animal.argmax()) + 1
    groups = likely if one_animal.max() == 1 else n_columns
    unclear = groups == n_columns or len(counts) < _ENOUGH_HISTORIES
    if one_animal.max() > 0.7 and counts[:, likely:].any() and unclear:
        warn(
            "unclear_groups",
            f"Of the {n_columns} whole numbers after each capture history, the first {groups} are "
            "taken for groups, but the file does not say which are covariates.",
            "Delete the covariates, or write them with a decimal point.",
        )
    return counts[:, :groups]
