"""Instances in every carrier and form are the same instance, and bad ones are refused with the place and the fix."""

import datetime
import json
from dataclasses import replace

import pytest

from arap_verify.errors import InputError
from arap_verify.files.instances import load_instance, parse_override
from arap_verify.files.instances.overrides import _paper_override
from arap_verify.files.spelling import Names
from arap_verify.problem.instance import Instance, Limits
from arap_verify.problem.schema import instance_to_dict
from arap_verify.problem.subsystem import NonRepairable, Repairable
from tests.file_forms import SAVED, TYPED, as_numbers, rows_of, write_workbook

COMMON = {"count": (1, 5), "failure_rate": (0.0004, 0.002)}
PLANT = Instance(
    name="plant",
    mission_time=100,
    operating_time=1000,
    limits=Limits(600.5, 120, 90),
    subsystems=[
        NonRepairable(name="détecteur", **COMMON, alpha=2.33e-5, beta=1.125, weight=7, volume=1),
        Repairable(name="pump", **COMMON, repair_rate=(0.1, 0.5), a=0.05, b=40, p=-0.8, q=0.6, weight=9, volume=4),
    ],
)
SETTINGS = "mission_time,100\noperating_time,1000\nlimits.cost,600.5\nlimits.weight,120\nlimits.volume,90\n"
SUBSYSTEMS = """\
name,kind,count_low,count_high,failure_rate_low,failure_rate_high,repair_rate,weight,volume,alpha,beta,a,b,p,q
détecteur,non-repairable,1,5,0.0004,0.002,,7,1,2.33e-5,1.125,,,,
pump,repairable,1,5,0.0004,0.002,0.1:0.5,9,4,,,0.05,40,-0.8,0.6
"""
TABLE = SETTINGS + SUBSYSTEMS
TOML = """format = 1
name = "plant"
mission_time = 100
operating_time = 1000
[limits]
cost = 600.5
weight = 120
volume = 90
[[subsystem]]
name = "détecteur"
kind = "non-repairable"
count = [1, 5]
failure_rate = [0.0004, 0.002]
alpha = 2.33e-5
beta = 1.125
weight = 7
volume = 1
[[subsystem]]
name = "pump"
kind = "repairable"
count = [1, 5]
failure_rate = [0.0004, 0.002]
repair_rate = [0.1, 0.5]
a = 0.05
b = 40
p = -0.8
q = 0.6
weight = 9
volume = 4
"""
JSON = json.dumps(instance_to_dict(PLANT), indent=1, ensure_ascii=False)
CARRIERS = {"csv": TABLE, "toml": TOML, "json": JSON}


def changed(text, *pairs):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


@pytest.fixture
def load(tmp_path):
    def load(content, suffix="csv", **overrides):
        path = tmp_path / f"plant.{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_instance(path, overrides)

    return load


@pytest.mark.parametrize("suffix", CARRIERS)
def test_every_encoding_and_line_end(load, suffix):
    for name, save in SAVED.items():
        assert load(save(CARRIERS[suffix]), suffix) == PLANT, name
    assert load(CARRIERS[suffix], suffix.upper()) == load(CARRIERS[suffix], "txt") == PLANT


@pytest.mark.parametrize("form", TYPED)
def test_every_way_of_typing_a_table(load, form):
    assert load(TYPED[form](rows_of(TABLE))) == PLANT


@pytest.mark.parametrize(
    "table",
    [
        SUBSYSTEMS + "\n" + SETTINGS + "All figures are from the vendor\n",
        """t = 100
T: 1000
C,600.5
W,120,kg
Volume limit (m3),90,# a remark
Sub.,n,L_λ,U_λ,L_μ,U_μ,α_i,β_i,a_i,b_i,p_i,q_i,W_i,W_i V_i^2,Notes
Non-repairable
détecteur,1-5,4×10^-4,0.2%,-,-,2.33e-005,1.125,-,-,-,-,7,1,new
Repairable
pump,[1, 5],0.0004,0.002,0.1,0.5,,,0.05,40,−0.8,0.6,9,4
""",
        """NAME,TYPE,COUNT,MTTF (h),MTTR (h),w,v,ALPHA,BETA,A,B,P,Q,t,T,budget,W,V,#supplier
détecteur,Non Repairable,1..5,500 to 2500,n/a,7,1,2.33e-5,1.125,,,,,100,1000,600.5,120,90,x
pump,REPAIRABLE,1:5,500:2500,2:10,9,4,,,0.05,40,-0.8,0.6,100,,,,,y
""",
        SETTINGS
        + """name,count,,failure rate,,repair rate,,weight,volume,alpha,beta,a,b,p,q
,min,max,min,max,min,max
détecteur,1,5,0.0004,0.002,,,7,1,2.33e-5,1.125
pump,1,5,0.0004,0.002,0.1,0.5,9,4,,,0.05,40,-0.8,0.6
""",
    ],
    ids=["settings below", "the paper's symbols", "mean times, and settings in columns", "a header of two lines"],
)
def test_layouts_of_a_table(load, tmp_path, table):
    assert load(table) == PLANT
    rows = rows_of(table.replace("[1, 5]", "1:5"))
    assert load_instance(write_workbook(tmp_path / "plant.xlsx", as_numbers(rows))) == PLANT


