"""Sphinx's settings."""

project = html_title = "Nonsmooth optimization"
extensions = ["myst_nb", "sphinx-mathjax-offline", "sphinx.ext.githubpages"]
include_patterns = [
    "index.md",
    "README.md",
    "notebooks/[0-9][0-9]_*.ipynb",
    "docs/*.md",
    "reference/*.md",
    "figures/README.md",
]

nb_execution_mode = "off"
myst_enable_extensions = ["deflist", "dollarmath", "html_image"]
smartquotes = False  # a quoted option must still be Python when it is copied
myst_heading_anchors = 4

html_theme = "furo"
html_favicon = "static/icon.svg"
html_static_path = ["static"]
html_css_files = ["book.css", "formulas.css", "front/explorer.css"]
html_js_files = ["page.js"]
if "live" in globals()["tags"]:  # Sphinx gives this file the tags of its command line
    html_js_files.append("live.js")
html_show_copyright = False
html_copy_source = False
