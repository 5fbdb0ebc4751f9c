"""Parts tables as engineers keep them give the instance that they mean, or a message with the true cause."""

import datetime
import re
from dataclasses import replace
from pathlib import Path

import pytest

from arap_verify import Component, Instance, Subsystem
from arap_verify.errors import InputError
from arap_verify.files.instances import load_instance, parse_override
from tests.file_forms import SAVED, TYPED, as_numbers, rows_of, write_workbook
from tests.general_strategies import enumerated_optimum

TRIALS = Path(__file__).parents[2] / "data" / "trials"


def plant(*lives, limits=None, **settings):
    """Two pumps, two valves and a controller, with these lives."""
    figures = [("economy", 4000, 42), ("sealed", 6500, 35), ("gate", 900, 11), ("ball", 1250, 6.5), ("plc", 12000, 2)]
    parts = [
        Component(name=name, **life, data={"cost": cost, "weight": weight})
        for (name, cost, weight), life in zip(figures, lives, strict=True)
    ]
    groups = {"pump": parts[:2], "valve": parts[2:4], "ctrl": parts[4:]}
    subsystems = [Subsystem(name=name, count=(1, 4), components=types) for name, types in groups.items()]
    return Instance(name="plant", limits=limits or {"cost": 40000, "weight": 150}, subsystems=subsystems, **settings)


def changed(instance, **subsystems):
    return replace(instance, subsystems=[replace(s, **subsystems.get(s.name, {})) for s in instance.subsystems])


def unnamed(instance):
    rows = {s.name: {"components": [replace(c, name="") for c in s.components]} for s in instance.subsystems}
    return changed(instance, **rows)


PLANT = plant(*({"reliability": r} for r in (0.65, 0.8, 0.88, 0.93, 0.92)))
MEAN_TIMES = ((8760, 48), (17520, 72), (43800, 12), (87600, 6), (219000, 24))
REPAIRED = plant(*({"mttf": up, "mttr": down} for up, down in MEAN_TIMES), availability="steady-state")
RATED = plant(*({"failure_rate": rate} for rate in (5e-5, 2.5e-5, 1.2e-5, 8e-6, 4e-7)), mission_time=8760)

LIMITS = "budget,40000\nmax weight,150\ncount,1:4\n"
PARTS = """\
subsystem,component,reliability,cost,weight
pump,economy,0.65,4000,42
pump,sealed,0.8,6500,35
valve,gate,0.88,900,11
valve,ball,0.93,1250,6.5
ctrl,plc,0.92,12000,2
"""
TABLE = LIMITS + PARTS
BODY = PARTS.split("\n", 1)[1]
TIMES = """\
availability,steady state
subsystem,part,MTBF (h),MTTR (h),price,weight
pump,economy,8760,48,4000,42
,sealed,17520,72,6500,35
valve,gate,43800,12,900,11
,ball,87600,6,1250,6.5
ctrl,plc,219000,24,12000,2
"""


def with_column(heading, *cells, table=PARTS):
    lines = table.splitlines()
    return "".join(f"{line},{cell}\n" for line, cell in zip(lines, [heading, *cells], strict=True))


def with_cells(table, index, heading, *cells):
    rows = rows_of(table)
    for row, cell in zip(rows[-len(cells) - 1 :], [heading, *cells], strict=True):
        row[index] = f'"{cell}"' if "," in str(cell) else str(cell)
    return "".join(",".join(row) + "\n" for row in rows)


def rated(heading, *cells):
    return LIMITS + with_cells(PARTS, 2, heading, *cells)


