import pytest

from arap_verify.files.instances import load_instance, parse_override


@pytest.fixture
def load(tmp_path):
    """Reads the content of a CSV file, with assignments as --set takes them."""

    def load(content, *assignments):
        path = tmp_path / "plant.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_instance(path, dict(map(parse_override, assignments)))

    return load
