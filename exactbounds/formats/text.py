"""From the bytes that people save to text with plain line ends."""

from __future__ import annotations

import codecs
import importlib
import io
import os
import re
from typing import IO, Any

from ..core import limits
from ..core.errors import InputError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# How each kind of packed file starts, and the module of the standard library that unpacks it.
_PACKED = {
    "gzip": (rb"\x1f\x8b", "gzip"),
    "bzip2": (rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)", "bz2"),
    "xz": (rb"\xfd7zXZ", "lzma"),
}
_ARCHIVES = {"zip": rb"PK\x03\x04", "Zstandard": rb"\x28\xb5\x2f\xfd", "tar": rb"(?s).{257}ustar(?:\x00|  \x00)"}


def read_text(path: Any) -> str:
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"the path must be text or a Path, not {quoted(path)}")
    try:
        with open(path, "rb") as file:
            limits.require_at_most(
                os.fstat(file.fileno()).st_size, limits.MAX_FILE_BYTES, "the size of the file in bytes"
            )
            return read_stream(file)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', error)}") from None


def read_stream(stream: IO[bytes]) -> str:
    data = stream.read(limits.MAX_FILE_BYTES + 1)
    limits.require_at_most(len(data), limits.MAX_FILE_BYTES, "the size of the input in bytes")
    return decode(_unpacked(data))


def _unpacked(data: bytes) -> bytes:
    """The content decides, so that standard input may be packed too. No more than the limit is ever unpacked."""
    for kind, (start, module) in _PACKED.items():
        if re.match(start, data):
            try:
                with importlib.import_module(module).open(io.BytesIO(data)) as file:
                    content: bytes = file.read(limits.MAX_FILE_BYTES + 1)
            except ImportError:
                raise InputError(f"this Python was built without {module}; unpack the {kind} file first") from None
            except Exception as error:  # each module has errors of its own
                raise InputError(f"the {kind} file is cut short or damaged: {error}") from None
            limits.require_at_most(len(content), limits.MAX_FILE_BYTES, "the unpacked size in bytes, counted so far,")
            return content
    return data


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a mark; what is none of these is read as Windows-1252."""
    for kind, start in _ARCHIVES.items():
        if re.match(start, data):
            raise InputError(f"this is a {kind} archive; unpack it first")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) // 4:  # UTF-16 with no mark: every other byte is mostly zero
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"the file starts as {encoding.upper()}, but is cut short or damaged at byte {error.start}"
            ) from None
        text = "".join(map(_either, data.splitlines(keepends=True)))
    if "\0" in text:
        raise InputError("this is not a text file")
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _either(line: bytes) -> str:
    """A file may be UTF-8 except for a comment that was pasted in."""
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
