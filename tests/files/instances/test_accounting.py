"""Nothing in a parts table is guessed in silence: each cell is used, shown as skipped, or refused with a flag."""

import re
import shlex

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from arap_verify import InputError, load_instance, solve
from tests.file_forms import as_numbers, rows_of, write_workbook
from tests.files.instances.dress import dressed, essence_of, is_same, outcome
from tests.places import DATA

TABLES = DATA / "tables"
SETTINGS = "Budget,50000\nAvailability,steady-state\nMax qty,4\n\n"
HEADER = "Subsystem,MTBF (h),MTTR (h),Cost"
PLAIN = f"{SETTINGS}{HEADER}\nPump,20000,24,4000\nValve,80000,8,900\nPLC,200000,4,12000\n"
RATES = "Mission time,{}\nBudget,{}\nSubsystem,Failure rate,Cost,Max qty\n{}\n{}\n"
TWO_PARTS = "Budget,{}\nAvailability,steady-state\nSubsystem,MTBF,MTTR,Cost,Max qty,k\n{}\n{}\n"
MILLIONTHS = RATES.format(1000, 100, "A,12e-6,10,3", "B,45e-6,12,2")
PUMP_AND_VALVE = TWO_PARTS.format(40000, "pump,8760,48,4000,4", "valve,40000,12,900,4")
# Each stored table, and the same written plainly.
PLAINLY = {
    "annual-rate.csv": RATES.format(1, 2500, "Disk,0.014,100,4", "PSU,0.008,200,4"),
    "banner-rows.xlsx": PUMP_AND_VALVE + "gen,4000,12,900,4\n",
    "duration-cells.xlsx": PUMP_AND_VALVE.replace(",12,", ",4.5,"),
    "merged-header.xlsx": PUMP_AND_VALVE,
    "min-required.csv": TWO_PARTS.format(50000, "Pump,20000,24,4000,4,2", "Valve,80000,8,900,4"),
    "parts-named-total.csv": PLAIN.replace("PLC", "Other,60000,12,2500\nPLC"),
    "percent-per-1000-h.csv": RATES.format(8760, 25000, "Pump,5e-6,4000,4", "Valve,2e-6,500,4"),
    "raised-exponent.xlsx": RATES.format(1000, 400, "pump,65.4e-6,40,4", "valve,3e-6,9,4"),
    "rate-and-mtbf.csv": TWO_PARTS.format(50000, "Pump,20000,24,4000,4", "Valve,80000,8,900,4"),
    "scaled-heading.csv": MILLIONTHS,
    "scaled-unit-row.csv": MILLIONTHS,
    "unit-columns.csv": TWO_PARTS.format(50000, "Pump,17520,24,400,3", "Valve,87600,8,70,3"),
    "unit-in-cell-format.xlsx": TWO_PARTS.format(40000, "pump,17520,48,4000,4", "valve,43800,12,900,4"),
    "unit-in-footnote.csv": MILLIONTHS,
    "unit-in-title.csv": RATES.format(87600, 100, "A,120e-9,10,3", "B,450e-9,12,2"),
    "unlabelled-sum.xlsx": PUMP_AND_VALVE,
    "voting.csv": TWO_PARTS.format(50000, "Sensor,20000,24,400,4,2", "Logic,80000,8,9000,4\nValve,30000,48,900,4"),
}


@pytest.fixture
def load(tmp_path):
    def load(text, **directions):
        (tmp_path / "plant.csv").write_text(text, encoding="utf-8")
        return load_instance(tmp_path / "plant.csv", **directions)

    return load


def with_notes(*notes, heading="Notes", table=PLAIN):
    top, _, body = table.partition(HEADER + "\n")
    rows = (f'{row},"{note}"\n' for row, note in zip(body.splitlines(), [*notes, "", "", ""], strict=False))
    return f"{top}{HEADER},{heading}\n{''.join(rows)}"


@pytest.mark.parametrize("name", PLAINLY)
def test_a_table_reads_as_the_same_written_plainly(load, name):
    assert is_same(essence_of(load_instance(TABLES / name)), essence_of(load(PLAINLY[name].replace(",4\n", ",4,\n"))))


