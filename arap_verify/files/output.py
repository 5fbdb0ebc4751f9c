"""Writing files: whole or not at all, and never over an input."""

from __future__ import annotations

import json
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from arap_verify.errors import InputError
from arap_verify.parallel.leftovers import sigterm_deferred

_inputs: ContextVar[set[tuple[int, int]] | None] = ContextVar("inputs", default=None)


@contextmanager
def guarding_inputs() -> Iterator[None]:
    """Inside this block, a file passed to ``note_input`` can't be written over, under any of its names."""
    token = _inputs.set(set())
    try:
        yield
    finally:
        _inputs.reset(token)


def note_input(path: Path) -> None:
    if (inputs := _inputs.get()) is not None and (identity := _identity(path)) is not None:
        inputs.add(identity)


def require_writable(path: Path) -> None:
    """Refuse an output path before the work that would fill it is done."""
    try:
        target = path.resolve()  # absent/../input.csv is the input, though the system finds no such file
        is_folder = target.is_dir()
        folder = next((parent for parent in target.parents if parent.exists()), None)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"can't write {path}: {getattr(error, 'strerror', error)}; choose another output") from None
    if _identity(target) in (_inputs.get() or ()):
        raise InputError(f"{path} is an input of this command and won't be overwritten; choose another output")
    if is_folder:
        raise InputError(f"{path} is a folder; name a file in it")
    if folder is None or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"can't write {path}: {folder} is not a writable folder; choose another output")


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a scratch file beside ``path``, which takes its place only once the block has ended well."""
    require_writable(Path(path))
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise InputError(f"{path} is not an ordinary file; choose another output")
    scratch = target.with_name(f".{secrets.token_hex(6)}.partial{target.suffix}")
    with sigterm_deferred():
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            scratch.replace(target)
        except OSError as error:
            raise InputError(f"can't write {path}: {error.strerror or error}") from error
        finally:
            with suppress(OSError):
                scratch.unlink()


def write_text(path: str | Path, text: str) -> None:
    """Write UTF-8 with the line ends as given, on every platform."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())


def json_text(document: object) -> str:
    """Strict JSON in ASCII, which any console can carry. Indenting is slow, so only what a person might read is."""
    text = json.dumps(document, allow_nan=False)
    return (text if len(text) > 2**20 else json.dumps(document, indent=1)) + "\n"


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino
