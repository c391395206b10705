"""Build with: python -m sphinx -W docs build/docs"""

from pathlib import Path

from richness._citing.bibliography import bibliography

project = "richness"
author = copyright = "The richness developers"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_generated"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
autodoc_member_order = "alphabetical"
autodoc_typehints = "none"
html_theme_options = {"page_width": "1200px"}

generated = Path(__file__).with_name("_generated")
generated.mkdir(exist_ok=True)
works = "".join(f"- {work.text()}\n" for work in bibliography().values())
(generated / "works.md").write_text(works, encoding="utf-8")
