"""The finished runs of a campaign, in SQLite: each is on disk before it counts, and one half written is not there."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from arap_verify.errors import InputError
from arap_verify.files.output import require_writable
from arap_verify.heuristics.record import Improvement
from arap_verify.heuristics.run import Run
from arap_verify.problem.design import Design

STORE, VERSION = "campaign.sqlite", 1
_APPLICATION = int.from_bytes(b"ARAP", "big")
_PLAN_KEYS = ("instances", "heuristics", "settings", "overrides", "versions")
_SMALLEST_PAGE = 512  # bytes. SQLite may take a shorter file for a new database, and write over it
_SCHEMA = f"""
BEGIN;
CREATE TABLE plan (document TEXT NOT NULL);
CREATE TABLE runs (
    instance INTEGER NOT NULL, heuristic INTEGER NOT NULL, run INTEGER NOT NULL,
    seed TEXT NOT NULL, evaluations INTEGER NOT NULL, seconds REAL NOT NULL, error TEXT, design TEXT, history TEXT,
    PRIMARY KEY (instance, heuristic, run)
);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {VERSION};
COMMIT;
"""


class Slot(NamedTuple):
    """Positions in the plan's lists of instances and heuristics, and the run's number, all from 0."""

    instance: int
    heuristic: int
    run: int


class Store:
    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        self._execute, self._path = connection.execute, path

    def require_sound(self) -> None:
        """Read all of it before any run is added. SQLite takes a file that is cut within its last page for whole."""
        if self._execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
            raise self.damaged("it fails SQLite's integrity check")
        if not len(self):
            return
        try:
            plan = {key: dict(self.plan[key]) for key in _PLAN_KEYS}
            ends = len(plan["instances"]), len(plan["heuristics"]), plan["settings"]["runs"]
            for slot, run in self.runs(designs=True):
                is_planned = all(0 <= place < end for place, end in zip(slot, ends, strict=True))
                if not is_planned or bool(run.design) != bool(run.history):
                    raise ValueError(slot)
        except (ValueError, TypeError, LookupError):
            raise self.damaged("its plan or one of its runs makes no sense") from None

    def damaged(self, why: str) -> InputError:
        return _damaged(self._path, why)

    @property
    def plan(self) -> dict[str, Any]:
        return dict(json.loads(self._execute("SELECT document FROM plan ORDER BY rowid DESC").fetchone()[0]))

    def begin(self, plan: Mapping[str, Any]) -> None:
        self._execute("INSERT OR REPLACE INTO plan (rowid, document) VALUES (1, ?)", [json.dumps(plan)])

    def __len__(self) -> int:
        return int(self._execute("SELECT count(*) FROM runs").fetchone()[0])

    def __contains__(self, slot: Slot) -> bool:
        query = "SELECT 1 FROM runs WHERE instance = ? AND heuristic = ? AND run = ?"
        return self._execute(query, slot).fetchone() is not None

    def add(self, slot: Slot, run: Run) -> None:
        error = run.error and run.error.encode(errors="backslashreplace").decode()
        design, history = run.design and json.dumps(run.design.to_json()), json.dumps(run.history)
        row = (*slot, str(run.seed), run.evaluations, run.seconds, error, design, history)
        self._execute("INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", row)

    def drop_failed(self) -> None:
        self._execute("DELETE FROM runs WHERE error IS NOT NULL")

    def design(self, slot: Slot) -> Design:
        """The design of a run that has one."""
        query = "SELECT design FROM runs WHERE instance = ? AND heuristic = ? AND run = ?"
        return Design.from_json(json.loads(self._execute(query, slot).fetchone()[0]))

    def runs(self, *, designs: bool = False) -> Iterator[tuple[Slot, Run]]:
        """In the order of their slots, one at a time."""
        for row in self._execute("SELECT * FROM runs ORDER BY instance, heuristic, run"):
            seed, evaluations, seconds, error, design, history = row[3:]
            run = Run(
                seed=int(seed),
                evaluations=evaluations,
                design=Design.from_json(json.loads(design)) if designs and design else None,
                history=tuple(Improvement(*step) for step in json.loads(history)),
                error=error,
                seconds=seconds,
            )
            yield Slot(*row[:3]), run


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    """Holds the folder against any other campaign. The system drops the lock when the process ends, however it does."""
    path = folder / STORE
    require_writable(path)
    is_new = not path.exists()
    if not is_new and (size := path.stat().st_size) < _SMALLEST_PAGE:
        raise _damaged(path, "it is too short to be a database" if size else "it is empty")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"can't write {folder}: {error.strerror or error}") from None
    try:
        with closing(sqlite3.connect(path, timeout=0.2, isolation_level=None)) as connection:
            _prepare(connection, path, is_new)
            yield Store(connection, path)
    except sqlite3.DatabaseError as error:
        raise _explained(error, path) from None


def _prepare(connection: sqlite3.Connection, path: Path, is_new: bool) -> None:
    # With an exclusive lock the write-ahead log needs no shared memory, which network file systems lack.
    connection.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT; PRAGMA cache_size = -500;")
    if is_new:
        connection.executescript(_SCHEMA)
    marks = [connection.execute(f"PRAGMA {key}").fetchone()[0] for key in ("application_id", "user_version")]
    if marks[0] != _APPLICATION:
        raise InputError(f"{path} is a database, but not a campaign store; move it, or choose another folder")
    if marks[1] != VERSION:
        raise InputError(f"{path} is not a campaign store of version {VERSION}; upgrade, or choose another folder")
    connection.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;")


def _explained(error: sqlite3.DatabaseError, path: Path) -> InputError:
    code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF  # text that isn't UTF-8 has no code
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return InputError(f"another campaign is using {path.parent}; wait for it to end, or choose another folder")
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):  # the last: a table is missing
        return _damaged(path, str(error)[:100])
    return InputError(
        f"can't write {path}: {error}. The finished runs are safe; if the disk is full, make room, "
        "and the same command goes on from here"
    )


def _damaged(path: Path, why: str) -> InputError:
    return InputError(f"{path} is damaged ({why}); restore it, or choose another folder")
