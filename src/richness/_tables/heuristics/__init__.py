"""Guesses at what a table, a column or a label really is, for the warnings and for ``suggest``.

Each guess is made here once, so that all layouts and all files are judged alike.

- A column: ``columns``, from ``meanings`` (its header), ``looks`` (its labels) and ``signs`` (its
  numbers). ``words`` has the words and patterns that are not in ``meanings.csv``.
- The whole table: ``overview``, ``layout``, ``exports``, ``block``, ``species_columns`` and
  ``counts``. ``unused_columns`` warns of the columns of ``records`` that have no role.
- A *line*, which is a row, a column, or the records of one label: ``judging`` puts each before
  ``totals``, ``ranks`` and ``doubtful_labels``.
"""