LAYOUTS = {
    "plain": (TABLE, PLANT),
    "limits below": (PARTS + LIMITS + "Prices are from the 2024 catalogue\n", PLANT),
    "bare names of resources": (PARTS + "cost,40000\nweight,150\nn,1-4\n", PLANT),
    "a section of limits": (PARTS + "\nLimits\nResource,Limit\nCost,40000\nWeight,150,kg\nMax qty,4\n", PLANT),
    "limits in a row under their columns": ("count,1,4\n" + PARTS + "Total,,,24650,96.5\nLimit,,,40000,150\n", PLANT),
    "totals": (TABLE.replace("valve,gate", "Pump subtotal,,1.45,10500,77\nvalve,gate") + "TOTAL:,,4.18,1,2\n", PLANT),
    "units twice": (LIMITS + TIMES.replace("price,weight\n", "price,weight （kg）\n,,h,hours,$,kg\n"), REPAIRED),
    "a column for each part": (
        LIMITS + "".join(",".join(column) + "\n" for column in zip(*rows_of(PARTS), strict=True)),
        PLANT,
    ),
    "numbered items of one system": (
        "limits,cost=40000,weight=150\nMax components per subsystem,4\n"
        + with_column("Item,System", *(f"{i},Line 2" for i in range(1, 6))).replace(
            "subsystem,component", "Name,Model"
        ),
        PLANT,
    ),
    "what is fitted today": (
        "Budget limit,40000\nweight,150\n" + with_column("Qty,Min qty,Max qty", *["2,1,4"] * 5),
        PLANT,
    ),
    "another word for cost": (TABLE.replace(",cost,", ",Capex,") + "#fan,big,0.9,1,1\n", PLANT),
    "bold names": (TABLE.replace("pump,economy", "**pump**,economy").replace("reliability", "<b>R</b>"), PLANT),
    "limits in a row over their columns": ("Max,,,40000,150\n" + PARTS + "qty,1 to 4\n", PLANT),
    "limits side by side": ("Budget,40000,,Weight limit,150,kg,Max qty,4\n" + PARTS, PLANT),
    "keys over their values": ("Budget,Max weight,Max qty\n40000,150,4\n\n" + PARTS, PLANT),
    "assignments": ("cost <= 40000\nWeight ≤ 150 kg\ncount = 1..4\n" + PARTS, PLANT),
    "a word for limit": ("limit,price,40000\nlimit,mass,150\ncount,1:4\n" + PARTS, PLANT),
    "the papers' letters": ("C,40000\nW,150\nn max,4\ni,j,r_ij,c_ij,w_ij\n" + BODY, PLANT),
    "limits in columns": (
        with_column("budget,max weight,n_min,n_max", "40000,150,1,4", *["40000,,1,4"] * 4),
        PLANT,
    ),
    "limits to the right": (
        with_column(",Budget,40000", ",Max weight,150", ",Count,1:4", "", "", ""),
        PLANT,
    ),
    "a title block": ("Pump station BOM\nProject,4711\nRevision,3\nDate,2024-03-01\n\n" + TABLE, PLANT),
    "a bill of materials": (
        """Total budget (USD):,"$40,000"
Maximum total weight (kg):,150
No.,Sub-system,Part No.,Component name,Supplier,Reliability (%),Unit Price,Unit weight [kg],Max Qty,Total price,Notes
1,pump,P-100,economy,Acme,65,"$4,000",42,4,"$16,000",in stock
2,,P-200,sealed,Acme,80,"$6,500.00",35,,"$26,000",
3,valve,88213,gate,Bolt,88,$900,11,4,"$3,600",
4,,88214,ball,Bolt,93,"$1,250",6.5 kg,4,"$5,000",long lead
5,ctrl,C-1,plc,Cog,92,"$12,000",2,4,"$48,000",
* prices exclude VAT
""",
        PLANT,
    ),
    "a name in a row of its own": (
        LIMITS + "subsystem,type,r,cost,weight\npump\n,economy,0.65,4000,42\n,sealed,0.8,6500,35\n"
        "valve\n,gate,0.88,900,11\n,ball,0.93,1250,6.5\nctrl\n,plc,0.92,12000,2\n",
        PLANT,
    ),
    "names over their types in one column": (
        LIMITS + "part,reliability,cost,weight\npump\neconomy,0.65,4000,42\nsealed,0.8,6500,35\n"
        "valve\ngate,0.88,900,11\nball,0.93,1250,6.5\nctrl\nplc,0.92,12000,2\n",
        PLANT,
    ),
    "a header for each subsystem": (
        LIMITS + "\npump\nmodel,r,cost,weight\neconomy,0.65,4000,42\nsealed,0.8,6500,35\n\n"
        "valve\nmodel,r,cost,weight\ngate,0.88,900,11\nball,0.93,1250,6.5\n\n"
        "ctrl\nmodel,r,cost,weight\nplc,0.92,12000,2\n",
        PLANT,
    ),
    "sorted by something else": (LIMITS + "".join(PARTS.splitlines(True)[i] for i in (0, 1, 3, 5, 2, 4)), PLANT),
    "no names for the types": (LIMITS + with_cells(PARTS, 1, "# model", *"abcde"), unnamed(PLANT)),
    "name and type": (TABLE.replace("subsystem,component", "name,type"), PLANT),
    "component and vendor": (TABLE.replace("subsystem,component", "Component,Vendor"), PLANT),
    "type and model": (TABLE.replace("subsystem,component", "Type,Model"), PLANT),
    "a first column with no heading": (TABLE.replace("subsystem,component", ",option"), PLANT),
    "an index from pandas": (
        LIMITS + "".join(f"{i - 1 if i else ''},{line}" for i, line in enumerate(PARTS.splitlines(True))),
        PLANT,
    ),
    "a limit in another unit": (TABLE.replace("150", "0.15 t").replace(",weight", ",weight (kg)"), PLANT),
    "settings in comments": (
        "# Total cost <= 40000\n# Total weight ≤ 150\n# Each stage has between 1 and 4 parts\n" + PARTS,
        PLANT,
    ),
    "a limit on a longer name": (
        TABLE.replace("budget,", "Capex limit,").replace(",cost,", ",Capex per unit,").replace("1:4", "1 ≤ n ≤ 4"),
        PLANT,
    ),
    "units as suffixes": (TABLE.replace("cost,weight", "cost_eur,weight_kg").replace("40000", "40000 €"), PLANT),
    "chances of failure": (rated("Failure probability", 0.35, "20%", 0.12, 0.07, 0.08), PLANT),
    "min and max under one heading": (
        "budget,40000\nweight,150\n" + with_column("qty,\n,,,,,min,max", *["1,4"] * 5),
        PLANT,
    ),
    "types side by side": (
        LIMITS + "subsystem,r1,c1,w1,r2,c2,w2\npump,0.65,4000,42,0.8,6500,35\n"
        "valve,0.88,900,11,0.93,1250,6.5\nctrl,0.92,12000,2,-,-,-\n",
        unnamed(PLANT),
    ),
    "types side by side, as printed": (
        LIMITS + "Subsystem,Choice 1,,,Choice 2\n,r,c,w,r,c,w\npump,0.65,4000,42,0.8,6500,35\n"
        "valve,0.88,900,11,0.93,1250,6.5\nctrl,0.92,12000,2\n",
        unnamed(PLANT),
    ),
    "a table of subsystems": (
        "budget,40000\nweight,150\n" + PARTS + "\nsubsystem,min,max,required\npump,1,4,1\nValve,2,4,2\nctrl,1,4\n",
        changed(PLANT, valve={"count": (2, 4), "needed": 2}),
    ),
    "k out of n": (
        LIMITS + with_column("k", 2, "", 1, 1, ""),
        changed(PLANT, pump={"count": (2, 4), "needed": 2}),
    ),
    "a pinned quantity": (
        "budget,40000\nweight,150\n" + with_column("Qty", 2, 2, "1-4", "", 1),
        changed(PLANT, pump={"count": 2}, ctrl={"count": 1}),
    ),
    "standby": (
        "Switch reliability,99%\nswitch fails,Each changeover\n"
        + LIMITS
        + with_column("Redundancy type,Mixing allowed", "Cold standby,no", ",", "A/S,", ",", "hot standby,yes"),
        changed(
            replace(PLANT, switch=0.99, switch_fails="each-changeover"),
            pump={"redundancy": "standby", "mixing": False},
            valve={"redundancy": ("active", "standby")},
            ctrl={"redundancy": "active", "mixing": True},
        ),
    ),
    "a block diagram and a formula": (
        "Mixing,yes\nstructure,series(parallel(pump, valve), ctrl)\nweight formula,weight×n×exp(n/4)\n" + TABLE,
        replace(
            PLANT, mixing=True, block_diagram="series(parallel(pump, valve), ctrl)", use={"weight": "weight*n*exp(n/4)"}
        ),
    ),
    "paths, and a key of --set": (
        TABLE + "path,pump,ctrl\npath,Valve,ctrl\nassumed,pump.cost\nctrl.count,1:2\n",
        changed(
            replace(PLANT, paths=[["pump", "ctrl"], ["valve", "ctrl"]], assumed=["pump.cost"]), ctrl={"count": (1, 2)}
        ),
    ),
    "mean times": (LIMITS + TIMES, REPAIRED),
    "thousands": (
        LIMITS + with_cells(TIMES, 2, "MTBF hours", "8,760", "17,520", "43,800", "87,600", "219,000"),
        REPAIRED,
    ),
    "years beside hours": (LIMITS + with_cells(TIMES, 2, "MTBF (years)", 1, 2, 5, 10, 25), REPAIRED),
    "units in the cells": (LIMITS + with_cells(TIMES, 3, "MTTR", "2 days", "3d", "12 h", "360 min", "1 day"), REPAIRED),
    "minutes": (LIMITS + with_cells(TIMES, 3, "MTTR (min)", 2880, 4320, 720, 360, 1440), REPAIRED),
    "a row of units": (
        LIMITS + TIMES.replace("MTBF (h),MTTR (h),price,weight", "MTBF,MTTR,price,weight\n,,[h],hours,EUR,kg"),
        REPAIRED,
    ),
    "an availability worked out beside them": (
        LIMITS
        + "availability,steady-state\n"
        + with_column("Availability,Repairable", *["0.999,yes"] * 5, table=TIMES[26:]),
        REPAIRED,
    ),
    "rates": ("Mission time (h),8760\n" + rated("λ (1/h)", "5e-5", "2.5E-05", "1.2×10^-5", "8e-6", "4e-7"), RATED),
    "FIT": ("mission time,1,year\n" + rated("FIT", 50000, 25000, 12000, 8000, 400), RATED),
    "per million hours": ("t = 365 days\n" + rated("Failure rate (per 10^6 h)", 50, 25, 12, 8, 0.4), RATED),
    "fpmh": ("T,8760\n" + rated("failures per million hours", 50, 25, 12, 8, 0.4), RATED),
    "a reliability at a time": (
        rated("Reliability @ 1000 h", 0.65, 0.8, 0.88, 0.93, 0.92),
        replace(PLANT, mission_time=1000),
    ),
}


