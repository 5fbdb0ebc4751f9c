from .auditing.api import audit as audit
from .auditing.result import Audit as Audit, AuditCheck as AuditCheck
from .checking import (
    CheckResult as CheckResult,
    Finding as Finding,
    Judgement as Judgement,
    Sweep as Sweep,
    SweepResult as SweepResult,
    check_claims as check_claims,
)
from .checking.fronts.check import check_front as check_front
from .checking.fronts.scores import FrontScores as FrontScores
from .comparing.experiment import compare as compare
from .comparing.results import Comparison as Comparison
from .designs.feasibility import is_feasible as is_feasible
from .designs.repair import repair as repair, repair_design as repair_design
from .errors import (
    ArapError as ArapError,
    InputError as InputError,
    MissingDependencyError as MissingDependencyError,
    NotCheckedError as NotCheckedError,
    SolverError as SolverError,
)
from .files.catalogue import BundledModel as BundledModel, catalogue as catalogue
from .files.certificates import check_certificate as check_certificate
from .files.claims import (
    Claim as Claim,
    Improvement as Improvement,
    Printed as Printed,
    PrintedDesign as PrintedDesign,
    ResourceFigure as ResourceFigure,
    Skipped as Skipped,
    Unreadable as Unreadable,
    read_claims as read_claims,
)
from .files.instances import (
    convert_instance as convert_instance,
    load_instance as load_instance,
    save_instance as save_instance,
    write_starter as write_starter,
)
from .files.limited_check import check_certificate_text as check_certificate_text
from .formulation.export import Export as Export, export_model as export_model
from .formulation.model import (
    build_model as build_model,
    read_design as read_design,
    read_point as read_point,
    set_design as set_design,
    unavailability_of as unavailability_of,
)
from .heuristics.ga import GA as GA
from .heuristics.ipso import IPSO as IPSO
from .heuristics.loading import load_heuristic as load_heuristic
from .heuristics.protocol import (
    Heuristic as Heuristic,
    OutOfEvaluations as OutOfEvaluations,
    Problem as Problem,
    Scores as Scores,
)
from .heuristics.pymoo_adapter import PymooGA as PymooGA, run_pymoo as run_pymoo, run_pymoo_front as run_pymoo_front
from .heuristics.run import Run as Run, run_heuristic as run_heuristic
from .heuristics.scipy_adapter import ScipyDE as ScipyDE, run_scipy_de as run_scipy_de
from .problem.batches import Figures as Figures, evaluate_designs as evaluate_designs
from .problem.component import Component as Component
from .problem.design import Design as Design
from .problem.evaluation import (
    Batch as Batch,
    Evaluation as Evaluation,
    evaluate as evaluate,
    evaluate_batch as evaluate_batch,
)
from .problem.instance import Instance as Instance
from .problem.limits import Limits as Limits, NamedLimits as NamedLimits
from .problem.options import Option as Option
from .problem.schema import (
    instance_from_dict as instance_from_dict,
    instance_to_dict as instance_to_dict,
    with_overrides as with_overrides,
)
from .problem.subsystem import NonRepairable as NonRepairable, Repairable as Repairable, Subsystem as Subsystem
from .problem.values import CountRange as CountRange, Range as Range
from .proof import CertificateCheck as CertificateCheck
from .reading import Reading as Reading
from .report.campaign.folder import write_campaign as write_campaign
from .report.check.files import write_check_report as write_check_report
from .report.compare.folder import write_comparison as write_comparison
from .report.design.page import write_design_page as write_design_page
from .report.front.files import write_front as write_front
from .report.notebook import notebook_html as notebook_html
from .solvers.api import optimise_rates as optimise_rates, solve as solve, sweep as sweep
from .solvers.registry import SolverInfo as SolverInfo, installed_solvers as installed_solvers
from .solvers.solution import Solution as Solution
from .solvers.tradeoff.front import front as front
from .solvers.tradeoff.least_use import LeastUse as LeastUse
from .solvers.tradeoff.proven_front import Front as Front, FrontPoint as FrontPoint
from .solvers.tradeoff.proven_surface import Surface as Surface, SurfacePoint as SurfacePoint
from .solvers.tradeoff.target import least_use as least_use
from .suites.campaign.experiment import run_campaign as run_campaign
from .suites.campaign.results import Campaign as Campaign
from .suites.catalogue_family import CatalogueFamily as CatalogueFamily
from .suites.families import draw_instance as draw_instance
from .suites.folder import Suite as Suite
from .suites.generate import generate as generate
from .suites.multi_state_family import MultiStateFamily as MultiStateFamily
from .suites.paper_family import Family as Family
from .version import __version__ as __version__
