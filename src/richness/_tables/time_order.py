"""Labels, such as months, whose sorted order may not be their order in time."""

import re

import pandas as pd

# Text that stands for a time, but does not sort as one: 31/01/2020, a month or a season.
_UNSORTABLE_TIME = re.compile(
    r"\b\d\d?[-/.]\d\d?[-/.]\d\d|(?<![a-z])(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?"
    r"|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?"
    r"|spring|summer|autumn|fall|winter)(?![a-z])",
    re.IGNORECASE,
)


def sorts_out_of_time(labels: pd.Index) -> bool:
    """Whether sorted text labels have "10" before "2", or are dates that do not sort as text."""
    if isinstance(labels, pd.CategoricalIndex) and labels.ordered:
        return False
    texts = [label for label in labels if isinstance(label, str)]
    by_value = [re.sub(r"\d+", lambda digits: digits[0].zfill(20), text) for text in texts]
    return by_value != sorted(by_value) or any(map(_UNSORTABLE_TIME.search, texts))
