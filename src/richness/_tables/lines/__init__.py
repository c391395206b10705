"""What a line of a table is: a species, a site, the counts, a total, a higher rank, or metadata.

A *line* is a row or a column, or the records of one label. Every guess about one is made here,
from its values first and its name second, so that all layouts and all files are judged alike.

- ``words``: every list of words.
- ``signs``: what a run of numbers looks like.
- ``labelled``: the species, sites, samples and groups of a survey.
- ``ranks``: species that are really higher ranks.
- ``unused``: the columns of long records that have no role.
- ``layout``: whether a table is long or wide.
"""
