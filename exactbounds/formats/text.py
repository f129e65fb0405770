"""From the bytes that people save to text with plain line ends."""

from __future__ import annotations

import codecs
import os
from typing import IO, Any

from ..core import limits
from ..core.errors import InputError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = {b"\x1f\x8b": "gzip", b"PK\x03\x04": "zip", b"BZh9": "bzip2", b"\xfd7zXZ": "xz"}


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
    return decode(data)


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a mark; what is none of these is read as Windows-1252."""
    for start, kind in _ARCHIVES.items():
        if data.startswith(start):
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
