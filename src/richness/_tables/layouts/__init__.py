"""A module for each layout: ``long``, ``wide``, ``cube`` (a DataArray) and ``frequencies``.

Beside each, ``_roles`` says which part of the table is what, and ``_cells`` finds its counts.
"""
