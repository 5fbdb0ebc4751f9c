# Checking a certificate.
from .checker import check_certificate_text as check_certificate_text, check_with_effort as check_with_effort
from .comparison import same_problem as same_problem
from .effort import Effort as Effort
from .outcome import CertificateCheck as CertificateCheck
from .reading import Rejected as Rejected, parse as parse

# isort: split
# The model and its arithmetic, for exact verdicts on designs and claims.
from .arithmetic import (
    Number as Number,
    Undefined as Undefined,
    double_below as double_below,
    finite as finite,
    precision as precision,
    total as total,
)
from .component import AXES as AXES, Component as Component, Life as Life
from .delivery import Demand as Demand, Spread as Spread
from .design import Fitted as Fitted
from .diagram import ROOT as ROOT, Diagram as Diagram
from .formula import (
    NUMBERS as NUMBERS,
    Formula as Formula,
    evaluate as evaluate,
    is_open as is_open,
    names_in as names_in,
    substitute as substitute,
)
from .intervals import INTERVALS as INTERVALS, Interval as Interval, hull as hull
from .jets import JETS as JETS, Jet as Jet, rate_jets as rate_jets
from .model import Model as Model
from .options import FixedOptions as FixedOptions
from .posynomial import as_posynomial as as_posynomial
from .rated import Box as Box, RatedOption as RatedOption, RatedType as RatedType
from .subsystem import Subsystem as Subsystem
from .units import in_units as in_units
from .version_1.system import LIMITS as LIMITS, Choice as Choice, System as System

# isort: split
# For solvers alone: what the searches share with the checker.
from .arithmetic import rational_below as rational_below
from .blocks import Block as Block, Vote as Vote, subsystems_in as subsystems_in
from .checker import FORMAT as FORMAT
from .diagram import DOWN as DOWN, UP as UP
from .dominance import undominated as undominated
from .flow.outlook import MOST_ENTRIES as MOST_ENTRIES, Outlook as Outlook
from .flow.prover import MOST_PLACES as MOST_PLACES
from .flow.stages import Chain as Chain, Stage as Stage, StageItem as StageItem
from .flow.walk import (
    ANY_DESIGN as ANY_DESIGN,
    FlowWalk as FlowWalk,
    Partial as Partial,
    unavailability_of as unavailability_of,
)
from .network import Network as Network
from .options import Option as Option
from .rated import NOTHING_SHOWN as NOTHING_SHOWN
from .reading import exact as exact
from .search.branches import LEAF as LEAF, STEPS_A_NODE as STEPS_A_NODE, STEPS_A_POINT as STEPS_A_POINT
from .search.curves import Curve as Curve, Piece as Piece
from .search.hulls import lower_hull as lower_hull
from .search.items import (
    LOG_BITS as LOG_BITS,
    MOST_DOWN as MOST_DOWN,
    NO_RATES as NO_RATES,
    Item as Item,
    point as point,
)
from .search.modules import failing_states as failing_states
from .search.nesting import Gate as Gate, Nesting as Nesting
from .search.node import Entry as Entry, Node as Node
from .search.objectives import SeriesLoss as SeriesLoss, entry_of as entry_of, unit_prices as unit_prices
from .search.priced_nesting import priced_choices as priced_choices
from .search.prover import STEPS as STEPS, SWITCHES as SWITCHES, Prover as Prover
from .search.space import Merger as Merger, Space as Space
from .search.stages import State as State, surviving_designs as surviving_designs
from .search.symmetry import are_interchangeable as are_interchangeable
from .search.walk import MOST_FLOORS as MOST_FLOORS, Prefix as Prefix, Walk as Walk
from .settings import least_version as least_version
from .tradeoff.front import TIED_UNAVAILABILITY as TIED_UNAVAILABILITY, TIED_USE as TIED_USE
from .tradeoff.front_stages import StepsLoss as StepsLoss, items_of as items_of
from .tradeoff.points import Point as Point, PointReader as PointReader, capacities_below as capacities_below
from .tradeoff.surface import Figures as Figures, unbeaten_points as unbeaten_points
from .tradeoff.unbeaten import unbeaten_designs as unbeaten_designs
from .tradeoff.variants import with_free_resource as with_free_resource
from .units import Units as Units
from .version_1.power_laws import PowerLawSystem as PowerLawSystem
from .version_1.system import CountSystem as CountSystem, monomial as monomial
from .version_1.tables import Table as Table
from .version_1.tree import Tree as Tree