@pytest.fixture
def load(tmp_path):
    def load(content, *assignments):
        path = tmp_path / "plant.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_instance(path, dict(map(parse_override, assignments)))

    return load


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(load, tmp_path, layout):
    table, expected = LAYOUTS[layout]
    assert load(table) == expected
    rows = as_numbers([[re.sub(r"^(\d+),(\d{3})$", r"\1\2", cell) for cell in row] for row in rows_of(table)])
    assert load_instance(write_workbook(tmp_path / "plant.xlsx", rows)) == expected


def test_every_encoding_and_way_of_typing(load):
    for name, save in SAVED.items():
        assert load(save(TABLE)) == PLANT, name
    for name, retype in TYPED.items():
        assert load(retype(rows_of(TABLE))) == PLANT, name


def test_a_table_with_decimal_commas_has_points_between_thousands(load):
    german = TABLE.replace(",", ";").replace(".", ",").replace("40000", "40.000 €").replace("1250", "1.250")
    assert load(german) == PLANT
    with pytest.raises(InputError, match=r"'8\.760' is ambiguous"):
        load((LIMITS + TIMES).replace(",", ";").replace("6.5", "6").replace("8760;", "8.760;"))


def test_the_plain_parts_list(cli):
    instance = load_instance(TRIALS / "plain-parts.csv", {"count": "1:10"})
    assert (instance.format, instance.names, dict(instance.limits)) == (2, ("pump", "valve", "ctrl"), {"cost": 40000})
    result = cli("solve", TRIALS / "plain-parts.csv", "--set", "count=1:10", "--json").json
    assert (result["design"]["counts"], result["use"]) == ([3, 4, 2], {"cost": 39600})
    assert result["availability"] == pytest.approx(0.9513, abs=5e-5)
    refused = cli("convert", TRIALS / "plain-parts.csv", "out.toml")
    assert (refused.status, "--set count=1:10" in refused.err) == (2, True)


