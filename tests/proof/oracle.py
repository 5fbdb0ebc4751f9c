"""The general model once more, slowly and by other methods, in mpmath; and small instances to try it on."""

import itertools
import re
from fractions import Fraction

import mpmath

mp = mpmath.mp.clone()
mp.dps = 90


def number(value):
    """A float stands for its shortest decimal, as in a certificate."""
    if hasattr(value, "man_exp"):
        return mp.ldexp(*map(int, value.mid().man_exp()))
    if hasattr(value, "q"):
        return mp.mpf(int(value.p)) / int(value.q)
    return mp.mpf(str(value))


def fraction(value):
    return Fraction(int(value.p), int(value.q))


def instance(*subsystems, limits=None, **keys):
    rows = [{"name": f"S{i}", "count": [1, 3]} | row for i, row in enumerate(subsystems, 1)]
    return {"format": 2, "name": "test", "limits": limits or {"cost": 100}, "subsystem": rows} | keys


def one(component, **keys):
    return {"component": [component]} | keys


def design(*components, spares=None, failure_rates=None, repair_rates=None):
    return {
        "counts": [sum(counts) for counts in components],
        "components": [list(counts) for counts in components],
        "spares": spares or [0] * len(components),
        "failure_rates": failure_rates or [None] * len(components),
        "repair_rates": repair_rates or [None] * len(components),
    }


def rate_ranges(data, component):
    """The least and greatest λ, and the same of μ."""

    def ends(key):
        value = component[key]
        return [number(end) for end in (value if isinstance(value, list) else [value, value])]

    if "reliability" in component:
        failure = [-mp.log(r) / number(data.get("mission_time", 1)) for r in ends("reliability")]
    else:
        failure = [component.get("shape", 1) / x for x in ends("mttf")] if "mttf" in component else ends("failure_rate")
    repair = [1 / x for x in ends("mttr")] if "mttr" in component else [0, 0]
    return sorted(failure), sorted(ends("repair_rate") if "repair_rate" in component else repair)


def poisson(mean, first, last):
    """The chance of ``first`` to ``last`` events."""
    return mp.fsum(mp.exp(-mean) * mean**j / mp.factorial(j) for j in range(first, last + 1))


def chance_up(data, component, failure, repair):
    t = number(data.get("mission_time", 1))
    if not repair:
        return poisson(failure * t, 0, component.get("shape", 1) - 1)
    fresh = 0 if data.get("availability") == "steady-state" else mp.exp(-(failure + repair) * t)
    return (repair + failure * fresh) / (failure + repair)


def chance_down(data, row, counts, spares, rates=None):
    """``rates`` are λ and μ of the fitted type; by default each type has its least."""
    rules = data | row
    k, n, switch = rules.get("needed", 1), sum(counts), number(rules.get("switch", 1))
    fitted = [
        (component, *(rates or [ends[0] for ends in rate_ranges(data, component)]))
        for component, count in zip(row["component"], counts, strict=True)
        for _ in range(count)
    ]
    component, failure, repair = fitted[0]
    if repair and (spares or rules.get("crews", n) < n):
        return _by_generator(n, k, spares, rules.get("crews", n), failure, repair)
    if not spares:
        ups = [chance_up(data, *each) for each in fitted]
        states = [state for state in itertools.product((0, 1), repeat=n) if sum(state) < k]
        return mp.fsum(mp.fprod(r if up else 1 - r for r, up in zip(ups, state, strict=True)) for state in states)
    z, shape = failure * number(data.get("mission_time", 1)), component.get("shape", 1)
    switched = [
        switch ** (j if rules.get("switch_fails") == "each-changeover" else min(j, 1)) for j in range(spares + 1)
    ]
    if spares == n - k:
        return 1 - mp.fsum(s * poisson(k * z, j * shape, (j + 1) * shape - 1) for j, s in enumerate(switched))
    return _by_uniformising(n - spares, shape, z, switched)


def _by_generator(n, k, spares, crews, failure, repair, dormancy=0):
    balance = mp.zeros(n + 1)
    for j in range(n + 1):
        ageing = min(k, n - j) + dormancy * max(spares - j, 0) if spares else n - j
        for to, rate in ((j + 1, ageing * failure), (j - 1, min(j, crews) * repair)):
            if rate:
                balance[to, j] += rate
                balance[j, j] -= rate
    balance[0, :] = mp.ones(1, n + 1)
    return mp.fsum(list(mp.lu_solve(balance, [1] + [0] * n))[n - k + 1 :])


