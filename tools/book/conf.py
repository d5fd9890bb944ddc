"""Sphinx's settings."""

project = html_title = "Nonsmooth optimization"
extensions = ["myst_nb", "sphinx-mathjax-offline"]
include_patterns = [
    "index.md",
    "README.md",
    "notebooks/[0-9][0-9]_*.ipynb",
    "docs/*.md",
    "figures/README.md",
]

nb_execution_mode = "off"
myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 4

html_theme = "furo"
html_static_path = ["book.css"]
html_css_files = ["book.css"]
html_show_copyright = False
html_copy_source = False