@pytest.mark.parametrize(
    "edits",
    [
        ("mission_time", "t", "operating_time", "T", "[limits]", "[Limits]", "cost", "Budget", "alpha", '"α"'),
        ('"repairable"', '" Repairable "', "[[subsystem]]", "[[SUBSYSTEM]]", "[[subsystem]]", "[[SUBSYSTEM]]"),
        ("-0.8", "−0.8", "2.33e-5", "2.33×10^-5", "0.002]", "0.2%]", "beta =", "beta\xa0="),
        ("-0.8", '"−0,8"', "[1, 5]", '"1:5"', "format = 1", 'format = "1"'),
        ("failure_rate = [0.0004, 0.002]", "MTTF = [500, 2500]", "repair_rate = [0.1, 0.5]", "mttr = [2, 10]"),
    ],
)
def test_the_same_forms_in_toml(load, edits):
    assert load(changed(TOML, *edits), "toml") == PLANT


def test_the_same_forms_in_json(load):
    edits = ('"alpha"', '"Alpha "', "-0.8", "−0.8", "2.33e-05", '"2,33×10⁻⁵"', '"format"', '"paths": null, "format"')
    assert load("// a comment\n" + changed(JSON, *edits), "json") == PLANT


@pytest.mark.parametrize(
    "rows",
    [
        "path,détecteur\nPath 2,PUMP\nassumed,T,Pump.MTTF\nassumed,budget\n",
        'paths,détecteur; pump\nassumed,"operating_time, pump.failure_rate, limits.cost"\n',
        """paths,"[['détecteur'], ['pump']]"\nassumed,"['T', 'pump.λ', 'C']"\n""",
    ],
)
def test_paths_and_assumed_values_in_a_table(load, rows):
    expected = replace(
        PLANT, paths=[["détecteur"], ["pump"]], assumed=["operating_time", "pump.failure_rate", "limits.cost"]
    )
    assert load(rows + TABLE) == load(TABLE + rows) == expected


def test_the_words_of_a_parts_table_don_t_sway_the_separator(load):
    rows = [[cell or "-" for cell in row] for row in rows_of(TABLE)] + [["All figures are from the vendor"]]
    assert load("\n".join("  ".join(row) for row in rows)) == PLANT


def test_settings_given_by_set(cli, tmp_path):
    (tmp_path / "plant.csv").write_text(SUBSYSTEMS, encoding="utf-8")
    refused = cli("convert", "plant.csv", "out.toml", "--set", "T=1000")
    assert refused.status == 2
    assert "missing mission_time, limits.cost, limits.weight, limits.volume" in refused.err
    sets = ["t=100", "T=1×10^3", "budget=600,5", "W=120", "limits.volume = 90"]
    assert cli("convert", "plant.csv", "--out", "out.toml", *(f"--set={one}" for one in sets)).status == 0
    assert load_instance(tmp_path / "out.toml") == PLANT


@pytest.mark.parametrize(
    ("assignment", "override"),
    [
        ("Mission_Time=7e1", ("mission_time", 70)),
        ("S1.count=2:4", ("S1.count", [2, 4])),
        ("S1.n=[2, 4]", ("S1.count", [2, 4])),
        ("S1.reliability=99%", ("S1.reliability", [0.99, 0.99])),
        ("S1.mttr=2:10", ("S1.repair_rate", [0.1, 0.5])),
        ("S1.p=−0.8", ("S1.p", -0.8)),
        ("a=b.c.weight=3", ("a=b.c.weight", 3)),
        ("name=001", ("name", "001")),
        ('source="a = b"', ("source", "a = b")),
        ("availability=Steady State", ("availability", "steady-state")),
    ],
)
def test_forms_of_set(assignment, override):
    assert _paper_override(*parse_override(assignment), Names(())) == override


