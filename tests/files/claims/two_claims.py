"""Two claims about one instance, in each layout, with the digits that they must be read as."""

from decimal import Decimal

from arap_verify.files.claims import Claim
from arap_verify.files.instances import load_instance
from tests.file_forms import joined, rows_of

MIXED = load_instance("mixed-4")  # S1 and S4 are non-repairable, S8 and S10 repairable
HEADER = "label,budget,claimed,n1,n2,n3,n4,lambda1,lambda2,lambda3,lambda4,mu3,mu4"
FIRST = "Rémy,600,0.9975,3,4,1,2,0.001,0.002,0.0004,0.0021,0.68,0.595"
SECOND = "GA 2,700.5,0.9981,2,2,2,1,0.0011,0.0012,0.0013,0.0014,0.51,0.52"
SHAPES = {
    "a claim in each row": f"{HEADER}\n{FIRST}\n{SECOND}\n",
    "a claim in each column": joined(zip(*rows_of(f"{HEADER}\n{FIRST}\n{SECOND}"), strict=True)),
    "vectors": """Algorithm,Budget,Availability,N,LAMBDA,Mu
Rémy,600,0.9975,"(3, 4, 1, 2)","(0.001, 0.002, 0.0004, 0.0021)","(-, -, 0.68, 0.595)"
GA 2,700.5,0.9981,2 2 2 1,[0.0011 0.0012 0.0013 0.0014],"(0.51, 0.52)"
""",
    "vectors in columns": """Parameter,Rémy,GA 2
budget,600,700.5
n,"(3, 4, 1, 2)","(2,2,2,1)"
lambda,"(0.001, 0.002, 0.0004, 0.0021)","(0.0011,0.0012,0.0013,0.0014)"
mu3,0.68,0.51
mu4,0.595,0.52
A,0.9975,0.9981
""",
    "subsystems across": """label,Rémy
budget,600
,Sub.1,Sub.2,Sub.3,Sub.4
n,3,4,1,2
lambda,0.001,0.002,0.0004,0.0021
µ,-,-,0.68,0.595
claimed,0.9975
label,GA 2
budget,700.5
Subsystem,S10,S8,S4,S1
n,1,2,2,2
lambda,0.0014,0.0013,0.0012,0.0011
mu,0.52,0.51,,
claimed,0.9981
""",
    "subsystems across, figures beside": """Method,Variable,1,2,3,4,Budget,Availability
Rémy,n,3,4,1,2,600,0.9975
,lambda,0.001,0.002,0.0004,0.0021,,
,mu,-,-,0.68,0.595,,
GA 2,n,2,2,2,1,700.5,0.9981
,lambda,0.0011,0.0012,0.0013,0.0014,,
,mu,-,-,0.51,0.52,,
""",
    "subsystems down": """label,subsystem,n,lambda,mu,budget,claimed
Rémy,S1,3,0.001,-,600,0.9975
,S4,4,0.002,-,,
,S8,1,0.0004,0.68,,
,S10,2,0.0021,0.595,,
GA 2,1,2,0.0011,,700.5,0.9981
GA 2,2,2,0.0012,,700.5,0.9981
GA 2,4,1,0.0014,0.52,700.5,0.9981
GA 2,3,2,0.0013,0.51,700.5,0.9981
""",
}
EXPECTED = [
    [label, *((Decimal(text), Decimal(1).scaleb(Decimal(text).as_tuple().exponent)) for text in numbers)]
    for label, *numbers in rows_of(f"{FIRST}\n{SECOND}")
]


def digits(claim):
    """The label, and each number's value and last digit, in the order of HEADER."""
    assert isinstance(claim, Claim), str(claim)
    design = claim.design
    assert design.repair_rates[:2] == design.reliabilities[:2] == (None, None)
    numbers = [claim.budget, claim.claimed, *design.counts, *design.failure_rates, *design.repair_rates[2:]]
    return [claim.label, *((number.value, number.unit) for number in numbers)]
