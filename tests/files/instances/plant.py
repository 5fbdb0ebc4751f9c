"""A small plant as an instance and as a plain parts table, with ways to vary the table."""

from dataclasses import replace

from arap_verify import Component, Instance, Subsystem
from tests.file_forms import rows_of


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
