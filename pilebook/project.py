"""The Project object: what the command line, the dashboard and users' programs all call.

It defines the public methods and does none of their work: each hands its call to a service in `pilebook.services`.
"""

from pilebook import own_packages

own_packages.require("schemas", "data", "qc", "monitoring")

import datetime as dt
import os
import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import pandas as pd

from data.db import backups, store
from data.db.backends import locate
from data.importing.file_collection import FileLike
from pilebook.accounts import Accounts
from pilebook.alerts import Alerts
from pilebook.backups import Backups
from pilebook.services import arguments
from pilebook.services.approvals import ApprovalService
from pilebook.services.attachments import AttachmentService
from pilebook.services.backup import BackupService
from pilebook.services.changes import ChangeService
from pilebook.services.clauses import ClauseService
from pilebook.services.closing import ClosingService
from pilebook.services.day_sheets import DaySheetService
from pilebook.services.defects import DefectService
from pilebook.services.design import DesignService
from pilebook.services.document_numbers import DocumentNumberService
from pilebook.services.documents import DocumentService, Format
from pilebook.services.dossiers import DossierService
from pilebook.services.doubts import DoubtService
from pilebook.services.form_templates import FormTemplateService
from pilebook.services.holds import HoldService
from pilebook.services.lot_filters import named_in_lot
from pilebook.services.lot_handovers import Day, LotHandoverService
from pilebook.services.monitoring import MonitoringService, When
from pilebook.services.narrowing import NarrowingService
from pilebook.services.papers import PaperService
from pilebook.services.piles import PileService
from pilebook.services.places import PlaceService
from pilebook.services.progress import ProgressService
from pilebook.services.quantities import QuantityService
from pilebook.services.records import RecordService
from pilebook.services.remedies import RemedyService
from pilebook.services.sampling import SamplingService
from pilebook.services.schedule_fit import ScheduleFitService
from pilebook.services.session import Session
from pilebook.services.settings import SettingsService
from pilebook.services.settlement import SettlementService
from pilebook.services.signoffs import SignoffService
from pilebook.services.sites import SiteService
from pilebook.services.strength import StrengthService
from pilebook.services.trial import TrialService
from pilebook.services.unloading import UnloadingService
from pilebook.services.verdicts import VerdictService
from schemas.clock import computer_zone
from schemas.records.ledger import Attachment
from schemas.results.acceptance import Acceptance
from schemas.results.accounts import Account, Request, Signoff
from schemas.results.cancellations import Cancellation
from schemas.results.changes import BuiltDesign, SettingsEffect
from schemas.results.design import DesignReview
from schemas.results.findings import Finding
from schemas.results.forecasts import Forecast
from schemas.results.forms import Form, FormField, FormTemplate
from schemas.results.handover import Dossier, Handover
from schemas.results.imports import Change, DateOrder, FileReport, Layout, Upload
from schemas.results.journal import Verification
from schemas.results.lot_handover import LotHandover
from schemas.results.monitoring import Monitoring
from schemas.results.progress import Progress
from schemas.results.quality import Clause, Defect, Measure, SamplingPlan, Sort, StepName, Trial
from schemas.results.quantities import Quantities, Statement
from schemas.results.reaches import Narrowing
from schemas.results.settlement import Settlement
from schemas.results.strength import StrengthCheck
from schemas.results.unloading import Clearance, StageDecision
from schemas.settings.project import Settings
from schemas.wording.text import Lang, Text

if TYPE_CHECKING:
    from pilebook.services.imports import ImportService