def test_a_key_that_is_spelt_in_two_ways_counts_where_it_comes_last():
    name = load_instance("mixed-4").names[0]
    instance = load_instance("mixed-4", {f"{name}.count": "2", "count": "1:3", f"{name}.n": "3"})
    assert [tuple(subsystem.count) for subsystem in instance.subsystems] == [(3, 3), (1, 3), (1, 3), (1, 3)]


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("mission_time", "write KEY=VALUE"),
        ("mission_time=", "is not a number"),
        ("budget=1,000", "1000 or 1.000"),
        ("mision_time=1", "did you mean 'mission_time'"),
        ("limits.wieght=1", "did you mean 'weight'"),
        ("S11.weight=1", "did you mean 'S1'"),
        ("S1.a=1", "unknown key 'a'"),
        ("S1.mttf=0", "must be above 0"),
        ("paths=S1 S9", "no subsystem is named 'S9'"),
        ('paths=["S1", "S2"]', "is not a list of paths"),
    ],
)
def test_bad_set(cli, assignment, message):
    outcome = cli("convert", "series", "out.toml", "--set", assignment)
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize(
    ("edits", "place", "fix"),
    [
        (("mission_time = 100\n", ""), "missing key 'mission_time'", "add mission_time"),
        (("q = 0.6\n", ""), "subsystem 'pump': missing key 'q'", "add q"),
        (("weight = 9", "wieght = 9"), "subsystem 'pump': unknown key 'wieght'", "did you mean 'weight'"),
        (("cost", "costt"), "[limits]: unknown key", "did you mean 'cost'"),
        (("[0.1, 0.5]", "[0.5, 0.1]"), "subsystem 'pump': repair_rate is reversed", "write [0.1, 0.5]"),
        (("b = 40", "b = nan"), "subsystem 'pump': b: 'nan'", "write a finite number"),
        (("b = 40", "b = 1e-999"), "subsystem 'pump': b: '1e-999'", "the limit is"),
        (("b = 40", "b = true"), "subsystem 'pump': b is True", "write a number"),
        (("b = 40", "b = 2024-01-05"), "subsystem 'pump': b is", "write a number"),
        (("b = 40", 'b = "1,000"'), "subsystem 'pump': b: '1,000'", "write 1000"),
        (("weight = 9", "weight = -9"), "subsystem 'pump': weight is -9", "0 or more"),
        (("p = -0.8", "p = 0.8"), "subsystem 'pump': p is 0.8", "0 or less"),
        (("[1, 5]", "[0, 5]"), "the low end of count is 0", "whole number from 1"),
        (("[1, 5]", "[1, 1001]"), "the high end of count is 1001", "limit of 1,000"),
        (("[1, 5]", "3"), "count is 3", "[low, high]"),
        (("[limits]", 'paths = [["pomp"]]\n[limits]'), "paths, path 1: no subsystem", "did you mean 'pump'"),
        (("[limits]", 'assumed = ["pump.volum"]\n[limits]'), "assumed lists", "did you mean 'pump.volume'"),
        (('"repairable"', '"reparable"'), "subsystem 'pump': kind is", "did you mean 'repairable'"),
        (("b = 40", "b = 40\nbeta = 1"), "a repairable subsystem has no 'beta'", "remove it"),
        (('"pump"', '"détecteur"'), "2 subsystems are named", "its own name"),
        (("format = 1", "format = 3"), "format is 3", "upgrade"),
        (("b = 40", "b = 40\nb = 41"), "line 26", "given twice"),
        (("b = 40", "b = 40\nB = 41"), "subsystem 'pump': 'b' and 'B'", "keep one"),
        (("b = 40", "b = 40\nmttr = [1, 2]"), "'repair_rate' and 'mttr'", "keep one"),
        (("b = 40", "b = 4 0"), "line 25", "correct 'b = 4 0'"),
    ],
)
def test_a_bad_instance_gets_the_file_the_place_and_the_fix(cli, tmp_path, edits, place, fix):
    (tmp_path / "bad.toml").write_text(changed(TOML, *edits), encoding="utf-8")
    status, out, err = cli("solve", "bad.toml")
    assert (status, out) == (2, "")
    assert err.startswith("arap-verify: error: bad.toml: ")
    assert place in err
    assert fix in err


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ((",9,4,", ",-9,4,"), "line 8, subsystem 'pump': weight is -9"),
        ((",9,4,", ",nine,4,"), r"line 8, column 8 \(weight\): 'nine' is not a number"),
        ((",40,", ',"1,000",'), r"line 8, column 13 \(b\): '1,000' is ambiguous: it may be 1000 or 1.000"),
        ((",40,", ",1,000,"), "line 8, column 13: '1,000' is ambiguous"),
        ((",40,", ",4,0,"), "line 8, column 16: '0.6' has no heading"),
        (("time,1000", "time,1,000"), "line 2.*it may be 1000 or 1.000"),
        (("600.5", "600,5"), "line 3.*'600' is followed by '5'"),
        (("1,5,0.0004", "1,,0.0004"), "line 7: count has no high end"),
        ((",weight,", ",wieght,"), "line 6, column 8: unknown column 'wieght'; did you mean 'weight'"),
        ((",volume,", ",w,"), "'weight' and 'w' both give weight"),
        ((",repair_rate,", ",count,"), "'count_low' and 'count' both give count"),
        ((",alpha,", ",α ×10^5,"), "is a scale that may multiply or divide"),
        ((",repair_rate,", ",repair_rate (per 106 h),"), "is not a unit that is known"),
        (
            ("mission_time", "mission_time (h)", "repair_rate", "MTTR (days)"),
            "mission_time is in hours and mttr is in days",
        ),
        (("mission_time", "T"), "line 2.*operating_time is also given at line 1"),
        (("mission_time", "availabilty,steady-state\nmission_time"), "line 1: unknown key 'availabilty'"),
        (("mission_time", "paths,a,b\nmission_time"), "each path in a row of its own"),
        (("pump,", "valve\npump,"), "line 8, subsystem 'valve': missing key"),
        (("mission_time", "redundancy,standby\nmission_time"), "line 1: redundancy belongs to format 2"),
        ((SUBSYSTEMS, ""), "found no header"),
        ((SUBSYSTEMS, SUBSYSTEMS.splitlines()[0]), "there is no subsystem"),
    ],
)
def test_a_bad_table(load, edits, message):
    with pytest.raises(InputError, match=f"(?s)plant.csv: .*{message}"):
        load(changed(TABLE, *edits))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TOML.replace("détecteur", "датчик").encode("cp1251"), "line 10: .* save the file as UTF-8"),
        (TOML.encode().replace(b"pump", b"p\xfcmp"), "line 19: .* save the file as UTF-8"),
        (TOML.encode("utf-16")[:-1], "damaged or cut off"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx"),
        (b"PK\x03\x04 and no more", "damaged or cut off"),
        (b"%PDF-1.7", "a PDF"),
        (b" \n", "empty"),
        (b'[{"name": "x"}]', "an instance is one object"),
    ],
)
def test_files_that_are_not_what_they_should_be(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content, "toml")


