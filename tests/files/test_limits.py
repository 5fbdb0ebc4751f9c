"""Past a limit comes a clear refusal in little memory, and no file at all can crash a reader."""

import json
import tracemalloc
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings, strategies as st

from arap_verify import caps
from arap_verify.errors import InputError
from arap_verify.files.claims import Claim, read_claims
from arap_verify.files.instances import load_instance, parse_override
from tests.file_forms import as_numbers, joined, rewrite_part, rows_of, write_workbook
from tests.files.claims.test_json import DESIGN
from tests.files.claims.two_claims import MIXED, SHAPES
from tests.files.instances.test_reading import JSON, SUBSYSTEMS, TABLE, TOML

LITTLE_MEMORY = 40 * 2**20


def read_as_claims(path):
    return list(read_claims(path, MIXED))


def assert_refused(read, path, message):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < LITTLE_MEMORY
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("read", [load_instance, read_as_claims])
@pytest.mark.parametrize(
    ("suffix", "make", "message"),
    [
        ("json", lambda: "[" * 10**6, "nested too deeply"),
        ("json", lambda: '{"a":' * 33 + "1" + "}" * 33, "nested too deeply"),
        ("json", lambda: "[" + "1," * caps.CELLS + "1,1]", "too many values"),
        ("json", lambda: '{"a": ' + "9" * 10**6 + "}", "a number is too long"),
        ("toml", lambda: "a = " + "[" * 10**6, "nested too deeply"),
        ("toml", lambda: "a = " + "{b = " * 10**5, "nested too deeply"),
        ("toml", lambda: "a." * 10**6 + "b = 1", "nested too deeply"),
        ("toml", lambda: '"a".' * 10**4 + "b = 1", "nested too deeply"),
        ("toml", lambda: "a = 0x" + "f" * 10**6, "a number is too long"),
        ("toml", lambda: "[[subsystem]]\n" * (caps.SUBSYSTEMS + 1), "too many subsystems"),
        ("csv", lambda: "name,best\n" + ",\n" * caps.CELLS, "too many cells"),
        ("csv", lambda: "name,best\n" + "x," * (caps.COLUMNS + 1), "too many columns"),
        ("csv", lambda: "name,best\n" + "x" * (caps.CELL_CHARACTERS + 1), "a cell is too long"),
    ],
)
def test_text_past_a_limit(tmp_path, read, suffix, make, message):
    (path := tmp_path / f"large.{suffix}").write_text(make(), encoding="utf-8")
    assert_refused(read, path, message)


def test_a_large_file_is_refused_unread(tmp_path):
    with (path := tmp_path / "large.csv").open("wb") as file:
        file.truncate(caps.FILE_BYTES + 1)
    assert_refused(read_as_claims, path, "too many bytes")


def test_too_many_subsystems_or_paths_in_a_table(tmp_path, monkeypatch):
    monkeypatch.setattr(caps, "SUBSYSTEMS", 5)
    monkeypatch.setattr(caps, "PATHS", 5)
    for extra, what in ((SUBSYSTEMS * 2, "subsystems"), ("path,pump\n" * 6, "paths")):
        (path := tmp_path / "large.csv").write_text(TABLE + extra, encoding="utf-8")
        assert_refused(load_instance, path, f"too many {what}: 6, and the limit is 5")


def test_brackets_in_text_are_not_nesting(tmp_path):
    deep = "[{." * 40
    (path := tmp_path / "a.toml").write_text(
        f'# {deep}\nsource = \'{deep}\'\ndescription = """\n{deep}"""\n{TOML}', "utf-8"
    )
    assert load_instance(path).description == deep


def in_sheet(xml):
    return lambda sheet: sheet.replace(b"</sheetData>", xml + b"</sheetData>")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (in_sheet(b"<a>" * 10**5), "nested too deeply"),
        (in_sheet(b"<row><c><v>" + b"1" * 3 * caps.CELL_CHARACTERS + b"</v></c></row>"), "a cell is too long"),
        (in_sheet(b"<row><c><v>1</v></c></row>" * 100_001), "too many cells"),
        (in_sheet(b'<row><c r="XFD9"><v>1</v></c></row>' * 100), "too many cells"),
        (lambda sheet: b'<!DOCTYPE a [<!ENTITY b "c">]>' + sheet, "declares a DTD"),
        (lambda sheet: sheet[:-30], "damaged or cut off"),
    ],
    ids=["deep", "long", "full", "wide", "entities", "cut"],
)
def test_a_sheet_past_a_limit(tmp_path, monkeypatch, change, message):
    monkeypatch.setattr(caps, "CELLS", 100_000)
    path = rewrite_part(write_workbook(tmp_path / "large.xlsx", [["best"], [0.9]]), change)
    assert_refused(read_as_claims, path, message)