@pytest.mark.parametrize(
    ("name", "flags", "unavailability"),
    [
        ("total-system.csv", "", 4.02e-10),
        ("numbered-paths.csv", "", 8.53e-9),
        ("sections.csv", "--column Component=subsystem", 2.12e-9),
        ("s-column.csv", "--set cost=40 --set weight=40 --set count=1:3", 1 - 0.996529),
        ("compound-headings.csv", "--set cost=4 --set weight=16 --set count=1:3", 1 - 0.945345),
        ("two-row-header.csv", "--budget 12 --set count=1:2", 1 - 0.8736),
        ("per-106-h.csv", "--column 'Failure rate (per 106 h)=failure_rate (per 10^6 h)'", 1 - 0.9999839),
    ],
)
def test_known_optima(cli, name, flags, unavailability):
    result = cli("solve", TABLES / name, *shlex.split(flags), "--json").json
    assert (result["status"], result["unavailability"]) == ("optimal", pytest.approx(unavailability, rel=3e-3))


@pytest.mark.parametrize(
    ("name", "overrides", "cause"),
    [
        ("per-106-h.csv", {}, "'per 106 h' is not a unit"),
        ("thousands.csv", {}, r"cost is in k\$, and its limit has no unit"),
        ("two-currencies.csv", {}, "in USD .* and in JPY"),
    ],
)
def test_what_is_ambiguous_is_refused(name, overrides, cause):
    with pytest.raises(InputError, match=cause):
        load_instance(TABLES / name, overrides)


def test_a_known_list_in_random_dress_is_read_or_refused(tmp_path):
    outcomes = {seed: outcome(dressed(seed, tmp_path)) for seed in range(150)}
    assert [seed for seed, word in outcomes.items() if word == "misread"] == []
    assert list(outcomes.values()).count("read") >= 0.95 * len(outcomes)


@pytest.mark.parametrize(
    "note",
    [
        *("MTBF was in years", "MTBF revised to 30000 h", "price per pair", "quoted in EUR", "sold in packs of 10"),
        *("N+1", "2oo5", "was 2oo3", "2 required", "room for 2 only", "50% capacity", "cold standby", "obsolete"),
        *("in parallel with the valve", "not repairable", "one repair crew", "Weibull, shape 2", "MTTR in minutes?!x"),
    ],
)
def test_a_remark_that_may_change_the_meaning_is_refused_and_can_be_overruled(load, note):
    with pytest.raises(InputError, match=r"line 6.*(--row 6=keep|--column)"):
        load(with_notes(note))
    assert load(with_notes(note), rows={6: "keep"}) == load(with_notes(note), columns={"Notes": "skip"}) == load(PLAIN)


@pytest.mark.parametrize(
    "note",
    [
        *("MTBF in hours", "MTBF of 20000 h, from the vendor", "MTTR includes 2 h of travel", "no standby", "max 4"),
        *("inspected twice per year", "needs 2 weeks' notice", "hot standby", "spare parts in stock", "2N3055 inside"),
    ],
)
def test_a_remark_that_agrees_or_changes_nothing_is_shown_as_skipped(load, note):
    instance = load(with_notes(note))
    assert instance == load(PLAIN)
    assert [omission.text for omission in instance.reading.skipped] == ["Notes"]


@pytest.mark.parametrize(
    "title",
    [
        *("MTBF in years", "Valve MTTR in days", "All figures in thousands", "Budget cut to 35000", "Pump: 2oo5"),
        *("All spares are in cold standby", "Two pumps are required", "Cost (per 100)"),
    ],
)
def test_a_title_that_disagrees_with_the_table_is_refused(load, title):
    with pytest.raises(InputError, match="--row 1=skip"):
        load(f"{title}\n{PLAIN}")
    assert load(f"{title}\n{PLAIN}", rows={1: "skip"}) == load(PLAIN)


