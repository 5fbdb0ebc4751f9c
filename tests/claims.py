"""Claims built from text, for the tests of ``check``."""

from decimal import ROUND_DOWN, ROUND_HALF_EVEN, ROUND_HALF_UP, Context, Decimal
from functools import cache

from hypothesis import strategies as st

from arap_verify.checking import check_claims
from arap_verify.checking.first_pass import ClaimExaminer
from arap_verify.checking.rounding import Rounding
from arap_verify.files.claims import Claim, Printed, PrintedDesign, ResourceFigure
from arap_verify.files.instances import load_instance
from arap_verify.solvers.api import solve

model = cache(load_instance)


@cache
def optimum(name):
    return solve(model(name))


def printed(text):
    return None if text in (None, "-") else Printed.of(str(text), Decimal(str(text)))


def claim(n=None, lam=None, r=None, mu=None, x=None, spares=None, totals=(), slacks=(), limits=(), of=None, **figures):
    """Vectors are words, as in n="3 2", or lists; ``x`` has a list of counts for each subsystem.

    Totals, slacks and limits map headings to numbers. A heading that starts with g may be any resource of format 1.
    """
    design = None
    if n is None and x is not None:
        n = [sum(row) for row in x]
    if n is not None:
        vectors = [vector.split() if isinstance(vector, str) else vector for vector in (n, lam, r, mu)]
        design = PrintedDesign(
            *(tuple(map(printed, [None] * len(vectors[0]) if vector is None else vector)) for vector in vectors),
            components=x and tuple(tuple(map(printed, row)) for row in x),
            spares=spares and tuple(map(printed, spares)),
        )
    fields = {key: printed(text) for key, text in figures.items()}
    for key, given in (("totals", totals), ("slacks", slacks), ("limits", limits)):
        fields[key] = tuple(
            ResourceFigure(heading, ("cost", "weight", "volume") if heading[0] == "g" else (heading,), printed(text))
            for heading, text in dict(given).items()
        )
    return Claim(label="claim", place="here", design=design, statistics_of=of, **fields)


def first_pass(instance, one, exact=False):
    """All that is found with no solve."""
    instance = model(instance) if isinstance(instance, str) else instance
    return ClaimExaminer(instance, Rounding.of(instance.size, exact))(one)


def judge(instance, *claims, **options):
    result = check_claims(model(instance) if isinstance(instance, str) else instance, claims, **options)
    assert not result.unreadable
    return result.claims if len(claims) > 1 else result.claims[0]


def faults(judgement):
    return {(found.code, found.subject) for found in judgement.findings if found.refutes}


def finding(judgement, code, subject=None):
    (found,) = (each for each in judgement.findings if each.code == code and subject in (None, each.subject))
    return found


def printer(digits, rounding=ROUND_HALF_EVEN, significant=False):
    def show(value):
        if value is None:
            return None
        # A double stands for its shortest decimal, so 0.0003 is never cut to 0.0002. printf rounds its binary digits.
        exact = Decimal(repr(float(value)) if rounding == ROUND_DOWN else float(value))
        place = exact.adjusted() + 1 - digits if significant else -digits
        return str(exact.quantize(Decimal(1).scaleb(place), rounding, Context(prec=200)))

    return show


def printers():
    """Every way to print: rounded or cut, to a number of decimals or of significant digits."""
    modes = st.sampled_from([ROUND_HALF_EVEN, ROUND_HALF_UP, ROUND_DOWN])
    return st.builds(printer, st.integers(1, 20), modes, st.booleans()) | st.just(printer(0))
