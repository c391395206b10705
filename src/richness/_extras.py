"""The optional dependencies."""

from __future__ import annotations

from types import ModuleType

from richness._late_imports import import_whole


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return import_whole(module)
    except ImportError as error:
        package = module.partition(".")[0].replace("_", "-")
        raise ImportError(
            f"{purpose} needs {package}, which comes with richness[{extra}]. "
            f"To add it now, run: pip install {package}"
        ) from error
