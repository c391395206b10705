"""Species richness, shared species and similarity, with intervals, for pandas and xarray.

Importing this package adds the ``.richness`` accessor to DataFrames, Series and DataArrays.
"""

import typing as _typing

from richness import datasets
from richness._api import attaching as _attaching
from richness._api.attaching import accessor
from richness._api.catalogue import cite, estimators
from richness._api.survey import Survey
from richness._io.reading import read
from richness._messages.errors import InputError, LimitError, RichnessWarning
from richness._pickles import releases as _releases
from richness._runtime.late_imports import import_whole as _import_whole
from richness._runtime.options import set_options

if _typing.TYPE_CHECKING:
    from richness import schemas

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "LimitError",
    "RichnessWarning",
    "Survey",
    "__version__",
    "accessor",
    "cite",
    "datasets",
    "estimators",
    "read",
    "schemas",
    "set_options",
]

_attaching.register()
_releases.register_moved_modules()


def __getattr__(name: str) -> _typing.Any:
    if name == "schemas":  # pandera takes half a second to import
        return _import_whole("richness.schemas")
    raise AttributeError(f"module 'richness' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
