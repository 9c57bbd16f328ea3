"""Sphinx's settings. Build the site with: sphinx-build -W docs site"""

project = html_title = "gridsurr"
extensions = ["myst_parser"]
html_theme = "furo"
html_show_copyright = False
myst_heading_anchors = 3
smartquotes = False  # or a flag's two hyphens would become a dash
