"""Examples in the manual and in docstrings write files and draw figures, so each gets a clean slate."""

import sys

import pytest


@pytest.fixture(autouse=True)
def clean_slate_for_examples(request, monkeypatch):
    is_example = isinstance(request.node, pytest.DoctestItem)
    if is_example:
        monkeypatch.chdir(request.getfixturevalue("tmp_path"))
    yield
    if is_example and "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
