"""A column of units beside a demand, a limit or a time is applied to it, or the table is refused."""

import random

import pytest

from arap_verify import InputError

TOP = "budget,50\nmission time (h),1000\ncount,1:4\n\n"
WATTS = {"W": 1, "kW": 1000, "MW": 10**6}
# Each has the header of the parts and a row of them, and then those of a second table.
LAYOUTS = [
    ("capacity (kW)", "{kw}", "demand,unit", "{demand},{unit}"),
    ("capacity (kW)", "{kw}", "unit,demand", "{unit},{demand}"),
    ("capacity (kW)", "{kw}", "demand,needed,demand unit", "{demand},1,{unit}"),
    ("capacity (kW),demand,unit", "{kw},{demand},{unit}", "", ""),
    ("capacity,demand,unit", "{capacity},{demand},{unit}", "", ""),
    ("demand,unit,capacity,unit", "{demand},{unit},{kw},kW", "", ""),
    ("capacity,unit,demand,unit", "{kw},kW,{demand},{unit}", "", ""),
    ("unit of demand,capacity (kW),demand", "{unit},{kw},{demand}", "", ""),
    ("capacity,unit,demand", "{capacity},{unit},{demand}", "", ""),
]


@pytest.mark.parametrize("seed", range(45))
def test_a_demand_keeps_its_ratio_to_the_capacity_in_any_unit(seed, load):
    rng = random.Random(seed)
    header, row, second_header, second_row = layout = LAYOUTS[seed % len(LAYOUTS)]
    ratios, cells = [rng.randint(1, 4) for _ in "AB"], {}
    for name, ratio in zip("AB", ratios, strict=True):
        unit, watts = rng.choice(list(WATTS)), rng.choice([250_000, 500_000])
        figures = {"kw": watts / 1000, "capacity": watts / WATTS[unit], "demand": ratio * watts / WATTS[unit]}
        cells[name] = {key: f"{value:.10g}" for key, value in figures.items()} | {"unit": unit}
    lines = [f"subsystem,MTBF (h),cost,{header}", *(f"{name},9000,3,{row.format(**cells[name])}" for name in cells)]
    if second_header:
        lines += ["", f"subsystem,{second_header}", *(f"{name},{second_row.format(**cells[name])}" for name in cells)]
    text = TOP + "\n".join(lines)
    if layout == LAYOUTS[-1] and cells["A"]["unit"] != cells["B"]["unit"]:
        with pytest.raises(InputError, match="give it its unit"):
            load(text)
    else:
        assert [own.demand / own.components[0].capacity for own in load(text).subsystems] == pytest.approx(ratios)


def test_a_time_and_a_limit_take_their_own_columns_of_units(load):
    header = "count,1:4\nsubsystem,MTBF (h),weight (kg),mission time,unit,weight limit,unit\n"
    instance = load(header + "A,9000,30,2,days,0.5,t\nB,7000,40,2,days,0.5,t\n")
    assert (instance.mission_time, dict(instance.limits)) == (48, {"weight": 500})
    part = instance.subsystems[0].components[0]
    assert (part.mttf, part.data["weight"]) == (9000, 30)


def test_units_in_a_table_of_subsystems_are_of_pieces_or_refused(load):
    text = "budget,50\nt,1000\n\nsubsystem,MTBF,cost\nA,9000,3\nB,7000,4\n\nsubsystem,max qty,unit\nA,4,{0}\nB,5,{0}\n"
    assert [own.count.high for own in load(text.format("pcs")).subsystems] == [4, 5]
    with pytest.raises(InputError, match="not clear what 'unit' gives the units of"):
        load(text.format("kg"))


@pytest.mark.parametrize("unit", WATTS)
def test_a_demand_whose_unit_is_left_empty_is_refused_if_another_is_converted(unit, load):
    text = f"{TOP}subsystem,MTBF (h),cost,capacity (kW),demand,unit\nA,9000,3,500,2,{unit}\nB,7000,4,800,3,\n"
    if unit == "kW":
        assert [subsystem.demand for subsystem in load(text).subsystems] == [2, 3]
    else:
        with pytest.raises(InputError, match=f"may be in {unit}.*give it its unit"):
            load(text)
