"""Build with: python -m sphinx -W docs build/docs"""

project = "richness"
author = copyright = "The richness developers"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
autodoc_member_order = "alphabetical"
autodoc_typehints = "none"
html_theme_options = {"page_width": "1200px"}
