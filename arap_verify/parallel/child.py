"""What runs inside a worker process: read a call, make it, and answer."""

from __future__ import annotations

import os
import pickle
import sys
import traceback
from contextlib import suppress
from typing import IO

from arap_verify.compiling import notices
from arap_verify.errors import ArapError

READY = b"arap-verify worker\n"
STARTED, RETURNED, RAISED = "started", "returned", "raised"

_answers: list[IO[bytes]] = []


def start_clock() -> None:
    """Called by a task once it has loaded what it needs, so that its time limit doesn't pay for that."""
    _answer(STARTED, None)


def serve() -> None:
    # The pipes move to private descriptors, so that nothing a call prints or reads, even from C, can touch them.
    calls, me = os.fdopen(os.dup(0), "rb"), os.getpid()
    _answers.append(os.fdopen(os.dup(1), "wb"))
    with suppress(OSError):  # the parent may have none
        notices.parents_stderr = os.fdopen(os.dup(2), "w", encoding="utf-8")
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nothing, descriptor)
    _answers[0].write(READY)
    _answers[0].flush()
    while calls.peek(1):
        payload = pickle.load(calls)
        try:
            answer = RETURNED, pickle.loads(payload)()
        except ArapError as error:
            answer = RAISED, error
        except Exception:
            answer = RAISED, ArapError(f"a worker ({sys.executable}) failed:\n{traceback.format_exc()}")
        if os.getpid() != me:  # the call forked, and both copies came back
            break
        _answer(*answer)
    os._exit(0)


def _answer(kind: str, value: object) -> None:
    _answers[0].write(pickle.dumps((kind, value)))
    _answers[0].flush()
