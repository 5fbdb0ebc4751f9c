import pytest

from arap_verify.proof.arithmetic import precision


@pytest.fixture
def precise():
    with precision():
        yield
