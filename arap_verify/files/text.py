"""The one place where an input file's bytes are read and become text."""

from __future__ import annotations

import codecs
import os
import re
import unicodedata
from pathlib import Path

from arap_verify import caps
from arap_verify.errors import InputError
from arap_verify.files.output import note_input

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8"),
)
# What Western text in Windows-1252 doesn't hold: a whole word outside ASCII (Cyrillic, Chinese, Korean), the lead
# bytes of Japanese kana, or the UTF-8 of a Latin or Greek letter or of a sign.
_NOT_WINDOWS_1252 = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|[\x81\x83]|[\xc2\xc3\xce\xcf][\x80-\xbf]|\xe2[\x80-\xbf]{2}")
_ACCENTED = re.compile(r"[a-zA-Z]?[^\0-\x7f]{1,100}")
_OPENING_FENCE = re.compile(r"\s*+(```\w*) *\n")


def read_bytes(path: Path) -> bytes:
    chunks: list[bytes] = []
    try:
        with path.open("rb") as file:
            caps.require_within(os.fstat(file.fileno()).st_size, caps.FILE_BYTES, "bytes")
            size = 0
            while chunk := file.read(2**20):  # a pipe doesn't tell its size beforehand
                caps.require_within(size := size + len(chunk), caps.FILE_BYTES, "bytes")
                chunks.append(chunk)
    except OSError as error:
        raise InputError(f"can't be read: {error.strerror or error}") from None
    note_input(path)
    return b"".join(chunks)


def read_text(path: Path) -> str:
    return decode(read_bytes(path))


def read_verbatim(path: Path) -> str:
    """For a certificate, whose names must be checked as any other JSON reader would see them."""
    return _characters(read_bytes(path)).lstrip("\ufeff")


def decode(data: bytes) -> str:
    """Text with plain line ends and composed accents, less a code fence around it. Lines keep their numbers."""
    text = _characters(data).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if (fence := _OPENING_FENCE.match(text)) and (body := text.rstrip()).endswith("\n```"):
        text = body[: fence.start(1)] + body[fence.end(1) : -3]
    return composed(text)


def composed(text: str) -> str:
    """Accents joined to their letters, a few at a time: sorting one long run of them would take quadratic time."""
    return text if text.isascii() else _ACCENTED.sub(lambda run: unicodedata.normalize("NFC", run[0]), text)


def _characters(data: bytes) -> str:
    declared = next((name for marks, name in _MARKS if data.startswith(marks)), None) or _unmarked_utf16(data)
    encoding = declared or "utf-8"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        fault = f"line {line}: the byte 0x{data[error.start]:02X} is not {encoding.upper()}"
    if declared:
        raise InputError(f"{fault}, so the file is damaged or cut off; save it again as UTF-8")
    if not _NOT_WINDOWS_1252.search(data):
        try:
            return data.decode("cp1252")
        except UnicodeDecodeError:
            pass
    raise InputError(f"{fault}, and the encoding is not Windows-1252 either; save the file as UTF-8")


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly Latin text in UTF-16 has a zero in every other byte."""
    even, odd = data[:200:2], data[1:200:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 0 not in letters:
            return name
    return None
