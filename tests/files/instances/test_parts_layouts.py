"""However engineers lay out a parts table, it gives the instance that they mean."""

import datetime
import re
from dataclasses import replace

import pytest

from arap_verify.errors import InputError
from arap_verify.files.instances import load_instance
from tests.file_forms import SAVED, TYPED, as_numbers, rows_of, write_workbook
from tests.files.instances.plant import (
    BODY,
    LIMITS,
    PARTS,
    PLANT,
    RATED,
    REPAIRED,
    TABLE,
    TIMES,
    changed,
    rated,
    unnamed,
    with_cells,
    with_column,
)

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


def test_erlang_lives_side_by_side(load):
    table = "t,100\nC,9\nn,1:6\ni,λ,k,c,λ,k,c\n1,0.00532,2,1,0.000726,1,1\n2,0.00818,3,2,-,-,-\n"
    assert [[c.shape for c in s.components] for s in load(table).subsystems] == [[2, 1], [3]]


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
