"""No text that stands against a part is dropped unseen, whatever its words are and wherever it stands."""

import random
import re
import shlex

import pytest
from openpyxl.comments import Comment

from arap_verify import InputError, load_instance
from tests.file_forms import joined, write_workbook

SETTINGS = [["Budget", 50], ["Mission time (h)", 1000], []]
HEADER = ["Subsystem", "MTBF (h)", "Cost", "Max qty"]
PARTS = [["Pump", 25000, 4, 5], ["Valve", 9000, 6, 3], ["Fan", 14000, 7, 4]]
PAIR = "needs a pair in service at all times"
PHRASES = [
    ["needs", "keep", "we always run", "the permit calls for", "braucht immer", "il faut", "常に"],
    ["a pair", "a couple", "a brace", "twins", "a trio", "more than half", "zwei", "deux", "II", "2", "both"],
    ["in service", "on line", "turning", "in Betrieb", "en marche", "whatever the weather " * 5 + "may be"],
]
IN_A_ROW = ["column", "unknown column", "description", "derived column", "footnote", "note", "kept row", "kept note"]
ELSEWHERE = ["lone row", "title", "comment", "other sheet", "note in an empty row", "turned"]


def remark_of(draw):
    if draw.random() < 0.3:  # words that no vocabulary has
        return " ".join("".join(draw.choices("bdfgklmnprstvzaeiou", k=6)) for _ in range(draw.randint(1, 9)))
    return " ".join(draw.choice(words) for words in PHRASES)


def remarked(folder, text, where, at=0):
    """A file with ``text`` against the part at that index, and the directions to read it with."""
    header, parts, above, below, sheets = list(HEADER), [list(part) for part in PARTS], [], [], []
    line = len(SETTINGS) + 2 + at
    headings = {"unknown column": "Hinweis", "description": "Supplier", "derived column": "Total cost"}
    if "column" in where or where in ("description", "kept row", "turned"):
        header.append(headings.get(where, "Remark"))
        for index, part in enumerate(parts):
            part.append(text if index == at else "")
    elif where == "footnote":
        parts[at][1] = f"{parts[at][1]}†"
        below = [[], [f"† {text}"]]
    elif where == "lone row":
        parts.insert(at + 1, [f"({text})"])
    elif where in ("title", "comment"):
        above = [[text if where == "title" else f"# {text}"]]
    elif where == "other sheet":
        sheets = [[[text]]]
    body = [list(row) for row in zip(header, *parts, strict=True)] if where == "turned" else [header, *parts]
    rows = [*above, *SETTINGS, *body, *below]
    directions = {"rows": {line: "keep"}} if where.startswith("kept") else {}

    def add_note(workbook):
        if where != "other sheet":
            workbook.active.cell(20 if "empty" in where else line, 1).comment = Comment(text, "")

    if "note" in where.split() or sheets:
        return write_workbook(folder / "plant.xlsx", rows, *sheets, edit=add_note), directions
    (folder / "plant.csv").write_text(joined([list(map(str, row)) for row in rows], ","), encoding="utf-8")
    return folder / "plant.csv", directions


def is_quoted(folder, seed):
    """None if the table is refused. The places take turns, so that each is tried."""
    draw, places = random.Random(seed), IN_A_ROW + ELSEWHERE
    text, where, at = remark_of(draw), places[seed % len(places)], draw.randrange(len(PARTS))
    path, directions = remarked(folder, text, where, at)
    try:
        reading = load_instance(path, **directions).reading
    except InputError:
        return None
    whose = f"{PARTS[at][0]} is" if where in IN_A_ROW else "every subsystem is"
    assumed = f"{whose} read with 1 part needed and active redundancy"
    is_printed = any(text in line and line.endswith(assumed) for line in str(reading).splitlines())
    in_json = [entry for entry in reading.to_json()["remarks"] if text in entry["text"]]
    return is_printed and [(entry["assumed"], len(entry["places"])) for entry in in_json] == [(assumed, 1)]


def test_a_remark_in_any_words_and_place_is_quoted_or_refused(tmp_path):
    outcomes = {seed: is_quoted(tmp_path, seed) for seed in range(84)}
    assert [seed for seed, outcome in outcomes.items() if outcome is False] == []
    assert list(outcomes.values()).count(True) >= 0.75 * len(outcomes)


def test_a_quantity_beside_a_default_gets_a_warning_that_its_flags_settle(cli, tmp_path):
    path, _ = remarked(tmp_path, PAIR, "column")
    printed = cli("convert", path, "out.toml").out
    assert f"{PAIR!r} (line 5, column 5): Pump is read with 1 part needed" in printed
    flags = re.findall(r"--(?:set|row) [^\s,]+", printed)
    assert flags == ["--set Pump.needed=K", "--row 5=keep"]
    for flag, needed in zip(flags, ("2 parts", "1 part"), strict=True):
        reading = cli("convert", path, "out.toml", *shlex.split(flag.replace("K", "2")), "--json").json["reading"]
        assert reading["warnings"] == []
        assert reading["remarks"][0]["assumed"].startswith(f"Pump is read with {needed} needed")


@pytest.mark.parametrize("text", ["lead time 6 weeks", "max 5", "one of a kind", "quote 4711", "2"])
def test_a_figure_that_is_accounted_for_is_quoted_with_no_warning(tmp_path, text):
    reading = load_instance(remarked(tmp_path, text, "column")[0]).reading
    assert ([remark.text for remark in reading.remarks], reading.warnings) == ([text], ())


def test_a_huge_table_quotes_each_text_once_and_quantities_first(tmp_path):
    rows = [f"S{i},9000,1,3,P-{i},{PAIR if i == 299 else 'in stock'}\n" for i in range(300)]
    path = tmp_path / "plant.csv"
    path.write_text("budget,500\nt,9\nname,MTBF,cost,max,Ref,Notes\n" + "".join(rows), encoding="utf-8")
    reading = load_instance(path).reading
    first, second = reading.remarks[:2]
    assert (first.text, second.text, second.times, len(second.places)) == (PAIR, "in stock", 299, 8)
    assert len(reading.remarks) == 302
    assert "and 278 more, which --json lists" in str(reading)
    assert len(str(reading)) < 4_000


def test_a_remark_follows_its_subsystem_to_a_new_name(tmp_path):
    renamed = {"Pump.name": "Booster"}
    assert load_instance(remarked(tmp_path, "2oo3", "column")[0], renamed).subsystems[0].needed == 2
    with pytest.raises(InputError, match="'obsolete' may say whether a part counts"):
        load_instance(remarked(tmp_path, "obsolete", "column")[0], renamed)


def test_the_reading_of_a_lifted_table_has_the_values_that_were_set(tmp_path):
    table = "t,100\nT,1000\nC,400\nW,120\nV,90\nname,n,λ,α,β,w,v,notes\n"
    (path := tmp_path / "plant.csv").write_text(table + f"fan,2:5,4e-4:2e-3,1e-5,1.5,8,2,{PAIR}\n", encoding="utf-8")
    assert load_instance(path).reading.remarks[0].assumed.startswith("fan is read with 1 part needed")
    reading = load_instance(path, {"format": 2, "fan.needed": 2, "limits.cost": 300}).reading
    assert reading.remarks[0].assumed.startswith("fan is read with 2 parts needed")
    assert "cost at most 300" in reading.settings