class Project:
    """A project: its settings, its records, and what follows from them.

    Every method that stores something does so whole or not at all, in the name of `actor`.
    A request that cannot be carried out raises `Refusal`. `site` may be left out when the project has one site.
    Where a method names piles, `lot` says whose numbers they are.
    With accounts each call checks the login and the role, and `by`, `approved_by` and `checked_by` are the account's name.
    """

    def __init__(
        self,
        path: str | os.PathLike[str] = ".",
        *,
        actor: str | None = None,
        user: str | None = None,
        password: str | None = None,
        token: str | None = None,
    ) -> None:
        """Open a project by its folder or its postgresql:// URL.

        One that has accounts needs `user` and `password`, or a `token`, and acts in that name.
        Otherwise it acts as `actor`, which defaults to the operating system's user.
        """
        self._session = Session(path, actor=actor, user=user, password=password, token=token)
        database = self._session.unguarded_store.database
        self.path: Path | None = database.folder
        self.location: str = database.shown

    @classmethod
    def create(
        cls, path: str | os.PathLike[str], settings: arguments.SettingsLike, *, actor: str | None = None
    ) -> "Project":
        """Start a project in a folder or an empty PostgreSQL database, from a TOML file or a mapping of the same shape.

        Settings that name no `time_zone` get this computer's.
        """
        database, actor = locate(path), arguments.actor(actor)
        checked = arguments.read_settings(settings).with_time_zone(computer_zone())
        with store.create(database) as repository:
            # No two projects then share a head.
            repository.add_settings(repository.add_change(actor, "init", {"id": uuid.uuid4().hex}), checked)
        return cls(path, actor=actor)

    @staticmethod
    def exists(path: str | os.PathLike[str]) -> bool:
        """Whether a folder or a database holds a project."""
        return store.exists(locate(path))

    @classmethod
    def restore(cls, backup: str | os.PathLike[str], path: str | os.PathLike[str]) -> Self:
        """Fill an empty folder or PostgreSQL database from a backup, and verify it. It never overwrites. The project comes back not logged in."""
        backups.restore(Path(backup), locate(path))
        project = cls(path)
        project.verify()
        return project

    @property
    def actor(self) -> str:
        """The name that changes are stored under."""
        return self._session.actor

    @actor.setter
    def actor(self, name: str) -> None:
        self._session.actor = name

    @property
    def account(self) -> Account | None:
        """Who is logged in; None in a project without accounts."""
        return self._session.account

    def may(self, action: str) -> bool:
        """Whether the account's role allows an action, by its id in the table of roles.

        In a read-only project only backing up is allowed.
        """
        return self._session.may(action)

    @property
    def read_only(self) -> bool:
        """Whether its file, its folder or its database could not be written when it was opened. Every change then raises `ReadOnly`."""
        return self._session.read_only

    @property
    def accounts(self) -> Accounts:
        """The people and tokens that may use the project."""
        return Accounts(self._session)

    @property
    def alerts(self) -> Alerts:
        """Where monitoring alerts go, and the means to send them."""
        return Alerts(self._session.unguarded_store, self._session.require)

    @property
    def backups(self) -> Backups:
        """Where the automatic backups go, and how they stand."""
        return Backups(self._session)

    @property
    def settings(self) -> Settings:
        """The current settings. `settings.to_dict()` gives them in the shape that `configure` takes."""
        return self._session.settings

    # Settings

    def preview_settings(self, settings: arguments.SettingsLike) -> list[Text]:
        """The failures that these settings would remove. Nothing is stored."""
        return SettingsService(self._session).preview_settings(settings)

    def settings_effects(self, settings: arguments.SettingsLike) -> list[SettingsEffect]:
        """What these settings would do to each site that they edit: which piles get another design, and which fail. Nothing is stored."""
        return ChangeService(self._session).settings_effects(settings)

    def built_designs(self, site: str | None = None, *, lot: str | None = None) -> list[BuiltDesign]:
        """Each design of a site or of one `lot`, the original or a change's, with the piles that were built to it."""
        return ChangeService(self._session).built_designs(site, lot=lot)

    def configure(self, settings: arguments.SettingsLike, *, reason: str | None = None) -> int | None:
        """Store a new version of the settings and return its change number; None if nothing differs.

        Settings that name no `time_zone` keep the present one.
        With accounts only a supervisor does so at once. Anyone else's is kept as a request, and raises `AwaitingApproval`.
        """
        return SettingsService(self._session).configure(settings, reason=reason)

    def schedule_warnings(self, settings: arguments.SettingsLike) -> list[Text]:
        """Each new way in which a stored schedule would not fit these settings. Nothing is stored."""
        return ScheduleFitService(self._session).schedule_warnings(settings)

    def rename_site(
        self, site: str, new_id: str | None = None, *, name: str | None = None, reason: str | None = None
    ) -> int | None:
        """Give a site another id, another name or both, as `configure` would. All that it holds follows it.

        Its former id still finds it, in calls and in files, and no other site may take that. `undo` renames it back.
        """
        return SiteService(self._session).rename_site(site, new_id, name=name, reason=reason)

    def site_holdings(self, site: str | None = None) -> list[Text]:
        """Each sort of record, decision or document that stands on a site, with its count. An empty site has none."""
        return SiteService(self._session).site_holdings(site)

    def remove_site(self, site: str, *, reason: str | None = None) -> int | None:
        """Remove an empty site, as `configure` would. The refusal for any other says what it holds."""
        return SiteService(self._session).remove_site(site, reason=reason)

    # Importing

    def _imports(self) -> "ImportService":
        """The reader is slow to load, so its service loads only when a file is imported."""
        from pilebook.services.imports import ImportService

        return ImportService(self._session)

    def import_files(
        self,
        *files: FileLike,
        kind: str | None = None,
        site: str | None = None,
        mapping: Mapping[str, str] | None = None,
        layouts: Mapping[str, Layout] | None = None,
        dates: DateOrder | None = None,
        layers: Iterable[str] = (),
        settlement: Literal["positive", "negative"] | None = None,
        revise: str | None = None,
        remember: bool = False,
        dry_run: bool = False,
        papers: Iterable[FileLike] = (),
        lot: str | None = None,
        alignment: str | None = None,
    ) -> list[FileReport]:
        """Import files, folders or zips, each file whole or not at all.

        `mapping` sends a heading (or a column's number, as "#3") to a standard column, to one with a unit
        ("depth_m:cm"), or to "-" to leave it out; {"pile": "=P7"} fills a column that the file lacks. `layouts` does the same for single tables, by the `layout` of each of a report's `sheets`.
        `remember` keeps either for later files with the same headings. `layers` are those of a DXF plan that hold the piles.
        `alignment` names the centreline in a LandXML file that has several.
        `settlement` says which sign a sheet of readings gives to downward movement.
        `revise` is the reason for changing stored values, or for emptying one with (clear). A dry run reports the same and stores nothing.
        `papers` are photos or scans to keep with each of the files, as `keep_papers` does.
        `lot` is the one whose piles the files name, where they do not say and the numbers start again in each lot.
        If any file is refused the others are still stored, and `ImportRefusal` carries every report.
        So it is with a file that removes a failure or alters a limit, which waits for a supervisor as a request.
        """
        return self._imports().import_files(
            *files,
            kind=kind,
            site=site,
            mapping=mapping,
            layouts=layouts,
            dates=dates,
            layers=layers,
            alignment=alignment,
            settlement=settlement,
            revise=revise,
            remember=remember,
            dry_run=dry_run,
            papers=papers,
            lot=lot,
        )

    def keep_papers(self, imports: int | Iterable[int], *files: FileLike) -> list[str]:
        """Keep JPEG, PNG or PDF copies of a signed paper with imports, given by change number, and return the names of those that are new.

        They go into the dossier with those records, which for rig logs is item 5. `undo` withdraws one.
        """
        return PaperService(self._session).keep_papers(imports, *files)

    def papers(self, site: str | None = None, *, pile: str | None = None) -> list[Attachment]:
        """The signed papers of the imports that stand: of all sites, of one, or only of the imports that name a `pile`."""
        return PaperService(self._session).papers(site, pile=pile)

    def generate_schedule(
        self,
        site: str | None = None,
        *,
        left_m: float,
        right_m: float,
        origin: tuple[float, float, float] | None = None,
        prefix: str = "P",
        dry_run: bool = False,
    ) -> FileReport:
        """Lay out the site's pattern from `left_m` left of the centreline to `right_m` right of it, as its schedule.

        Piles are named by row and place, as P012-05. A zone that has a `chainage` gets its own pattern and spacing.
        Coordinates follow the site's stored centreline. `origin` takes a straight one instead: its north, east and bearing
        in degrees at the site's start. With neither, the schedule has no coordinates.
        """
        return self._imports().generate_schedule(
            site, left_m=left_m, right_m=right_m, origin=origin, prefix=prefix, dry_run=dry_run
        )

    def cancel_piles(
        self,
        piles: str | Iterable[str],
        *,
        change_ref: str | None = None,
        reason: str | None = None,
        site: str | None = None,
        close_findings: bool = False,
        dry_run: bool = False,
        lot: str | None = None,
    ) -> Cancellation:
        """Mark scheduled piles as cancelled by the change notice `change_ref`, which only a replaced pile may lack.

        If that would close an open failure or doubt it is refused, naming them, unless `close_findings` is true.
        It is a revision of the schedule, so anyone's but a supervisor's raises `AwaitingApproval`, and `undo` withdraws it.
        """
        from pilebook.services.cancellations import CancellationService

        site, piles = named_in_lot(self._session, site, lot, piles)
        return CancellationService(self._session).cancel_piles(
            piles, change_ref=change_ref, reason=reason, site=site, close_findings=close_findings, dry_run=dry_run
        )

    def restore_piles(
        self,
        piles: str | Iterable[str],
        *,
        reason: str,
        site: str | None = None,
        dry_run: bool = False,
        lot: str | None = None,
    ) -> Cancellation:
        """Give cancelled piles the status and the change notice that they had before. What cancelling closed opens again."""
        from pilebook.services.cancellations import CancellationService

        site, piles = named_in_lot(self._session, site, lot, piles)
        return CancellationService(self._session).restore_piles(piles, reason=reason, site=site, dry_run=dry_run)

    def map_column(
        self, heading: str, column: str, *, site: str | None = None, revise: str | None = None
    ) -> list[FileReport]:
        """Read an unread column from the stored files that have it, as `column`, and remember that for their layout.

        `column` is written as in the `mapping` of `import_files`. No other value is taken from the files again.
        """
        return self._imports().map_column(heading, column, site=site, revise=revise)

    def unread_imports(self, site: str | None = None) -> list[Change]:
        """The site's imports of rig logs in storage format 0001, which read no remarks, levels or design lengths, and asked nothing."""
        return self._imports().unread_imports(site)

    def read_again(self, site: str | None = None) -> list[FileReport]:
        """Read the stored files of the `unread_imports` as they would be read today. Later corrections stay as they are."""
        return self._imports().read_again(site)

    # What is stored

    def records(self, kind: str, site: str | None = None, *, lot: str | None = None) -> pd.DataFrame:
        """The current records of one kind in the standard columns: those of one `lot`, of one site, or of all.

        A range, a bound or a word leaves its number blank. Its text is in a last column, `written`: {"dwell_s": "30~45"}.
        """
        return RecordService(self._session).records(kind, site, lot=lot)

    def export(
        self,
        kind: str,
        site: str | None = None,
        *,
        format: Literal["xlsx", "csv"] = "xlsx",
        lang: Lang | None = None,
        lot: str | None = None,
    ) -> bytes:
        """`records` as a file that imports again unchanged. With `lang` it has words in place of column names and codes."""
        return RecordService(self._session).export(kind, site, format=format, lang=lang, lot=lot)

    @property
    def head(self) -> str:
        """The journal's head, such as #12-3fa9…, which stands for everything stored so far. Documents print it."""
        return RecordService(self._session).head

    def history(self) -> list[Change]:
        """Who did what and when, oldest first."""
        return RecordService(self._session).history()

    def original(self, change: int) -> Upload:
        """The file that came with a change, byte for byte."""
        return RecordService(self._session).original(change)

    # Findings, verdicts, and the decisions that answer them

    def check(self, site: str | None = None, *, lot: str | None = None) -> list[Finding]:
        """The findings on the construction records of one site or of all: logs, lifts, materials, sleeves, tubes and the trial.

        It does not cover tests. A failed load test, probe or inspection is no finding here, and neither is a hold, so
        having no `open` finding does not show that the work complies. `accept` gives that verdict.
        With `lot`, only those that bear on that lot.
        """
        return VerdictService(self._session).check(site, lot=lot)

    def accept(self, site: str | None = None, *, lot: str | None = None) -> list[Acceptance]:
        """The verdict for one site or for each, from the tests of table 5.4.3, the findings, holds and open problems.

        With `lot`, the list has that lot's verdict alone.
        """
        return VerdictService(self._session).accept(site, lot=lot)

    def remedy(
        self,
        subjects: str | Iterable[str],
        *,
        rule: str,
        date: dt.date | str,
        action: str,
        approved_by: str | None = None,
        site: str | None = None,
        concession: bool = False,
        lot: str | None = None,
    ) -> list[Text]:
        """Record a treatment of piles, cushion spots, batches, rigs or layers of fill, and return advice on what is still to do.

        `rule` is a rule's id or an acceptance item. In a `concession` the designer accepts the work as it is.
        It covers only what is wrong now. Any other remedy for a pile is work on it, and restarts its waiting time.
        """
        site, subjects = named_in_lot(self._session, site, lot, subjects)
        return RemedyService(self._session).remedy(
            subjects, rule=rule, date=date, action=action, approved_by=approved_by, site=site, concession=concession
        )

    def doubts(self, site: str | None = None, *, lot: str | None = None) -> list[Finding]:
        """What waits for an answer, in one `lot`, on one site or on all: open doubts, other remarks that are not routine, and notes of failures that were removed."""
        return DoubtService(self._session).doubts(site, lot=lot)

    def answer(
        self,
        subjects: str | Iterable[str],
        *,
        rule: str,
        reason: str,
        by: str | None = None,
        site: str | None = None,
        lot: str | None = None,
    ) -> int:
        """Record a supervisor's decision that these `doubts` need no correction, and return the change's number.

        It covers them only as they now stand. A column is thereby dismissed for every file of its layout, on every site.
        """
        site, subjects = named_in_lot(self._session, site, lot, subjects)
        return DoubtService(self._session).answer(subjects, rule=rule, reason=reason, by=by, site=site)

    def preview_undo(self, change: int) -> list[Text]:
        """What undoing a change would remove, keep and reopen. Nothing is stored."""
        return ApprovalService(self._session).preview_undo(change)

    def undo(self, change: int, *, reason: str) -> int:
        """Withdraw an import, a remedy, an answer, an attachment, a plan, a confirmation, a step or a sign-off, and return the undo's own number.

        It stays in the history, and rows that another standing file also holds stay on record.
        With accounts, one that removes a failure, a doubt or a `missing` finding raises `AwaitingApproval`, unless a supervisor asks.
        """
        return ApprovalService(self._session).undo(change, reason=reason)

    def requests(self) -> list[Request]:
        """What has been put to the supervisor, oldest first."""
        return ApprovalService(self._session).requests()

    def approve(self, request: int, *, note: str | None = None) -> int:
        """Carry out a request in the name of who asked, and return the approval's change number.

        It is refused if it would now have other effects than those listed. An import or an undo that no longer
        has any that need approval is carried out.
        """
        return ApprovalService(self._session).approve(request, note=note)

    def decline(self, request: int, *, reason: str) -> int:
        """Turn a request down, and return the change's number. The request and its file stay in the history."""
        return ApprovalService(self._session).decline(request, reason=reason)

    # The trial, sampling, clauses and quality problems

    def trial(self, site: str | None = None) -> Trial:
        """Whether the site's trial piles have passed, and the process ranges that they suggest."""
        return TrialService(self._session).trial(site)

    def confirm_ranges(
        self,
        site: str | None = None,
        *,
        by: str | None = None,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        reason: str | None = None,
    ) -> int | None:
        """Make the trial's ranges govern the logs, as new settings. `ranges` replaces some of those proposed."""
        return TrialService(self._session).confirm_ranges(site, by=by, ranges=ranges, reason=reason)

    def piles_of_batch(self, batch: str, site: str | None = None, *, lot: str | None = None) -> list[str]:
        """The piles whose logs name a batch of material."""
        return PileService(self._session).piles_of_batch(batch, site, lot=lot)

    def pile_places(self, site: str | None = None, *, lot: str | None = None) -> pd.DataFrame:
        """Where each pile stands: its `chainage`, `station_m`, `offset_m`, coordinates, `lot` and `zone`.

        `placed_by` is schedule, coordinates (along the centreline) or replaced, and is blank if the pile has no chainage.
        """
        return PlaceService(self._session).pile_places(site, lot=lot)

    def export_pile_places(
        self,
        site: str | None = None,
        *,
        lot: str | None = None,
        format: Literal["xlsx", "csv"] = "xlsx",
        lang: Lang = "zh",
    ) -> bytes:
        """`pile_places` as a spreadsheet."""
        return PlaceService(self._session).export_pile_places(site, lot=lot, format=format, lang=lang)

    def fresh_piles(self, site: str | None = None, *, at: dt.datetime | str | None = None) -> dict[str, dt.datetime]:
        """The piles that heavy plant must keep 1 m from (4.5.6), each with the time until which it must."""
        return PileService(self._session).fresh_piles(site, at=at)

    def sample(
        self,
        site: str | None = None,
        *,
        seed: int = 0,
        so_far: bool = False,
        issue: bool = False,
        lot: str | None = None,
    ) -> SamplingPlan:
        """Which piles to test, on a site or in one `lot`. With `so_far`, only the share of those built yet. `issue` records the picks, which then stay."""
        return SamplingService(self._session).sample(site, seed=seed, so_far=so_far, issue=issue, lot=lot)

    def sample_workbook(self, plan: SamplingPlan, *, lang: Lang = "en") -> bytes:
        """A plan as xlsx, to take on site."""
        return SamplingService(self._session).sample_workbook(plan, lang=lang)

    def clauses(self, site: str | None = None) -> list[Clause]:
        """The clauses that no record can show. Each must be confirmed before the handover is ready."""
        return ClauseService(self._session).clauses(site)

    def confirm(
        self, clauses: str | Iterable[str], *, by: str | None = None, site: str | None = None, note: str | None = None
    ) -> int:
        """Record that a person vouches for these clauses, and return the change's number."""
        return ClauseService(self._session).confirm(clauses, by=by, site=site, note=note)

    def defects(self, site: str | None = None, *, lot: str | None = None) -> list[Defect]:
        """The register of quality problems, of one `lot`, of one site or of all."""
        return DefectService(self._session).defects(site, lot=lot)

    def notice(
        self,
        subjects: str | Iterable[str],
        *,
        text: str,
        by: str | None = None,
        rule: str | None = None,
        site: str | None = None,
        date: dt.date | str | None = None,
        lot: str | None = None,
        to: str | None = None,
        reply_by: dt.date | str | None = None,
    ) -> Defect:
        """Open one problem for these piles, spots, batches or rigs: for their failures of one `rule`, or else for all their failures.

        The rule "other" is for a defect of piles that no record shows. The notice is `to` the contractor unless another
        is named, and `reply_by` is the last day for the reply.
        """
        site, subjects = named_in_lot(self._session, site, lot, subjects)
        return DefectService(self._session).notice(
            subjects, text=text, by=by, rule=rule, site=site, date=date, to=to, reply_by=reply_by
        )

    def advance(
        self,
        numbers: int | Iterable[int],
        step: StepName,
        *,
        text: str,
        by: str | None = None,
        measure: Measure | None = None,
        site: str | None = None,
        date: dt.date | str | None = None,
    ) -> list[Defect]:
        """Take the next step of one or more problems: cause, plan (with its `measure`), confirm, treat, reinspect or close."""
        return DefectService(self._session).advance(
            numbers, step, text=text, by=by, measure=measure, site=site, date=date
        )

    def add_photos(
        self, numbers: int | Iterable[int], *files: FileLike, text: str = "", site: str | None = None
    ) -> None:
        """Keep JPEG or PNG photos with one or more problems."""
        DefectService(self._session).add_photos(numbers, *files, text=text, site=site)

    # A lot's intermediate handover

    def lot_handovers(self, site: str | None = None, *, lot: str | None = None) -> list[LotHandover]:
        """Where each lot stands between the contractor and the supervisor: the lots of all sites, of one, or one `lot`."""
        return LotHandoverService(self._session).lot_handovers(site, lot=lot)

    def request_lot(
        self, lot: str, site: str | None = None, *, by: str | None = None, date: Day = None, note: str | None = None
    ) -> LotHandover:
        """Record the contractor's request for a lot's inspection. It may be made while the lot `lacks` things, such as tests.

        `date` is that of a paper which was signed earlier. It is today if left out.
        """
        return LotHandoverService(self._session).take_step("request", lot, site, by=by, date=date, text=note)

    def accept_lot(
        self,
        lot: str,
        site: str | None = None,
        *,
        by: str | None = None,
        date: Day = None,
        note: str | None = None,
        head: str | None = None,
    ) -> LotHandover:
        """Record the supervisor's acceptance of a lot's piles, which releases its cushion. Its `piles_verdict` must be accepted.

        `date` may not be before the request, or before the work and the tests that it rests on.
        `head` is the state of the records that the supervisor looked at; if the lot's have changed since, it is refused.
        """
        return LotHandoverService(self._session).take_step("accept", lot, site, by=by, date=date, text=note, head=head)

    def return_lot(
        self, lot: str, site: str | None = None, *, reason: str, by: str | None = None, date: Day = None
    ) -> LotHandover:
        """Record that the supervisor sends a lot back. The contractor may then request its inspection again."""
        return LotHandoverService(self._session).take_step("return", lot, site, by=by, date=date, text=reason)

    def lot_sheet(self, lot: str, site: str | None = None, *, format: Format = "pdf", lang: Lang = "zh") -> bytes:
        """A lot's intermediate handover sheet. It is marked as a draft unless the lot is `fit_to_sign`."""
        return DocumentService(self._session).lot_sheet(lot, site, format=format, lang=lang)

    # Quantities and their statements

    def quantities(
        self, site: str | None = None, *, start: Day = None, end: Day = None, lot: str | None = None
    ) -> Quantities:
        """What was built before, in and to the end of a period, and what is held back and payable: on one site or on all.

        The period runs from the day after the last statement, or from the first pile, to today, unless its days are given.
        """
        return QuantityService(self._session).quantities(site, start=start, end=end, lot=lot)

    def issue_statement(
        self,
        site: str | None = None,
        *,
        end: dt.date | str,
        start: Day = None,
        lot: str | None = None,
        by: str | None = None,
        note: str | None = None,
        checked: str | None = None,
        seen: Quantities | None = None,
    ) -> Statement:
        """Record a period's `quantities` as the next statement of one site or of all. `undo` withdraws the latest.

        It is refused for a `lot`, for days that have a statement or have not come, if it would pass over earlier piles, and
        if the quantities are not those that were `seen`. If they have `queries`, say in `checked` why they are right.
        """
        service = QuantityService(self._session)
        return service.issue_statement(
            site, start=start, end=end, lot=lot, by=by, note=note, checked=checked, seen=seen
        )

    def statements(self, site: str | None = None) -> list[Statement]:
        """Every statement that has been issued, oldest first, with those that were withdrawn."""
        return QuantityService(self._session).statements(site)

    def statement(self, number: int | None = None, site: str | None = None, *, change: int | None = None) -> Statement:
        """One statement as it was issued: by its number, by its `change` even if it was withdrawn, or else the latest."""
        return QuantityService(self._session).statement(number, site, change=change)

    def quantities_workbook(self, quantities: Quantities | Statement, *, lang: Lang = "zh") -> bytes:
        """The workbook of a statement, to sign, or of quantities, marked as not issued."""
        return QuantityService(self._session).quantities_workbook(quantities, lang=lang)

    # Monitoring

    def monitor(self, site: str | None = None, *, as_of: When = None, lot: str | None = None) -> list[Monitoring]:
        """Rates, levels, holds, and whether the next layer may go on, for one site or for each.

        A bare date means the end of that day. Without `as_of` every reading counts, and points fall overdue by today.
        `lot` lists only the points along that lot, and gives its own answer as `lot`. `may_fill` and `hold` stay the whole site's.
        """
        return MonitoringService(self._session).monitor(site, as_of=as_of, lot=lot)

    def holds(self) -> list[Monitoring]:
        """The monitoring of each site that is on hold. It is quick, since only a site that has raised an alarm can be."""
        return MonitoringService(self._session).holds()

    def forecast(
        self,
        site: str | None = None,
        *,
        point: str | None = None,
        as_of: When = None,
        at: When = None,
        lot: str | None = None,
    ) -> list[Forecast]:
        """Each settlement plate's forecast from its readings up to `as_of`, for the day `at` (a year later if not given)."""
        return MonitoringService(self._session).forecast(site, point=point, as_of=as_of, at=at, lot=lot)

    def settlement(self, site: str | None = None, *, as_of: When = None, lot: str | None = None) -> list[Settlement]:
        """Each site's monthly settlement, its profile along the road, the gradient at its bridge heads, and its lost fill."""
        return SettlementService(self._session).settlement(site, as_of=as_of, lot=lot)

    def settlement_workbook(self, settlement: Sequence[Settlement], *, lang: Lang = "zh") -> bytes:
        """What `settlement` gave, as an Excel workbook."""
        return SettlementService(self._session).settlement_workbook(settlement, lang=lang)

    def acknowledge(self, site: str | None = None, *, note: str | None = None, at: When = None) -> int:
        """Record that somebody has seen the open hold, and return the change's number."""
        return HoldService(self._session).acknowledge(site, note=note, at=at)

    def explain(self, site: str | None = None, *, cause: str, at: When = None) -> int:
        """Record the cause of the open hold and what is being done (5.3.7), and return the change's number."""
        return HoldService(self._session).explain(site, cause=cause, at=at)

    def narrow(
        self, start: str, end: str, site: str | None = None, *, reason: str, at: When = None, dry_run: bool = False
    ) -> Narrowing:
        """Confine the open hold to the road between two chainages, from the time `at` or from now.

        The stretch must include each point that has raised the hold, and an event outside it widens the hold again. A further
        narrowing may set a wider stretch. `dry_run` stores nothing, and says which work on record it would clear.
        """
        return NarrowingService(self._session).narrow(start, end, site, reason=reason, at=at, dry_run=dry_run)

    def release(self, site: str | None = None, *, reason: str, at: When = None) -> int:
        """Lift the hold, and return the change's number.

        It is refused until each point that raised the hold has read normal again, or is retired with a reason and a replacement;
        an event that was withdrawn needs neither. Where no cause was recorded with `explain`, `reason` stands as the cause (5.3.7).
        A bare date in `at` is the end of that day, even today, and work before then counts as done during the hold.
        """
        return HoldService(self._session).release(site, reason=reason, at=at)

    def close_monitoring(self, site: str | None = None, *, reason: str, date: dt.date | str | None = None) -> int:
        """End a site's monitoring on `date`, or today, and return the change's number. Nothing falls overdue after that.

        It is refused during a hold, and until filling has ended. Open findings stay open, and a later warning or change of load
        opens the monitoring again.
        """
        return ClosingService(self._session).close_monitoring(site, reason=reason, date=date)

    def clearance(
        self,
        work: str,
        site: str | None = None,
        *,
        section: str | None = None,
        stretch: tuple[str, str] | None = None,
        lot: str | None = None,
        as_of: When = None,
    ) -> Clearance:
        """Whether the records allow a `work`, which is unload or pave.

        The answer is for the whole site, or for one `section`, one `lot` or the `stretch` between two chainages.
        """
        service = UnloadingService(self._session)
        return service.clearance(work, site, section=section, stretch=stretch, lot=lot, as_of=as_of)

    def decide(
        self,
        work: str,
        site: str | None = None,
        *,
        opinion: str,
        party: str | None = None,
        by: str | None = None,
        agrees: bool = True,
        date: dt.date | str | None = None,
        reason: str | None = None,
        section: str | None = None,
        stretch: tuple[str, str] | None = None,
        lot: str | None = None,
    ) -> StageDecision:
        """Record the designer's or the supervisor's decision on a `work`, with what `clearance` answered on its `date`.

        With accounts, the party and the person are the caller's. To agree when the answer is not yes takes a `reason`.
        """
        return UnloadingService(self._session).decide(
            work,
            site,
            opinion=opinion,
            party=party,
            by=by,
            agrees=agrees,
            date=date,
            reason=reason,
            section=section,
            stretch=stretch,
            lot=lot,
        )

    # Design

    def design(self, site: str | None = None, *, lot: str | None = None) -> list[DesignReview]:
        """Chapter 3 recalculated, as designed and bay by bay as built, for one `lot`, for one site or for each."""
        return DesignService(self._session).design(site, lot=lot)

    def design_sheet(self, site: str | None = None, *, format: Format = "pdf", lang: Lang = "zh") -> bytes:
        """The calculation sheet of `design`, with its inputs, as the dossier holds it."""
        return DocumentService(self._session).design_sheet(site, format=format, lang=lang)

    def try_design(self, changes: Mapping[str, Any], site: str | None = None) -> DesignReview:
        """The site's design with some settings changed, such as {"pile": {"spacing_m": 1.1}}. Nothing is stored."""
        return DesignService(self._session).try_design(changes, site)

    def strength_reduction(
        self, site: str | None = None, *, run: bool = True, progress: Callable[[int, int, Text], None] | None = None
    ) -> StrengthCheck:
        """The site's section by strength reduction (3.5.5), as designed and for the weakest bay, beside the slip circles.

        With `run` it solves the cases that have no result for their present inputs, which may take minutes, and keeps the results if the caller may. `progress` is told the steps done, their number, and the case in hand.
        """
        return StrengthService(self._session).strength_reduction(site, run=run, progress=progress)

    def strength_sheet(self, site: str | None = None, *, format: Format = "pdf", lang: Lang = "zh") -> bytes:
        """The calculation sheet of the results that `strength_reduction` has found. It solves nothing."""
        return StrengthService(self._session).strength_sheet(site, format=format, lang=lang)

    def calculation_inputs(
        self, method: Literal["shear_strength", "defects"], site: str | None = None
    ) -> dict[str, Any]:
        """Inputs for `calculate`: the site's own section for its shear strength, or its dynamic probes for their statistics."""
        return DesignService(self._session).calculation_inputs(method, site)

    # The handover file and other documents

    def attach(
        self,
        *files: FileLike,
        item: int,
        site: str | None = None,
        checked_by: str | None = None,
        sort: Sort | None = None,
        party: str | None = None,
        dated: dt.date | str | None = None,
    ) -> list[str]:
        """File documents under an item of clause 5.4.2, and return the names of those that are new or whose details changed.

        Item 3 needs a file of each `sort`. `party` and `dated` go in the dossier's index, and `checked_by` names who has read them.
        """
        return AttachmentService(self._session).attach(
            *files, item=item, site=site, checked_by=checked_by, sort=sort, party=party, dated=dated
        )

    def handover(self, site: str | None = None) -> Handover:
        """The ten-item list of clause 5.4.2, whether the parties can sign, who has, and the dossier last issued."""
        return SignoffService(self._session).handover(site)

    def sign(
        self,
        site: str | None = None,
        *,
        head: str | None = None,
        party: str | None = None,
        by: str | None = None,
        note: str | None = None,
    ) -> Signoff:
        """Record one party's sign-off on a site whose handover is ready.

        `head` is the state of the records that the signer looked at; if the site's have changed since, other than by
        calm readings, it is refused.
        With accounts the party is the account's role. Without, name it: owner, designer, contractor or supervisor.
        """
        return SignoffService(self._session).sign(site, head=head, party=party, by=by, note=note)

    def handover_workbook(self, site: str | None = None, *, lang: Lang = "en") -> bytes:
        """The 5.4.2 list as xlsx, with table 5.4.3, the test results, the findings and the remedies on further sheets."""
        return DocumentService(self._session).handover_workbook(site, lang=lang)

    def issue_dossier(
        self,
        out: str | os.PathLike[str],
        site: str | None = None,
        *,
        lang: Lang = "zh",
        progress: Callable[[int, int, str], None] | None = None,
        accepted_on: dt.date | str | None = None,
    ) -> Handover:
        """Write the zip of clause 5.4.2, marked as a draft unless the handover is ready, record that it was issued, and keep it.

        `progress` is told how many files are done, out of how many, and the name of the next. `accepted_on` is as for
        `acceptance_report`.
        """
        return DocumentService(self._session).issue_dossier(
            out, site, lang=lang, progress=progress, accepted_on=accepted_on
        )

    def dossiers(self, site: str | None = None) -> list[Dossier]:
        """Every dossier that has been issued for a site, oldest first, and whether each is stale."""
        return SignoffService(self._session).dossiers(site)

    def copy_dossier(self, out: str | os.PathLike[str], site: str | None = None, *, change: int | None = None) -> int:
        """Write an issued dossier again, byte for byte: that of `change`, or the latest. Returns its change's number."""
        return DossierService(self._session).copy_dossier(out, site, change=change)

    def acceptance_report(
        self,
        site: str | None = None,
        *,
        format: Format = "pdf",
        lang: Lang = "zh",
        accepted_on: dt.date | str | None = None,
    ) -> bytes:
        """The report of clause 5.4.6 by itself. It is dated by `acceptance_day`, or else has a blank to fill in."""
        return DocumentService(self._session).acceptance_report(site, format=format, lang=lang, accepted_on=accepted_on)

    def acceptance_day(self, site: str | None = None, *, accepted_on: dt.date | str | None = None) -> dt.date | None:
        """The day that the acceptance report gives: `accepted_on`, or that on which the fourth party signed, if it has.

        `accepted_on` is refused for a site that is not accepted, before its last pile or test, and after the four sign-offs.
        """
        return DocumentService(self._session).acceptance_day(site, accepted_on=accepted_on)

    def number_document(self, paper: str, number: str | None) -> int | None:
        """Give the paper that now bears the number `paper` the employer's own `number`; None gives it Pilebook's again.

        This is a change of the settings. Returns its number, or None if nothing differs.
        """
        return DocumentNumberService(self._session).number_document(paper, number)

    def prefix_documents(self, prefix: str | None) -> int | None:
        """Set what Pilebook's document numbers start with; None for the contract section. Returns as `number_document` does."""
        return DocumentNumberService(self._session).prefix_documents(prefix)

    def daily_report(
        self,
        day: dt.date | str | None = None,
        site: str | None = None,
        *,
        format: Format = "pdf",
        lang: Lang = "zh",
        lot: str | None = None,
        start: dt.date | str | None = None,
    ) -> bytes:
        """The piles finished on one day, or from `start` to that day. With no day, it is the last that has any."""
        return DocumentService(self._session).daily_report(day, site, format=format, lang=lang, lot=lot, start=start)

    def day_sheet(
        self, site: str | None = None, *, format: Literal["xlsx", "pdf"] = "xlsx", lang: Lang = "zh"
    ) -> bytes:
        """A blank rig log for one A4 page, with the site's limits and lines to sign on. Typed up, the workbook imports."""
        return DaySheetService(self._session).day_sheet(site, format=format, lang=lang)

    def pile_report(
        self, pile: str, site: str | None = None, *, format: Format = "pdf", lang: Lang = "zh", lot: str | None = None
    ) -> bytes:
        """One pile's record sheet."""
        site, (name,) = named_in_lot(self._session, site, lot, pile)
        return DocumentService(self._session).pile_report(name, site, format=format, lang=lang)

    def notice_report(
        self, number: int, site: str | None = None, *, format: Format = "pdf", lang: Lang = "zh"
    ) -> bytes:
        """The notice of nonconformity for one problem."""
        return DocumentService(self._session).notice_report(number, site, format=format, lang=lang)

    def monitoring_report(
        self,
        site: str | None = None,
        *,
        start: dt.date | str | None = None,
        end: dt.date | str | None = None,
        format: Format = "pdf",
        lang: Lang = "zh",
    ) -> bytes:
        """The periodic report of clause 5.3.6: for the week up to `end`, or up to now, unless `start` is given."""
        return DocumentService(self._session).monitoring_report(site, start=start, end=end, format=format, lang=lang)

    def unloading_report(
        self,
        site: str | None = None,
        *,
        as_of: When = None,
        lot: str | None = None,
        format: Format = "pdf",
        lang: Lang = "zh",
    ) -> bytes:
        """The application to take off the surcharge (卸载申请报告). Unless the records allow it, every page says so."""
        return SettlementService(self._session).application(
            "unload", site, as_of=as_of, lot=lot, format=format, lang=lang
        )

    def paving_report(
        self,
        site: str | None = None,
        *,
        as_of: When = None,
        lot: str | None = None,
        format: Format = "pdf",
        lang: Lang = "zh",
    ) -> bytes:
        """The application to pave, in the form of `unloading_report`."""
        return SettlementService(self._session).application(
            "pave", site, as_of=as_of, lot=lot, format=format, lang=lang
        )

    # The employer's forms

    def fill_form(
        self,
        template: FileLike,
        site: str | None = None,
        *,
        lot: str | None = None,
        day: Day = None,
        start: Day = None,
        end: Day = None,
        pile: str | None = None,
        point: str | None = None,
        lang: Lang = "zh",
    ) -> Form:
        """Fill a workbook's fields for a site, a lot, a `day` or the days from `start` to `end`, a pile or a point.

        `template` is an xlsx file, or the name of a kept or a shipped one. A field that is unknown, or that has no one
        value under the choice, is refused by its cell. With no site, lists and totals cover every site. Nothing is stored.
        """
        from pilebook.services.forms import FormService

        choice = {"lot": lot, "day": day, "start": start, "end": end, "pile": pile, "point": point}
        return FormService(self._session).fill_form(template, site, lang=lang, **choice)

    def form_fields(
        self,
        site: str | None = None,
        *,
        lot: str | None = None,
        day: Day = None,
        start: Day = None,
        end: Day = None,
        pile: str | None = None,
        point: str | None = None,
        lang: Lang = "zh",
    ) -> list[FormField]:
        """Every field that a template may hold, with its value under a choice as `fill_form` takes it."""
        from pilebook.services.forms import FormService

        choice = {"lot": lot, "day": day, "start": start, "end": end, "pile": pile, "point": point}
        return FormService(self._session).form_fields(site, lang=lang, **choice)

    def form_templates(self) -> list[FormTemplate]:
        """The templates that the project keeps, then those that come with Pilebook."""
        return FormTemplateService(self._session).form_templates()

    def form_template(self, name: str, *, lang: Lang = "zh") -> Upload:
        """A kept or a shipped template as it is, with its fields unfilled. `lang` chooses between a shipped one's two."""
        return FormTemplateService(self._session).form_template(name, lang=lang)

    def keep_form_template(self, file: FileLike, *, name: str | None = None, replace: bool = False) -> int | None:
        """Check a template and keep it, under `name` or else its file's, and return the change's number.

        Another of that name is refused unless `replace` is set. If the very same is kept already, it returns None.
        """
        return FormTemplateService(self._session).keep_form_template(file, name=name, replace=replace)

    def remove_form_template(self, name: str) -> int:
        """Stop keeping a template, and return the change's number. Its file stays in the history."""
        return FormTemplateService(self._session).remove_form_template(name)

    # Progress

    def progress(self, site: str | None = None, *, lot: str | None = None) -> Progress:
        """What is built, tested, accepted, being filled and on hold, the output by day and rig, and the likely finishing day.

        It covers the whole contract, unless a site or a lot is named.
        """
        return ProgressService(self._session).progress(site, lot=lot)

    def progress_report(
        self,
        site: str | None = None,
        *,
        span: Literal["week", "month"] = "week",
        start: dt.date | str | None = None,
        end: dt.date | str | None = None,
        lot: str | None = None,
        format: Format = "pdf",
        lang: Lang = "zh",
    ) -> bytes:
        """The report for the progress meeting, on the whole contract unless a site or a lot is named.

        It covers the seven days, or the calendar month, up to `end` or today, unless `start` is given. `end` may be a month, as 2026-03.
        """
        return ProgressService(self._session).progress_report(
            site, span=span, start=start, end=end, lot=lot, format=format, lang=lang
        )

    # Keeping the record safe

    def verify(self, document: str | os.PathLike[str] | None = None, *, head: str | None = None) -> Verification:
        """Check every row, file and entry against the journal; and that the journal holds a document's mark, or a `head` noted earlier.

        It shows no records, and needs no login, since the accounts may be what was altered.
        What it finds altered in the project leaves that `damaged`.
        """
        return BackupService(self._session).verify(document, head=head)

    @property
    def damaged(self) -> bool:
        """Whether verifying has found the record altered, and no supervisor has answered for that yet. No site is then accepted."""
        return BackupService(self._session).damaged

    def verified_backup(self, out: str | os.PathLike[str]) -> Verification:
        """`backup`, returning the verification of what it holds. The file is written even if the record does not verify."""
        return BackupService(self._session).verified_backup(out)

    def backup(self, out: str | os.PathLike[str]) -> str:
        """Write the whole record as one new file, while others go on working, and return the head that it holds.

        Accounts and tokens are in it. Alert addresses and browser logins are not.
        """
        return BackupService(self._session).backup(out)
