"""Sphinx settings. Build with:  sphinx-build -W docs docs/_build"""

import shutil
from pathlib import Path

from sphinx.addnodes import pending_xref

import exactbounds

project = "exactbounds"
release = exactbounds.__version__
extensions = ["sphinx.ext.autodoc", "myst_nb"]
exclude_patterns = ["_build"]

autodoc_default_options = {"members": True, "inherited-members": "BaseException, Mapping, list, tuple"}
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

nb_execution_mode = "off"  # the notebooks are shown with their stored outputs
myst_enable_extensions = ["dollarmath", "amsmath"]
myst_heading_anchors = 3

html_theme = "furo"
html_title = f"exactbounds {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_copyright = False

DOCS = Path(__file__).parent
ARGUMENT_TYPES = {"number", "polynomial", "expression", "relation", "variables"}  # api.rst defines them
BUILT_BY_USERS = {"SumOf", "ProductOf", "Recurrence"}  # and the domains
LIST_OF_NOTEBOOKS = "\n```{toctree}\n:glob:\n:hidden:\n\n*\n```\n"


def _copy_notebooks(app, config):
    """Sphinx reads only what is under docs/. The copies keep their dates, so unchanged ones are not read again."""
    originals, copies = DOCS.parent / "notebooks", DOCS / "notebooks"
    shutil.rmtree(copies, ignore_errors=True)
    copies.mkdir()
    for notebook in originals.glob("*.ipynb"):
        shutil.copy2(notebook, copies)
    index = (originals / "README.md").read_text(encoding="utf-8")
    (copies / "index.md").write_text(index + LIST_OF_NOTEBOOKS, encoding="utf-8")


def _hide_private_constructors(app, what, name, obj, options, signature, annotation):
    """Results are made by the library, so their constructors are not shown."""
    if what != "class" or obj.__name__ in BUILT_BY_USERS or exactbounds.Domain in obj.__mro__[1:]:
        return None
    return "", None


def _link_argument_types(app, doctree):
    """Otherwise Sphinx would take these words for attributes of the same name."""
    for node in doctree.findall(pending_xref):
        if node["refdomain"] == "py" and node["reftype"] == "class" and node["reftarget"] in ARGUMENT_TYPES:
            node["refdomain"], node["reftype"] = "std", "term"


def setup(app):
    app.connect("config-inited", _copy_notebooks)
    app.connect("autodoc-process-signature", _hide_private_constructors)
    app.connect("doctree-read", _link_argument_types)
