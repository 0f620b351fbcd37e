"""Quality control for geogrid-encased stone columns. The names in `__all__` are the public API.

They load on first use, so that `pilebook --help` does not wait for pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pilebook import own_packages

if TYPE_CHECKING:
    from pilebook.accounts import Accounts
    from pilebook.alerts import Alerts
    from pilebook.backups import Backups
    from pilebook.calculations import calculate, calculation_sheet
    from pilebook.forms import marked_workbook, template
    from pilebook.project import Project
    from pilebook.validation import schema
    from schemas.errors import OutcomeUnknown, Problem, ReadOnly, Refusal, Unavailable
    from schemas.records.ledger import Attachment, Remedy, Source
    from schemas.results.acceptance import Acceptance, Item, Result
    from schemas.results.accounts import Account, AwaitingApproval, Forbidden, LoginNeeded, Request, Signoff
    from schemas.results.alerts import Target
    from schemas.results.backups import BackupFile, BackupStatus
    from schemas.results.cancellations import Cancellation
    from schemas.results.changes import BuiltDesign, SettingsEffect
    from schemas.results.consolidation import Implied, Prediction
    from schemas.results.design import Bay, DesignReview, Plate, Recalculation, Slip
    from schemas.results.findings import Finding
    from schemas.results.forecasts import Estimate, Forecast
    from schemas.results.forms import Form, FormChoice, FormField, FormTemplate
    from schemas.results.handover import Document, Dossier, Handover
    from schemas.results.imports import Change, FileReport, ImportRefusal, Layout, OmittedPiles, Upload
    from schemas.results.journal import Fault, Verification
    from schemas.results.lot_handover import LotHandover, LotStep
    from schemas.results.monitoring import Condition, Event, Hold, Monitoring, PointStatus, StretchAnswer
    from schemas.results.problem_groups import ProblemGroup
    from schemas.results.progress import Finish, Output, Progress, SiteProgress
    from schemas.results.quality import Clause, Defect, DefectStep, Pick, SampleItem, SamplingPlan, Trial
    from schemas.results.quantities import Figures, Quantities, SiteQuantities, Statement, Tally
    from schemas.results.reaches import Narrowing, Reach
    from schemas.results.settlement import Settlement
    from schemas.results.strength import StrengthCase, StrengthCheck, StrengthResult
    from schemas.results.unloading import Clearance, PlateCheck, StageDecision
    from schemas.wording.text import Text

__version__ = "0.1.0"

__all__ = [
    "Acceptance",
    "Account",
    "Accounts",
    "Alerts",
    "Attachment",
    "AwaitingApproval",
    "BackupFile",
    "BackupStatus",
    "Backups",
    "Bay",
    "BuiltDesign",
    "Cancellation",
    "Change",
    "Clause",
    "Clearance",
    "Condition",
    "Defect",
    "DefectStep",
    "DesignReview",
    "Document",
    "Dossier",
    "Estimate",
    "Event",
    "Fault",
    "Figures",
    "FileReport",
    "Finding",
    "Finish",
    "Forbidden",
    "Forecast",
    "Form",
    "FormChoice",
    "FormField",
    "FormTemplate",
    "Handover",
    "Hold",
    "Implied",
    "ImportRefusal",
    "Item",
    "Layout",
    "LoginNeeded",
    "LotHandover",
    "LotStep",
    "Monitoring",
    "Narrowing",
    "OmittedPiles",
    "OutcomeUnknown",
    "Output",
    "Pick",
    "Plate",
    "PlateCheck",
    "PointStatus",
    "Prediction",
    "Problem",
    "ProblemGroup",
    "Progress",
    "Project",
    "Quantities",
    "Reach",
    "ReadOnly",
    "Recalculation",
    "Refusal",
    "Remedy",
    "Request",
    "Result",
    "SampleItem",
    "SamplingPlan",
    "SettingsEffect",
    "Settlement",
    "Signoff",
    "SiteProgress",
    "SiteQuantities",
    "Slip",
    "Source",
    "StageDecision",
    "Statement",
    "StrengthCase",
    "StrengthCheck",
    "StrengthResult",
    "StretchAnswer",
    "Tally",
    "Target",
    "Text",
    "Trial",
    "Unavailable",
    "Upload",
    "Verification",
    "calculate",
    "calculation_sheet",
    "marked_workbook",
    "schema",
    "template",
]

_HOMES = (
    "schemas.wording.text",
    "schemas.errors",
    "schemas.records.ledger",
    "schemas.results.accounts",
    "schemas.results.journal",
    "schemas.results.backups",
    "schemas.results.findings",
    "schemas.results.reaches",
    "schemas.results.acceptance",
    "schemas.results.consolidation",
    "schemas.results.forms",
    "schemas.results.handover",
    "schemas.results.lot_handover",
    "schemas.results.imports",
    "schemas.results.cancellations",
    "schemas.results.monitoring",
    "schemas.results.forecasts",
    "schemas.results.alerts",
    "schemas.results.strength",
    "schemas.results.design",
    "schemas.results.changes",
    "schemas.results.quality",
    "schemas.results.quantities",
    "schemas.results.progress",
    "schemas.results.settlement",
    "schemas.results.unloading",
    "pilebook.validation",
    "pilebook.forms",
    "pilebook.calculations",
    "pilebook.project",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        own_packages.require("schemas")
        return next(getattr(module, name) for module in map(import_module, _HOMES) if hasattr(module, name))
    raise AttributeError(f"module 'pilebook' has no attribute {name!r}")