@pytest.mark.parametrize(
    ("table", "choice", "plain"),
    [
        (
            PLAIN.replace("Cost", "Cost (k$)").replace("4000\n", "4\n").replace("900", "0.9").replace("12000", "12"),
            0,
            PLAIN,
        ),
        (PLAIN + "Skid,15000,20,16900\n", 0, PLAIN),
        (PLAIN + "Skid,15000,20,16900\n", 1, PLAIN + "Other,15000,20,16900\nThird,1,1,1\n"),
        ("Project code 17,4711\n" + PLAIN, 1, PLAIN),
        (PLAIN.replace("Valve", "Filter\nValve"), 0, PLAIN),
        (with_notes(19000, 7, 7, heading="Failure rate"), 1, PLAIN),
        (with_notes("A", "A", "B", heading="x").replace("Subsystem", "Item"), None, PLAIN),
    ],
    ids=["k$", "a total", "no total", "an unknown key", "a banner", "two lives", "nothing to settle"],
)
def test_each_flag_that_a_refusal_prints_settles_it(cli, load, tmp_path, table, choice, plain):
    expected = essence_of(load(plain))[: 4 if "Third" in plain else 3]
    (tmp_path / "dressed.csv").write_text(table, encoding="utf-8")
    refusal = cli("convert", "dressed.csv", "out.toml")
    flags = re.findall(r"""--(?:column|row|set) (?:"[^"]*"|'[^']*'|[^\s,;]+)""", refusal.err)
    assert (refusal.status, bool(flags)) == ((0, False) if choice is None else (2, True))
    assert cli("convert", "dressed.csv", "out.toml", *shlex.split(flags[choice] if flags else "")).status == 0
    assert is_same(essence_of(load_instance("out.toml")), expected)


def test_a_total_is_sought_under_every_kind_of_life(load):
    table = "budget,50\nt,100\ncount,1:3\nsubsystem,weibull shape,weibull scale,cost\n"
    table += "A,2,1000,3\nB,2,2000,4\nC,3,900,5\n"
    assert load(table).names == load(table + "Total,,3900,12\n").names == ("A", "B", "C")


@pytest.mark.parametrize("counts", ["Max qty,4", "Count,1:4"])
def test_a_count_starts_at_what_is_needed_once_that_is_set(load, counts):
    table = with_notes(2, heading="k").replace("Max qty,4", counts)
    instance = load(table, overrides={"Pump.needed": "1", "Valve.needed": "3"})
    assert [tuple(subsystem.count) for subsystem in instance.subsystems] == [(1, 4), (3, 4), (1, 4)]


def test_a_vote_is_applied_however_the_counts_are_written(load):
    for most in ("4", "4.0", "4e0"):
        pump = load(with_notes("2oo3").replace("Max qty,4", f"Max qty,{most}")).subsystems[0]
        assert (pump.needed, tuple(pump.count)) == (2, (2, 4))


def test_thousands_typed_as_text_in_a_workbook_are_not_taken_for_decimals(tmp_path):
    rows = as_numbers(rows_of(PLAIN))
    rows[5][1] = "20.000"
    with pytest.raises(InputError, match=r"'20\.000' is ambiguous"):
        load_instance(write_workbook(tmp_path / "plant.xlsx", rows))


def test_only_a_scale_that_the_user_gives_must_multiply(load):
    table = RATES.format(1000, 100, "A,12,10,3", "B,45,12,2").replace("Failure rate", "Ausfall ×10⁶")
    for meaning in ("failure_rate", "failure_rate (1e-6/h)"):
        assert load(table, columns={"Ausfall ×10⁶": meaning}) == load(MILLIONTHS)


def test_a_direction_with_a_slip_is_an_error(load):
    with pytest.raises(InputError, match=r"--column 'MTBf \(d\)': there is no such heading; did you mean"):
        load(PLAIN, columns={"MTBf (d)": "skip"})
    with pytest.raises(InputError, match="--row '70': there is no such row"):
        load(PLAIN, rows={70: "skip"})
    with pytest.raises(InputError, match="this is no table"):
        load_instance("fyffe", columns={"x": "skip"})


def test_headings_and_settings_in_another_language_are_settled_by_flags(load):
    german = "Etat;50000\nAvailability;steady-state\nMax qty;4\nAnlage;Lebensdauer;Reparatur;Preis\n"
    german += "Pump;20;24;4000\nValve;80;8;900\nPLC;200;4;12000\n"
    columns = {"Etat": "budget", "Anlage": "subsystem", "Lebensdauer": "mttf (1000 h)", "Reparatur": "mttr (h)"}
    assert load(german, columns=columns) == load(PLAIN)


