"""Add a release to the record: ``python -m tests.released.record REVISION``, where REVISION is its tag or commit."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
RECORDS = ROOT / "tests" / "data" / "released"
REFUSED_ON_PURPOSE = "solve absent"


def surface_of(revision):
    """Taken from the release's own code, in a process that sees no other."""
    with tempfile.TemporaryDirectory() as scratch:
        archive, release, empty = (Path(scratch, name) for name in ("release.zip", "release", "empty"))
        subprocess.run(["git", "archive", "--output", archive, revision], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, release)
        empty.mkdir()
        command = [sys.executable, Path(__file__).with_name("surface.py")]
        environment = os.environ | {"PYTHONPATH": str(release)}
        return json.loads(
            subprocess.run(command, cwd=empty, env=environment, stdout=subprocess.PIPE, check=True).stdout
        )


def main(revision):
    surface = surface_of(revision)
    for command, keys in list(surface["json"].items()):
        if keys == ["error"] and command != REFUSED_ON_PURPOSE:
            print(f"left out, since {revision} refuses it: {command}")
            del surface["json"][command]
    sections = []
    for title, entries in surface.items():  # a line for each entry, so that two records can be compared by eye
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        sections.append(f'"{title}": {{\n{lines}\n}}')
    (RECORDS / f"{revision}.json").write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
