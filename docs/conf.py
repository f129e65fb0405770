"""Sphinx settings. Build with:  sphinx-build -W docs docs/_build"""

import exactbounds

project = "exactbounds"
release = exactbounds.__version__
extensions = ["sphinx.ext.autodoc"]
exclude_patterns = ["_build"]
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_class_signature = "mixed"
html_theme_options = {"page_width": "1100px", "body_max_width": "none"}
html_show_copyright = False


def _hide_private_constructors(app, what, name, obj, options, signature, annotation):
    """Results are made by the library, so only the domains show a constructor."""
    return ("", None) if what == "class" and not issubclass(obj, exactbounds.Domain) else None


def setup(app):
    app.connect("autodoc-process-signature", _hide_private_constructors)
