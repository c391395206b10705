"""Document the accessors under the names that users type, such as DataFrame.richness.estimate.

Sphinx finds what it documents by attributes, and would show an accessor as its private class.
So in Sphinx's own process each accessor is replaced by a function that has its methods.
"""

import functools
import re

import pandas as pd
import xarray as xr

import richness

METHOD_ROLE = re.compile(r":meth:`(?:Survey\.)?(\w+)`")


def as_function(accessor):
    @functools.wraps(accessor.__call__)
    def describe(*arguments, **keywords):
        return accessor(*arguments, **keywords)

    for name in dir(accessor):
        if not name.startswith("_"):
            setattr(describe, name, getattr(accessor, name))
    return describe


def link_methods(app, what, name, documented, options, lines):
    lines[:] = [METHOD_ROLE.sub(r":func:`~pandas.DataFrame.richness.\1`", line) for line in lines]


def setup(app):
    for table in (pd.DataFrame(), pd.Series(), xr.DataArray()):
        type(table).richness = as_function(richness.accessor(table))
    app.connect("autodoc-process-docstring", link_methods)
    return {"parallel_read_safe": True}
