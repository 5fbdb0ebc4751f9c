"""Catching what a user's code prints, so that standard output holds the report alone."""

from __future__ import annotations

import io
import os
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass

import numpy as np

from arap_verify.auditing.result import AuditCheck


@dataclass
class PrintedOutput:
    size: int = 0
    first_line: str = ""

    def as_checks(self, group: str) -> list[AuditCheck]:
        summary = f"it printed {self.size:,} bytes, which were kept out of this report"
        details = [f"the first line: {self.first_line}"]
        return [AuditCheck(f"{group}.output", "note", summary, dict(vars(self)), details)] if self.size else []


@contextmanager
def caught(printed: PrintedOutput) -> Iterator[None]:
    """Both Python's streams and the descriptors beneath them, which child processes write to. Warnings are dropped."""
    with tempfile.TemporaryFile(buffering=0) as file, ExitStack() as undo:
        undo.callback(_record, printed, file)
        _flush()
        for descriptor in (1, 2):
            with suppress(OSError):  # a windowed program has neither
                undo.callback(os.close, saved := os.dup(descriptor))
                undo.callback(os.dup2, saved, descriptor)
                os.dup2(file.fileno(), descriptor)
        undo.callback(_flush)
        # It stays open, since a logger that their module sets up on import holds on to it. Descriptor 2 is
        # the scratch file here and standard error afterwards, so it never leads to standard output.
        stream = io.TextIOWrapper(io.FileIO(2, "w", closefd=False), "utf-8", "replace", write_through=True)
        with redirect_stdout(stream), redirect_stderr(stream), warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            yield


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__):
        if stream is not None and not stream.closed:
            stream.flush()


def _record(printed: PrintedOutput, file: io.FileIO) -> None:
    printed.size += file.seek(0, os.SEEK_END)
    file.seek(0)
    printed.first_line = printed.first_line or file.read(200).decode(errors="replace").strip().partition("\n")[0]