def test_settings_from_the_command_line(load):
    priced = PARTS.replace("cost,weight", "Unit price ($),Weight (kg)")
    assert load(priced, "budget=40000", "limits.weight=150", "count=1:4") == PLANT
    assert load(priced, "limits.price=40000", "Weight=150", "n=1-4") == PLANT
    assert load(TABLE.replace("0.65,4000", "0.65,"), "pump.economy.price=4000") == PLANT
    assert load(LIMITS + with_column("Lead time", *range(5)), "limits.lead_time=none") == PLANT
    years = LIMITS + with_cells(TIMES, 2, "MTBF (years)", 1, 2, 5, 10, 25)
    assert load(years, "mission_time=2 years") == replace(REPAIRED, mission_time=17520)


def test_the_budget_may_come_from_its_flag(cli, tmp_path):
    (tmp_path / "parts.csv").write_text("max weight,150\n" + PARTS.replace("cost", "price"), encoding="utf-8")
    result = cli("solve", "parts.csv", "--budget", 40000, "--set", "count=1:4", "--json").json
    assert result["unavailability"] == pytest.approx(enumerated_optimum(PLANT))


def test_resources_take_the_names_that_the_table_gives(load):
    table = "Max power,420\nFloor space limit (m2),60\nbudget,900\ncount,2\nname,R,Power (W),Floor space (m²),Price\n"
    instance = load(table + "fan,0.9,18,1.5,9.5\nduct,0.99,-,4 m2,3\n")
    assert dict(instance.limits) == {"power": 420, "floor_space": 60, "cost": 900}
    assert dict(instance.subsystems[1].components[0].data) == {"floor_space": 4, "cost": 3, "power": 0}
    instance = load("budget,900\ncount,2\ncost formula,Price * n^k\nname,R,Price,k\nfan,0.9,18,1.5\n")
    assert (dict(instance.use), instance.subsystems[0].needed) == ({"cost": "Price * n^k"}, 1)
    assert dict(instance.subsystems[0].components[0].data) == {"Price": 18, "k": 1.5}


