"""A user's DataFrame as pandera needs it, and back again."""

from collections.abc import Hashable, Mapping, Sequence

import pandas as pd

from richness._messages.quoting import show


class Exposed:
    """With distinct texts for its column labels, and a column for each index level with a role.

    pandera drops a failing row with all that have its label, so that takes ``by_position``.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        roles: Mapping[str, Sequence[Hashable]],
        by_position: bool = False,
    ) -> None:
        self.table = table
        named = {name for names in roles.values() for name in names}
        levels = [name for name in table.index.names if name in named and name not in table]
        self.by_position = by_position and bool(levels)
        labels = [*table.columns, *levels]
        self.texts = _distinct_texts(labels)
        self.text_of_level = dict(zip(levels, self.texts[table.shape[1] :], strict=True))
        texts_of: dict[Hashable, list[str]] = {}
        for label, text in zip(labels, self.texts, strict=True):
            texts_of.setdefault(label, []).append(text)
        self.names = {
            role: [text for name in dict.fromkeys(names) for text in texts_of.get(name, ())]
            for role, names in roles.items()
        }
        self.frame = table
        if self.texts != list(table.columns):
            self.frame = table.set_axis(self.texts[: table.shape[1]], axis=1)
            for level, text in self.text_of_level.items():
                self.frame[text] = table.index.get_level_values(level)
        if self.by_position:
            self.frame = self.frame.reset_index(drop=True)

    def restored(self, checked: pd.DataFrame) -> pd.DataFrame:
        """With what pandera did to it, such as to coerce a role or to drop rows."""
        if self.frame is self.table:
            return checked
        index = self.table.index[checked.index] if self.by_position else checked.index
        for level, text in self.text_of_level.items():
            values = pd.Index(checked.pop(text), name=level)
            levels = [index.get_level_values(i) for i in range(index.nlevels)]
            levels[index.names.index(level)] = values
            index = values if index.nlevels == 1 else pd.MultiIndex.from_arrays(levels)
        place = pd.Index(self.texts).get_indexer(checked.columns)
        labels = self.table.columns[place] if place.min(initial=0) >= 0 else checked.columns
        return checked.set_axis(index).set_axis(labels, axis=1)


def _distinct_texts(labels: list[Hashable]) -> list[str]:
    texts = pd.Series([label if isinstance(label, str) else show(label) for label in labels])
    repeat = texts.groupby(texts).cumcount()
    return [f"{text} #{n + 1}" if n else text for text, n in zip(texts, repeat, strict=True)]
