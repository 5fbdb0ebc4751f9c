"""A parts table that can't be read gives a message with the true cause."""

import pytest

from arap_verify.errors import InputError
from tests.files.instances.plant import LIMITS, PARTS, TABLE, TIMES, rated, with_column
from tests.places import DATA

TRIALS = DATA / "trials"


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