def test_a_workbook_that_unpacks_to_too_much(tmp_path):
    path = write_workbook(tmp_path / "large.xlsx", [["best"], [0.9]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open("x", "w") as part:
        for _ in range(caps.UNPACKED_BYTES // 2**20):
            part.write(bytes(2**20))
    assert_refused(read_as_claims, path, "too many unpacked bytes")


def test_a_sheet_s_empty_expanse_costs_nothing(tmp_path):
    path = write_workbook(tmp_path / "sparse.xlsx", [["best"], [0.9]])
    far = b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData><mergeCell ref="C1:XFD1048576"/>'
    rewrite_part(path, lambda sheet: sheet.replace(b"</sheetData>", far).replace(b"A1:A2", b"A1:XFD1048576"))
    assert len(read_as_claims(path)) == 1


def read_both_ways(path):
    """Either reader may refuse; what one does accept must keep its promises."""
    with suppress(InputError):
        assert load_instance(path).size > 0
    with suppress(InputError):
        for claim in read_as_claims(path):
            assert claim.place
            if isinstance(claim, Claim) and (design := claim.design):
                assert None not in design.counts
                assert [rate is not None for rate in design.repair_rates] == [False, False, True, True]
                assert [a is None for a in design.failure_rates] == [b is not None for b in design.reliabilities]


PIECES = [
    *('"', "'", ",", ";", "\t", "\n", " ", "|", "#", "(", ")", "[", "]", "{", "}", "=", ":", ".", "-", "%", "\\", "\0"),
    *(
        "0",
        "1",
        "1,000",
        "1e999",
        "×10^",
        "²",
        "nan",
        "(1, 2)",
        "1:5",
        '"\\ud800"',
        "S1",
        "pump",
        "min",
        "(h)",
        "total",
    ),
    *("n", "r", "R", "λ", "mu", "n1", "best", "label", "subsystem", "budget", "name", "path", "paths", "assumed", "W"),
]
pieces = st.lists(st.sampled_from(PIECES), max_size=2).map("".join) | st.text(max_size=3)
spots = st.integers(0, 10**4)
TABLES = [TABLE, *SHAPES.values()]
fuzzing = settings(max_examples=200)


def spliced(content, edits):
    for spot, length, piece in edits:
        spot %= len(content) + 1
        content = content[:spot] + piece + content[spot + length :]
    return content


@pytest.mark.slow
@fuzzing
@given(st.sampled_from([TOML, JSON, *TABLES]), st.lists(st.tuples(spots, st.integers(0, 30), pieces), max_size=4))
def test_fuzzed_text(tmp_path_factory, text, edits):
    (path := tmp_path_factory.getbasetemp() / "fuzzed.txt").write_text(spliced(text, edits), encoding="utf-8")
    read_both_ways(path)


@pytest.mark.slow
@fuzzing
@given(st.sampled_from(TABLES), st.lists(st.tuples(spots, spots, pieces), max_size=8), st.integers(0, 4))
def test_fuzzed_cells(tmp_path_factory, text, edits, start):
    rows = rows_of(text)
    for line, column, piece in edits:
        row = rows[line % len(rows)]
        row[column % len(row)] = piece
    (path := tmp_path_factory.getbasetemp() / "fuzzed.csv").write_text(joined(rows[start:] + rows[:start]), "utf-8")
    read_both_ways(path)


RUN = {"seed": 1, "unavailability": 0.00123456789012345, "design": DESIGN}
POINT = {"budget": 1, "optimum": {"status": "", **RUN}, "heuristics": [{"name": "ga", "best": 0.9, "runs": [RUN]}]}
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | pieces,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(pieces, inner, max_size=2),
    max_leaves=4,
)


@fuzzing
@given(
    st.sampled_from(
        [JSON, json.dumps({"budgets": [POINT]}), json.dumps([{"label": "x", "best": 1, "design": DESIGN}])]
    ),
    st.lists(spots, min_size=1, max_size=8),
    json_values,
)
def test_fuzzed_documents(tmp_path_factory, text, route, value):
    inner = document = json.loads(text)
    for step in route:
        if isinstance(inner, dict | list):
            holder, key = inner, (list(inner) if isinstance(inner, dict) else range(len(inner)))[step % len(inner)]
            inner = holder[key]
    holder[key] = value
    (path := tmp_path_factory.getbasetemp() / "fuzzed.json").write_text(json.dumps(document), encoding="utf-8")
    read_both_ways(path)


@pytest.fixture(scope="module")
def workbook(tmp_path_factory):
    rows = [*as_numbers(rows_of(SHAPES["a claim in each row"])), ["x", (600, "0.0"), (0.9, "0.00%")]]
    return write_workbook(tmp_path_factory.mktemp("book") / "clean.xlsx", rows).read_bytes()


@given(
    st.sampled_from([None, "xl/worksheets/sheet1.xml", "xl/styles.xml", "xl/workbook.xml", "_rels/.rels"]),
    st.lists(st.tuples(spots, st.integers(0, 2), st.binary(min_size=1, max_size=2)), min_size=1, max_size=2),
)
def test_fuzzed_workbooks(tmp_path_factory, workbook, part, edits):
    path = tmp_path_factory.getbasetemp() / "fuzzed.xlsx"
    path.write_bytes(workbook if part else spliced(workbook, edits))
    if part:
        rewrite_part(path, lambda xml: spliced(xml, edits) + b"\n", part)
    read_both_ways(path)


@given(st.sampled_from(["t", "paths", "assumed", "S1.count", "S1.mttf", "S1.kind", "S1.name", "limits", "W"]), pieces)
def test_fuzzed_overrides(key, value):
    with suppress(InputError):
        assert load_instance("mixed-4", dict([parse_override(f"{key}={value}")])).size == 4