def test_a_subsystem_may_be_named_like_a_setting(load):
    names = ["switch", "power", "Limit switch", "source", "structure", "main cooling water pumps"]
    table = "name,MTTF,cost,power\n" + "".join(f"{name},1000,5,2\n" for name in names)
    assert load(table + "power,90\nbudget,50\nt,10\nqty,1:2\n").names == tuple(names)
    table = "name,model,r,cost\nmain cooling water pumps\n,A,0.9,5\nfour words at least\n,A,0.9,5\n"
    assert load(table, "budget=9", "count=1").names == (names[-1], "four words at least")


def test_erlang_lives_side_by_side(load):
    table = "t,100\nC,9\nn,1:6\ni,λ,k,c,λ,k,c\n1,0.00532,2,1,0.000726,1,1\n2,0.00818,3,2,-,-,-\n"
    assert [[c.shape for c in s.components] for s in load(table).subsystems] == [[2, 1], [3]]


def test_the_classic_benchmark_with_formulas_is_of_format_2(load):
    formulas = "use.cost,alpha*(-1000/log(r))^beta*(n+exp(n/4))\nuse.weight,w*n*exp(n/4)\nuse.volume,v*n^2\n"
    instance = load(formulas + "C,175\nW,200\nV,110\nn,r,alpha,beta,v,w\n1:10,0.5:0.999999,2.33e-5,1.5,1,7\n")
    assert dict(instance.limits) == {"cost": 175, "weight": 200, "volume": 110}
    assert dict(instance.subsystems[0].components[0].data) == {"alpha": 2.33e-5, "beta": 1.5, "v": 1, "w": 7}


