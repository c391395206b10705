"""Where the real surveys and other tools' results are. See docs/contributing.md."""

import os
from pathlib import Path


def reference_folder():
    """The folder that holds data/ and reference/, or None. The variable may also name data/."""
    folder = os.environ.get("RICHNESS_REFERENCE_DATA")
    if not folder:
        return None
    path = Path(folder)
    return path.parent if path.name == "data" else path
