"""Catalogue and standby families: what is drawn, and that a suite's limits bind at its enumerated optima."""

import hashlib
import json
from dataclasses import replace

import pytest

from arap_verify import CatalogueFamily, check_certificate, draw_instance, generate, load_instance
from arap_verify.errors import InputError
from arap_verify.problem.schema import instance_to_dict
from arap_verify.solvers.api import solve
from arap_verify.suites.fractional_counts import relaxed_counts
from tests.general_strategies import enumerated_optimum

SMALL = CatalogueFamily(subsystems=3, types=2, max_count=4)
VARIANTS = {
    "mixing": replace(SMALL, mixing=True, needed=2),
    "standby": replace(SMALL, redundancy="standby", shape=3),
    "choice": replace(SMALL, redundancy=("active", "standby"), switch=0.99, switch_fails="each-changeover"),
    "mixed": replace(SMALL, redundancy="mixed", structure="series-parallel"),
    "repair": replace(SMALL, repair=True, redundancy="standby", crews=1, resources={"power": 0.6, "space": 0}),
}
RANGES = replace(SMALL, redundancy="standby", ranges=True, types=1)


def test_a_seed_always_draws_the_same():
    """A change here needs a new number for the generator."""
    drawn = [instance_to_dict(draw_instance(family, 1, 2)) for family in (SMALL, RANGES, *VARIANTS.values())]
    assert hashlib.sha256(json.dumps(drawn).encode()).hexdigest()[:16] == "e3c5d1688b0c6805"


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIANTS)
def test_each_limit_binds_at_a_certified_optimum(tmp_path, name):
    family = VARIANTS[name]
    (entry,) = generate(family, tmp_path, count=1, workers=1).entries
    instance = load_instance(tmp_path / f"{entry.name}.toml")
    assert check_certificate(tmp_path / f"{entry.name}.cert.json", instance).valid
    assert entry.unavailability == pytest.approx(enumerated_optimum(instance), rel=1e-9)
    for resource, tightness in family.tightness.items():
        lifted = enumerated_optimum(instance.with_budget(1e9, resource))
        assert (lifted <= 0.999 * entry.unavailability) == (tightness > 0)


def test_ranges_are_paid_for_in_the_first_resource():
    instance = draw_instance(replace(RANGES, resources=["money", "mass"]), 0, 0)
    assert (instance.rate_resource, instance.models[0].free) == ("money", (True, False))
    assert enumerated_optimum(instance) < 1


def test_tightness_and_mixing_change_no_part():
    plain = draw_instance(SMALL, 3, 0)
    assert draw_instance(replace(SMALL, mixing=True), 3, 0) == replace(plain, mixing=True)
    tight = draw_instance(replace(SMALL, resources={"cost": 0.9, "weight": 0.9}), 3, 0)
    assert tight.subsystems == plain.subsystems
    assert all(tight.limits[name] < plain.limits[name] for name in plain.limits)


@pytest.mark.parametrize("nines", [1, 3, 9])
def test_the_optimum_has_about_the_nines_asked_for(nines):
    assert 0.3 < solve(draw_instance(CatalogueFamily(nines=nines), 0, 0)).unavailability * 10**nines < 3


def test_the_relaxation_leaves_a_fraction_for_each_limit_at_most():
    fractions = []
    for index in range(4):
        solution = solve(draw_instance(CatalogueFamily(), 0, index))
        counts = relaxed_counts(solution.instance, solution.design)
        assert sum(counts) == pytest.approx(sum(solution.design.counts), abs=3)
        fractions.append(sum(abs(counts - counts.round()) > 1e-6))
    assert 1 <= max(fractions) <= 2


def test_the_command_makes_extends_and_overrides(cli, tmp_path):
    words = ["generate", "--family", "standby", "--subsystems", 4, "--resources", "cost=0.6,power", "--workers", 1]
    words += ["--set", "switch_fails=each-changeover", "--out", "suite", "--json"]
    first = cli(*words, "--count", 1).json
    assert first["settings"]["resources"] == {"cost": 0.6, "power": 0.5}
    assert cli(*words, "--count", 2).json["instances"][0] == first["instances"][0]
    instance = load_instance(tmp_path / "suite" / "series-standby4-s0-001.toml")
    assert (instance.redundancy, instance.switch_fails) == (("standby",), "each-changeover")
    assert "overrides was" in cli(*words, "--set", "t=50").err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--family standby --mixing", "mixing with standby spares is not modelled"),
        ("--mixing --ranges", "mixing with ranges"),
        ("--family standby --shape 2 --needed 2", "shape above 1 with standby spares and needed above 1"),
        ("--crews 1", "nothing is repaired"),
        ("--switch 0.9", "active redundancy has no switch"),
        ("--needed 5", "needed is 5"),
        ("--subsystems 4 --structure bridge", "at least 5"),
        ("--subsystems 4 --repairable 2", "--repairable is not an option of the catalogue family"),
        ("--family paper --mixing", "--mixing is not an option of the paper family"),
        ("--resources cost n", "give the resource another name"),
        ("--resources cost=tight", "a name and a number"),
        ("--types 3 --volume-tightness 0.2", "volume is not among --resources"),
        ("--types 3 --set S11.needed=2", "no subsystem is named 'S11'"),
        ("--types 12 --max-count 10 --mixing --hard rounding", "the relaxation would have"),
        ("--suite standard-1 --mixing", "are fixed"),
        ("--suite standard-1 --set t=5", "are fixed"),
    ],
)
def test_impossible_settings_are_refused_at_once(cli, tmp_path, words, message):
    outcome = cli("generate", "--out", "suite", *words.split())
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err
    assert not (tmp_path / "suite").exists()


def test_a_family_is_needed():
    with pytest.raises(InputError, match="give a Family, a CatalogueFamily or"):
        draw_instance("catalogue", 0, 0)