def test_sheets_of_a_workbook(tmp_path):
    def merge(workbook):
        workbook.worksheets[1].merge_cells("A2:A3")

    parts = as_numbers(rows_of(PARTS.replace("pump,sealed", ",sealed")))
    parts[1][2], parts[1][3] = (0.65, "0%"), (4000, '"$"#,##0')
    counts = [["Subsystem", "Max qty"], ["pump", 4], ["valve", 4], ["ctrl", 4]]
    limits = [["Limit", "Value", "Unit"], ["Budget", 40000, "USD"], ["Weight", 150, "kg"]]
    path = write_workbook(
        tmp_path / "plant.xlsx", [["Name", "someone"], ["Rows", 5]], parts, counts, limits, edit=merge
    )
    assert load_instance(path) == PLANT
    with pytest.raises(InputError, match="'Sheet' and 'Sheet1' both list parts"):
        load_instance(write_workbook(path, parts, parts))
    counts[1][1] = datetime.date(2024, 1, 4)
    with pytest.raises(InputError, match=r"cell B2 .*holds a date"):
        load_instance(write_workbook(path, parts, counts, limits))


def test_defaults_are_left_for_the_notes(load):
    assert "mixing defaults to false" in " ".join(load(TABLE).notes())
    assert "availability defaults" in " ".join(load(LIMITS + TIMES, "availability=", "t=100").notes())
    (note,) = load_instance(TRIALS / "series-without-s1.csv").notes()
    assert note.startswith("warning: interconnect_scale (s1) defaults to 5")


