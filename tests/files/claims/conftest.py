"""``read`` gives the claims of some text or of a file, and ``notes`` what it was told meanwhile."""

import pytest

from arap_verify.files.claims import read_claims
from tests.files.claims.two_claims import MIXED


@pytest.fixture
def notes():
    return []


@pytest.fixture
def read(tmp_path, notes):
    def read(content, instance=MIXED):
        if isinstance(content, str | bytes):
            (tmp_path / "claims.csv").write_bytes(content.encode() if isinstance(content, str) else content)
            content = tmp_path / "claims.csv"
        return list(read_claims(content, instance, note=notes.append))

    return read
