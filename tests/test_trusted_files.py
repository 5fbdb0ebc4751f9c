"""The two tables of docs/proofs/certificates.md that say which files of the checker each kind of proof trusts."""

import re
import sys
from pathlib import Path

import pytest

from arap_verify.proof import checker

ROOT, PROOF = Path(__file__).parents[1], Path(checker.__file__).parent
PAGE = (ROOT / "docs" / "proofs" / "certificates.md").read_text(encoding="utf-8")
STORED = ROOT / "tests" / "data" / "stored"
UNTRUSTED = "not trusted"
ABOUT = 0.05  # by how much a count of lines may drift before the page must be rewritten


def table(heading):
    rows = PAGE[PAGE.index(heading) :].split("\n\n")[0].splitlines()[2:]
    return [[cell.strip() for cell in row.strip("|").split("|")] for row in rows]


def quoted(cell):
    return re.findall(r"`([^`]+)`", cell)


def lines_of(files):
    return sum(len((PROOF / f"{name}.py").read_text(encoding="utf-8").splitlines()) for name in files)


def name_of(path):
    return path.relative_to(PROOF).with_suffix("").as_posix()


def files_run_by(certificate):
    """Those in which some function is called. Importing a file only defines its names."""
    text, seen, before = certificate.read_text(encoding="utf-8"), set(), sys.getprofile()
    sys.setprofile(lambda frame, *_: seen.add(frame.f_code.co_filename))
    try:
        assert checker.check_certificate_text(text).valid
    finally:
        sys.setprofile(before)
    return {name_of(Path(path)) for path in seen if Path(path).is_relative_to(PROOF)}


PART_ROWS, KIND_ROWS = table("| part | files | lines |"), table("| kind of proof | parts | lines | samples |")
PARTS = {part: set(quoted(files)) for part, files, _ in PART_ROWS}


def test_each_file_of_the_checker_is_in_one_part():
    with_code = [path for path in PROOF.rglob("*.py") if re.search(r"^(def|class) ", path.read_text("utf-8"), re.M)]
    assert sorted(name for files in PARTS.values() for name in files) == sorted(map(name_of, with_code))


def test_each_part_has_about_the_lines_that_are_listed():
    listed = {part: int(lines.replace(",", "")) for part, _, lines in PART_ROWS}
    assert listed == pytest.approx({part: lines_of(files) for part, files in PARTS.items()}, rel=ABOUT, abs=20)


def test_each_stored_certificate_is_a_sample_of_some_kind():
    listed = {name for *_, samples in KIND_ROWS for name in quoted(samples)}
    assert {path.name.removesuffix(".cert.json") for path in STORED.glob("*.cert.json")} - listed == set()


@pytest.mark.parametrize(("kind", "parts", "lines", "samples"), KIND_ROWS, ids=[row[0] for row in KIND_ROWS])
def test_a_kind_of_proof_runs_its_parts_and_no_other(kind, parts, lines, samples):
    folders = {name: STORED if re.match(r"v\d-", name) else ROOT / "models" for name in quoted(samples)}
    run = set().union(*(files_run_by(folder / f"{name}.cert.json") for name, folder in folders.items()))
    used = {part for part, files in PARTS.items() if files & run} - {UNTRUSTED}
    assert set(parts.split(", ")) == used
    assert int(lines.replace(",", "")) == pytest.approx(sum(lines_of(PARTS[part]) for part in used), rel=ABOUT)