def test_one_message_has_all_that_is_missing(cli, load):
    status, _, message = cli("convert", TRIALS / "data-as-printed.tsv", "out.toml")
    assert status == 2
    for words in ("'10^5' is a scale", "--set count=", "--set reliability=", "mission_time, operating_time"):
        assert words in message
    assert "missing alpha" not in message
    mended = (TRIALS / "data-as-printed.tsv").read_text(encoding="utf-8").replace("10^5 ", "")
    assert load(mended, "count=1:10", "reliability=0.5:0.999999", "t=1000", "T=1000").format == 1
    with pytest.raises(InputError) as raised:
        load(TIMES[26:].replace("43800", "lots").replace(",6.5", ","))
    for words in ("line 4, column 3", "no limit on 'cost'", "no limit on 'weight'", "no count", "steady-state"):
        assert words in str(raised.value)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (TABLE.replace("reliability", "goodness"), "line 4: no heading .* gives the life"),
        (TABLE.replace("0.88,900", "88,900"), "line 7: subsystem 'valve': component 'gate': reliability is 88"),
        (TABLE.replace("0.88,900", ",900"), "line 7: the part has no reliability"),
        (TABLE.replace(",900,", ",TBD,"), r"line 7, column 4 \(cost\): 'TBD' is not a number"),
        (TABLE.replace(",900,", ",,"), "line 7: no cost is given"),
        (TABLE.replace(",900,", ",-900,"), "line 7: .*cost is -900"),
        (TABLE.replace(",4000,", ",4,000,"), "line 5, column 4: '4,000' is ambiguous"),
        (TABLE.replace("40000", "40,000"), "line 1 .*'40' is followed by '000'"),
        (TABLE.replace("40000", "40k"), "limit on cost is in k, and its column gives no unit"),
        (TABLE.replace("40000", "-1"), r"line 1: \[limits\]: cost is -1"),
        (TABLE.replace("budget,40000", "budget (k$),40"), r"limit on cost is in k\$"),
        (TABLE.replace("150", "150 l").replace(",weight", ",weight (kg)"), "weight is in kg and its limit in l"),
        (TABLE.replace("150", "0.15 t"), "limit on weight is in t, and its column gives no unit"),
        (TABLE.replace(",900,", ",€900,").replace(",4000,", ",$4000,"), r"cost is in \$ \(line 5\) and in €"),
        (TABLE.replace("max weight", "max wieght"), "line 2: there is a limit on 'wieght'.* did you mean 'weight'"),
        (TABLE + "System,,0.53,16900,55\n", "line 10: 'System' may sum up the rows above"),
        (LIMITS + TIMES.replace(",72,", ",,"), "line 7: a part with no MTTR is never repaired"),
        (TABLE + "Target availability,0.99\n", "line 10: a target is no part of an instance"),
        (TABLE + "budget,50000\n", "line 10 .*also given at line 1"),
        ("mixng,yes\n" + TABLE, "line 1: unknown key 'mixng'; did you mean 'mixing'"),
        ("spares,standby\n" + TABLE, "line 1: unknown key 'spares'"),
        ("redundancy,warm standby\n" + TABLE, "subsystem 'pump': warm standby needs dormancy"),
        ("mixing,perhaps\n" + TABLE, "line 1: mixing is 'perhaps'"),
        ("structure,series(pump, vlave)\n" + TABLE, "line 1: structure: no subsystem is named 'vlave'"),
        ("use.cost,cost*n +\n" + TABLE, "line 1: use of 'cost': .*ends too soon"),
        ("redundancy,standby\nmixing,yes\n" + TABLE, "line 7: subsystem 'pump'.*mixing with standby"),
        (TABLE.replace("pump,sealed", "Pump,sealed"), "line 6: 'Pump' differs from 'pump' only in case"),
        (TABLE.replace("sealed", "economy"), "line 5: subsystem 'pump': 2 components are named 'economy'"),
        (TABLE.replace("ctrl,", "filter\nctrl,"), "line 9: 'filter' has no figures"),
        (TABLE.replace("pump,economy", ",economy"), "line 5: the subsystem has no name"),
        (LIMITS + "name,r,cost,weight\npump,0.9,5,1\nswitch,0.99\n", "line 6: 'switch' may be a setting, or a part"),
        (LIMITS + "model,r,cost,weight\nA,0.9,5,1\nB,0.99,7,1\n", "no column says which subsystem"),
        (TABLE.replace("subsystem,component", "type,name"), "give --column type=subsystem for the first"),
        (LIMITS + with_column("Qty", 2, 3, 1, 1, 1), r"line 6, column 6 \(Qty\): count is 3 here, and 2 in an earlier"),
        (LIMITS + with_column("Standby?", *["yes"] * 5), "line 4, column 6: unknown column 'Standby.'"),
        (LIMITS + with_column("Arrangement", *["2oo5"] * 5), "'2oo5' means 5 parts, and 'pump' may have 1 to 4"),
        (LIMITS + with_column("Arrangement", *["cold standby"] * 5), "unknown column 'Arrangement'"),
        (LIMITS + with_column("Lead time", *range(5)), "there is no limit on 'lead_time'"),
        (LIMITS + with_column("MTBF", *[1000] * 5), "line 5: both mttf and reliability are given"),
        (LIMITS + with_column("Cost", *range(5)), "two columns give cost|both give cost"),
        (LIMITS + with_column("Repairable", *["yes"] * 5), "line 5: 'yes' doesn't agree with the row"),
        (rated("MTBF ×10^-3", *range(1, 6)), "is a scale that may multiply or divide"),
        (rated("MTBF (km)", *range(1, 6)), "line 4, column 3: 'km' is not a unit"),
        ("mission time (years),1\n" + rated("MTBF", *range(1, 6)), "mission_time is in years, and mttf has no unit"),
        (
            LIMITS + TIMES.replace("MTBF (h)", "MTBF").replace("MTTR (h)", "MTTR (days)"),
            "mttr is in days, and mttf has no",
        ),
        ("t,500 h\n" + rated("R (1000 h)", *[0.9] * 5), "mission_time is also given at line 1"),
        ("redundancy,standby\n" + rated("Availability", *[0.9] * 5), "doesn't tell how it does in standby"),
        (TABLE + "\nsubsystem,needed\npomp,2\n", "line 12: the table of parts has no subsystem 'pomp'"),
        (TABLE + "\nname,MTBF,cost\nfan,100,2\n", "line 11: a second header"),
        (LIMITS + PARTS.splitlines()[0], "there is no subsystem"),
    ],
    ids=lambda value: value[:40] if "\n" not in value else "",
)
def test_a_bad_table(load, table, message):
    with pytest.raises(InputError, match=f"(?s)plant.csv: .*(?:{message})"):
        load(table)