def test_a_workbook_gives_stored_values_from_any_of_its_sheets(tmp_path):
    subsystems = [["Plant data"], *as_numbers(rows_of(SUBSYSTEMS))]
    subsystems[2][9] = (2.33e-5, "0.00")  # shown as 0.00

    def edit(workbook):
        workbook.worksheets[2].merge_cells("A1:O1")
        workbook.worksheets[3].sheet_state = "hidden"

    notes = [["Name", "someone"], ["Rows", 2]]
    path = write_workbook(tmp_path / "plant.xlsx", notes, rows_of(SETTINGS), subsystems, subsystems, edit=edit)
    assert load_instance(path) == PLANT
    with pytest.raises(InputError, match="the sheets 'Sheet' and 'Sheet1' both list subsystems"):
        load_instance(write_workbook(path, subsystems, subsystems))


@pytest.mark.parametrize(
    ("cell", "hidden", "message"),
    [
        (datetime.date(2024, 1, 5), False, "cell G8 .*holds a date"),
        ("=1/2", False, "cell G8 .*no stored result"),
        ("0.1:0.5", True, "row 8 is hidden"),
    ],
)
def test_traps_in_a_workbook(tmp_path, cell, hidden, message):
    rows = rows_of(TABLE)
    rows[7][6] = cell

    def edit(workbook):
        workbook.active.row_dimensions[8].hidden = hidden

    with pytest.raises(InputError, match=message):
        load_instance(write_workbook(tmp_path / "plant.xlsx", rows, edit=edit))