def test_a_workbook_s_struck_rows_and_notes_count(tmp_path, load):
    def edit(workbook):
        for cell in workbook.active[9]:
            cell.font = Font(strike=True)
        workbook.active["C7"].comment = Comment("in days", "")

    rows = as_numbers(rows_of(PLAIN.replace("80000,8,", "80000,2,") + "Fan,9000,3,50\n"))
    instance = load_instance(write_workbook(tmp_path / "plant.xlsx", rows, edit=edit))
    assert instance == load(PLAIN.replace("80000,8,", "80000,48,"))
    assert {omission.reason for omission in instance.reading.skipped} == {"struck out", "a note on the cell"}


def test_format_1_takes_the_same_dress(load):
    table = "Failure rates in 10^-4/h\nt,100\nT,1000\nC,400\nW,120\nV,90\nname,n,λ,α,β,w,v\n"
    table += "valve,1:5,4:20,2.33,1.5,7,1\nfan,1:5,4:20,1,1.5,8,2\nTotal,,,,,15,3\n"
    instance = load(table, columns={"α": "alpha (×1e-5)"})
    assert (instance.format, instance.names) == (1, ("valve", "fan"))
    assert (instance.subsystems[0].alpha, tuple(instance.subsystems[0].failure_rate)) == (2.33e-5, (4e-4, 2e-3))


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (PLAIN.replace("20000,24", "2,24"), "line 6: a repair takes 24, and the part lives only 2"),
        (PLAIN.replace("50000", "50"), "the limit on cost is 50, and a design uses 16900 to 67600"),
        (RATES.format(1000, 100, "A,12,10,3", "B,1e-5,12,2"), "line 4: the part lives 0.0833333"),
        (PLAIN.replace("20000,", "20000-30000,"), "mttf is a range that costs nothing"),
        ((TABLES / "sections.csv").read_text(encoding="utf-8"), "'Pump' and 'Valve' are taken as alternatives"),
    ],
)
def test_what_no_engineer_would_mean_gets_a_warning(load, table, warning):
    (given,) = load(table).reading.warnings
    assert warning in given
    assert load(PLAIN).reading.warnings == ()


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "solve {} --out page.html",
        "solve {} --target 0.99",
        "front {} --out page",
        "compare {} --runs 1 --confirm 0 --workers 1 --out page",
        "campaign {} --runs 1 --evaluations 200 --workers 1 --heuristic ga --out page",
        "audit {} --solvers none",
        "export {} --out model.nl",
        "convert {} out.toml",
    ],
)
def test_every_command_shows_the_reading(cli, tmp_path, light_audit, command):
    (tmp_path / "plant.csv").write_text(PLAIN.replace("MTBF (h)", "Life") + "Fan,9000,3,50\n", encoding="utf-8")
    words = [*command.format("plant.csv").split(), "--column", "Life=mttf (h)", "--row", "Fan=skip"]
    shown = cli(*words)
    assert shown.out.startswith("plant.csv was read as:\n  columns      'Subsystem' as subsystem, 'Life' as mttf in h")
    for page in tmp_path.rglob("*.html"):
        assert "How plant.csv was read" in page.read_text(encoding="utf-8")
    result = cli(*words, "--json").json
    reading = (result["instances"][0] if "instances" in result else result)["reading"]
    assert reading["skipped"] == [{"place": "line 9", "text": "Fan, 9000, 3, 50", "reason": "as told"}]


def test_the_reading_is_no_part_of_the_problem(load):
    instance = load(with_notes("new"))
    assert "Notes" not in solve(instance).certificate
    assert instance.with_budget(9).reading is instance.reading is not None
    assert load_instance("fyffe").reading is None


def test_a_count_from_zero_lets_a_subsystem_be_left_out():
    best = solve(load_instance(TABLES / "count-from-zero.csv", {"count": "0:2"}))
    assert (best.status, best.design.counts, best.availability) == ("optimal", (2, 0), pytest.approx(0.9975))