def _by_uniformising(running, shape, z, switched):
    """A Markov chain on the stages of those that run together, and then on the stages that the spares have used."""
    chances, up = {((0,) * running, 0): mp.one}, 0
    for tick in range(60 + int(8 * running * z)):
        weights = {state: switched[1 + state[1] // shape] if min(state[0]) == shape else 1 for state in chances}
        up += poisson(running * z, tick, tick) * mp.fsum(weights[state] * chance for state, chance in chances.items())
        after = {}
        for (stages, used), chance in chances.items():
            for i in range(running):
                moved = tuple(sorted(min(stage + (j == i), shape) for j, stage in enumerate(stages)))
                state = (moved, used + (min(stages) == shape and i == 0))
                if state[1] < shape * (len(switched) - 1):
                    after[state] = after.get(state, 0) + chance / running
        chances = after
    return 1 - up


def use(data, row, resource, component, n, rates=None):
    """Python reads the formula, after each decimal in it has been made exact."""
    text = (data.get("use", {}) | row.get("use", {})).get(resource, f"n * {resource}")
    failure, repair = rates or [ends[0] for ends in rate_ranges(data, component)]
    names = {key: number(value) for key, value in component.items() if not isinstance(value, list | str)}
    names |= {"n": mp.mpf(n), "t": number(data.get("mission_time", 1)), "lam": failure, "mu": repair}
    names |= {"r": chance_up(data, component, failure, repair), "mpf": mp.mpf}
    names |= {name: getattr(mp, name) for name in ("exp", "log", "sqrt", "tan", "pi")}
    text = re.sub(r"\b\d+\.?\d*(e-?\d+)?", r"mpf('\g<0>')", text.replace("^", "**").replace("lambda", "lam"))
    return eval(text, names)


def options(data, row):
    """Every count of each type, with every number of spares."""
    rules = data | row
    strategies, k = rules.get("redundancy", "active"), rules.get("needed", 1)
    low, high = row["count"]
    for counts in itertools.product(range(high + 1), repeat=len(row["component"])):
        if low <= (n := sum(counts)) <= high and (rules.get("mixing") or max(counts) == n):
            for spares in range(n):
                if (
                    "mixed" in strategies
                    or ("active" in strategies and not spares)
                    or ("standby" in strategies and spares == n - k)
                ):
                    yield counts, spares


def holds(value, truth):
    """Whether a ball holds the truth, or a rational is it, to the digits that mpmath has."""
    radius = number(value.rad()) if hasattr(value, "rad") else 0
    return abs(number(value) - truth) <= radius + abs(truth) * mp.mpf("1e-65")


def every_option(data, row):
    """As ``options``, with those of fewer components than are needed."""
    low, high = row["count"]
    needed, listed = row.get("needed", 1), set(options(data, row))
    short = options({"mixing": data.get("mixing")}, row | {"redundancy": "active", "count": [low, min(high, needed)]})
    return sorted(listed | set(short) | ({((0,) * len(row["component"]), 0)} if low == 0 else set()))


def fixed_chance_up(data, component):
    """Of any life with no free rate."""
    if "weibull_shape" not in component:
        return chance_up(data, component, *(ends[0] for ends in rate_ranges(data, component)))
    shape = number(component["weibull_shape"])
    scale = (
        number(component["mttf"]) / mp.gamma(1 + 1 / shape)
        if "mttf" in component
        else number(component["weibull_scale"])
    )
    return mp.exp(-((number(data.get("mission_time", 1)) / scale) ** shape))


def deliveries(ups, capacities):
    """The chance of each total that independent parts deliver."""
    totals = {}
    for state in itertools.product((0, 1), repeat=len(ups)):
        total = sum(itertools.compress(capacities, state))
        chance = mp.fprod(r if up else 1 - r for r, up in zip(ups, state, strict=True))
        totals[total] = totals.get(total, 0) + chance
    return totals


def fixed_chance_down(data, row, counts, spares):
    """As ``chance_down``, for every setting of a subsystem that needs fixed rates."""
    rules, n = data | row, sum(counts)
    k, beta, dormancy = rules.get("needed", 1), rules.get("common_cause", 0), number(rules.get("dormancy", 0))
    fitted = [component for component, count in zip(row["component"], counts, strict=True) for _ in range(count)]
    if n < k:
        return mp.one
    if "demand" in row or "weibull_shape" in fitted[0]:
        capacities = [Fraction(str(component.get("capacity", 1))) for component in fitted]
        totals = deliveries([fixed_chance_up(data, component) for component in fitted], capacities)
        return mp.fsum(chance for total, chance in totals.items() if total < Fraction(str(row.get("demand", k))))
    if not (beta and n > 1) and not (dormancy and spares):
        return chance_down(data, row, counts, spares)
    failure, repair = (ends[0] for ends in rate_ranges(data, fitted[0]))
    if beta:
        own = chance_down(data, row, counts, 0, ((1 - number(beta)) * failure, repair))
        return 1 - chance_up(data, fitted[0], number(beta) * failure, repair) * (1 - own)
    if repair:
        return _by_generator(n, k, spares, rules.get("crews", n), failure, repair, dormancy)
    z, switch = failure * number(data.get("mission_time", 1)), number(rules.get("switch", 1))
    if rules.get("switch_fails") == "each-changeover":
        return 1 - _by_partial_fractions(k, spares, dormancy, z, switch)
    return 1 - switch * _by_partial_fractions(k, spares, dormancy, z, 1) - (1 - switch) * mp.exp(-k * z)


def _by_partial_fractions(k, spares, dormancy, z, switch):
    """The chance that warm standby is up: a chain of pure deaths, whose states are left at distinct rates."""
    leaving = [k + dormancy * waiting for waiting in range(spares, -1, -1)]
    up = 0
    for lost in range(spares + 1):
        rates = leaving[: lost + 1]
        stays = mp.fsum(mp.exp(-a * z) / mp.fprod(b - a for b in rates if b != a) for a in rates)
        up += mp.fprod(rate - (1 - switch) * k for rate in rates[:-1]) * stays
    return up
