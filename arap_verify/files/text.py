"""The one place where an input file's bytes are read and become text."""

from __future__ import annotations

from pathlib import Path

from arap_verify import caps
from arap_verify.errors import InputError
from arap_verify.files.output import note_input


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(caps.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"can't be read: {error.strerror or error}") from None
    caps.require_within(len(data), caps.FILE_BYTES, "bytes")
    note_input(path)
    return data


def read_text(path: Path) -> str:
    try:
        return read_bytes(path).decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start} is not UTF-8; save the file as UTF-8") from None
