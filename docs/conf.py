"""Sphinx configuration. Build with `mcvr site`, which first gathers the pages to publish."""

import pkgutil

import mcvr.problems

project = html_title = "Monte Carlo variance reduction"
author = "The mcvr authors"

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.viewcode"]

nb_execution_mode = "off"
nb_merge_streams = True
myst_enable_extensions = ["amsmath", "dollarmath", "html_image"]
myst_dmath_double_inline = True  # as in Jupyter, $$ needs no blank line before it
myst_heading_anchors = 4
mathjax_path = "https://cdn.jsdelivr.net/npm/mathjax@3.2.2/es5/tex-svg-full.js"

default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False

html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_fullscreen_button": False,
    "navbar_persistent": [],  # the sidebar has a search box already
    "footer_content_items": [],
}
html_show_copyright = False
html_static_path = ["static"]
html_css_files = ["course.css"]


def list_problems(app, page, source):
    """End the reference with every module of worked problems, so that none is forgotten."""
    if page == "docs/reference":
        for module in pkgutil.iter_modules(mcvr.problems.__path__, "mcvr.problems."):
            source[0] += f"\n### {module.name}\n"
            source[0] += f"```{{eval-rst}}\n.. automodule:: {module.name}\n   :members:\n```\n"


def setup(app):
    app.connect("source-read", list_problems)
