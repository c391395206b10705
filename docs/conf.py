"""Build with: python -m sphinx -W docs build/docs"""

import shutil
import sys
from pathlib import Path

import richness
from richness._citing.bibliography import bibliography

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE / "_extensions"))

project = "richness"
author = copyright = "The richness developers"
release = richness.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "sphinx-mathjax-offline",
    "accessor_names",
]
exclude_patterns = ["_generated"]
templates_path = ["_templates"]

myst_enable_extensions = ["deflist", "dollarmath"]
myst_heading_anchors = 3
nb_custom_formats = {".md": "running_examples.as_notebook"}
nb_execution_mode = "off"  # the notebooks show their saved outputs; pages turn it on themselves
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 300

add_module_names = False
toc_object_entries = False
autodoc_typehints = "none"
napoleon_use_rtype = False
copybutton_exclude = ".linenos, .gp, .go"

html_theme = "sphinx_book_theme"
html_title = "richness"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_theme_options = {
    "home_page_in_toc": True,
    "max_navbar_depth": 1,
    "navbar_persistent": [],
    "use_download_button": False,
}

(HERE / "notebooks").mkdir(exist_ok=True)
for notebook in HERE.parent.glob("notebooks/*.ipynb"):
    shutil.copy2(notebook, HERE / "notebooks")
(HERE / "_generated").mkdir(exist_ok=True)
works = "".join(f"- {work.text()}\n" for work in bibliography().values())
(HERE / "_generated" / "works.md").write_text(works, encoding="utf-8")
