"""Problem files that are packed with gzip, bzip2 or xz."""

import bz2
import gzip
import lzma
import tarfile
from pathlib import Path

import pytest

import exactbounds as eb
from exactbounds.core import limits

SAMPLES = Path(__file__).parent / "samples"
FILES = [*sorted((SAMPLES / "problems").iterdir()), SAMPLES / "smtlib" / "power.smt2"]
each_module = pytest.mark.parametrize("module", [gzip, bz2, lzma])


@each_module
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_packed_file_is_the_same_problem(tmp_path, module, path):
    data = path.read_bytes()
    (tmp_path / "packed").write_bytes(module.compress(data[:20]) + module.compress(data[20:]))  # as cat joins them
    assert eb.read_problem(tmp_path / "packed") == eb.read_problem(path)


@each_module
def test_the_limit_is_on_the_unpacked_bytes(tmp_path, monkeypatch, module):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1000)
    (tmp_path / "packed").write_bytes(module.compress(b" " * 5000))
    with pytest.raises(eb.TooLargeError, match="unpacked size"):
        eb.read_problem(tmp_path / "packed")


@each_module
def test_a_damaged_file_is_refused(tmp_path, module):
    data = module.compress(FILES[0].read_bytes())
    for damaged in (data[:-5], data[:30] + bytes(10) + data[40:]):
        (tmp_path / "packed").write_bytes(damaged)
        with pytest.raises(eb.InputError, match="cut short or damaged"):
            eb.read_problem(tmp_path / "packed")


def test_an_archive_is_refused(tmp_path):
    with tarfile.open(tmp_path / "all.tar.gz", "w:gz") as archive:
        archive.add(FILES[0], "problem")
    with pytest.raises(eb.InputError, match="tar archive"):
        eb.read_problem(tmp_path / "all.tar.gz")
