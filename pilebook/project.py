"""The Project object: what the command line, the dashboard and users' programs all call."""

import datetime as dt
import hashlib
import operator
import os
import uuid
from collections.abc import Iterable, Mapping
from typing import Literal

import pandas as pd

from data.db import store
from data.db.backends import locate
from data.export.excel import TextTable, to_csv, to_xlsx
from data.importing.file_collection import FileLike, load
from pilebook.rules import is_of_monitoring
from pilebook.services import arguments, remedy_checks
from pilebook.services.assessments import assess
from pilebook.services.defects import Registered
from pilebook.services.documents import Documented
from pilebook.services.doubts import Answering
from pilebook.services.monitoring import Monitored
from pilebook.services.trial import Controlled
from pilebook_reports.handover.checklist import ENTRIES, SORTS
from qc.layout import lay_out
from schemas.clock import computer_zone
from schemas.errors import Refusal
from schemas.records.kinds import kind_named
from schemas.records.ledger import Remedy
from schemas.results.acceptance import Acceptance
from schemas.results.findings import Finding
from schemas.results.imports import DateOrder, FileReport, Layout, Upload
from schemas.results.quality import Sort
from schemas.wording.text import Lang, Text


class Project(Controlled, Registered, Monitored, Documented, Answering):
    """A project: its settings, its records, and what follows from them.

    Every method that stores something does so whole or not at all, in the name of `actor`.
    A request that cannot be carried out raises `Refusal`. `site` may be left out when the project has one site.
    With accounts each call checks the login and the role, and `by`, `approved_by` and `checked_by` are the account's name.
    """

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
    ) -> list[FileReport]:
        """Import files, folders or zips, each file whole or not at all.

        `mapping` sends a heading (or a column's number, as "#3") to a standard column, to one with a unit
        ("depth_m:cm"), or to "-" to leave it out; {"pile": "=P7"} fills a column that the file lacks. `layouts` does the same for single tables, by the `layout` of each of a report's `sheets`.
        `remember` keeps either for later files with the same headings. `layers` are those of a DXF plan that hold the piles.
        `settlement` says which sign a sheet of readings gives to downward movement.
        `revise` is the reason for changing stored values, or for emptying one with (clear). A dry run reports the same and stores nothing.
        If any file is refused the others are still stored, and `ImportRefusal` carries every report.
        So it is with a file that removes a failure or alters a limit, which waits for a supervisor as a request.
        """
        from pilebook.services.import_batch import ImportBatch, raise_if_refused
        from pilebook.services.import_options import ImportOptions

        layouts = {mark: Layout(layout.kind, dict(layout.mapping)) for mark, layout in (layouts or {}).items()}
        how = ImportOptions(kind, site, dict(mapping or {}), layouts, dates, list(layers), settlement, remember)
        reason = None if revise is None else arguments.words(revise, arguments.REASON)
        with self._writing("import", dry_run=dry_run) as repository:
            batch = ImportBatch(
                repository,
                self._settings(repository),
                self.actor,
                self._caller(repository),
                self._gate(repository),
                how,
                reason,
                dry_run,
            )
            reports = batch.run(files)
        raise_if_refused(reports)
        return reports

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

        Piles are named by row and place, as P012-05. `origin` is the north, east and bearing in degrees of a
        straight centreline at the site's start; without it the schedule has no coordinates.
        """
        self._allowed("import.piles")
        records = self._assessment(site).records
        if len(records["piles"]):
            text = Text(
                "Site {site} already has a schedule. Import further piles from a file, or undo its import first.",
                "工点 {site} 已有桩位表。请用文件导入增补的桩，或先撤销原桩位表。",
            )
            raise Refusal(text.format(site=records.site.id))
        rows = lay_out(records.site, left_m, right_m, origin, prefix)
        file = Upload("layout.csv", to_csv(TextTable("", list(rows.columns), rows.itertuples(index=False))))
        return self.import_files(file, kind="piles", site=records.site.id, dry_run=dry_run)[0]

    def records(self, kind: str, site: str | None = None) -> pd.DataFrame:
        """The current records of one kind in the standard columns: those of one site, or of all."""
        wanted = kind_named(kind)
        with self._store.read() as repository:
            settings = self._settings(repository)
            sites = settings.sites if site is None and settings.sites else [settings.site(site)]
            return pd.concat([repository.ledger(wanted, each.id).current for each in sites], ignore_index=True)

    def export(
        self, kind: str, site: str | None = None, *, format: Literal["xlsx", "csv"] = "xlsx", lang: Lang | None = None
    ) -> bytes:
        """`records` as a file that imports again unchanged. With `lang` the headings are labels, not column names."""
        if format not in ("xlsx", "csv"):
            raise Refusal(Text("The format must be xlsx or csv.", "格式只能是 xlsx 或 csv。"))
        lang = None if lang is None else arguments.language(lang)
        rows, wanted = self.records(kind, site), kind_named(kind)
        headings = [column.heading(lang) if lang else column.name for column in wanted.columns]
        table = TextTable(wanted.label(lang) if lang else kind, headings, rows.astype(object).itertuples(index=False))
        return to_csv(table) if format == "csv" else to_xlsx(table)

    def check(self, site: str | None = None) -> list[Finding]:
        """The construction findings of one site or of all. The work complies when none of them is `open`."""
        return [finding for each in assess(self._store, site, every=True) for finding in each.findings]

    def accept(self, site: str | None = None) -> list[Acceptance]:
        """Table 5.4.3 and the verdict, for one site or for each."""
        return [each.acceptance for each in assess(self._store, site, every=True)]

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
    ) -> list[Text]:
        """Record a treatment of piles, cushion spots, batches, rigs or layers of fill, and return advice on what is still to do.

        `rule` is a rule's id or an acceptance item. In a `concession` the designer accepts the work as it is.
        It covers only what is wrong now. Any other remedy for a pile is work on it, and restarts its waiting time.
        """
        remedy_checks.check_rule(rule, concession)
        day = arguments.past_day(date, self._today())
        action = arguments.words(action, Text("The action", "处理措施"))
        approved_by = self._person(approved_by or "", Text("The approver", "批准人"))
        with self._writing("remedy") as repository:
            chosen = self._settings(repository).site(site).id
            known = remedy_checks.known_subjects(repository, self._settings(repository).site(site), rule)
            names = remedy_checks.resolve_subjects([subjects] if isinstance(subjects, str) else subjects, known, chosen)
            remedies = [Remedy(chosen, name, rule, day, action, approved_by, concession) for name in names]
            detail = {"sites": [chosen], "rule": rule, "subjects": names}
            remedies = remedy_checks.covering(repository, self._settings(repository).site(site), remedies)
            repository.add_remedies(repository.add_change(self.actor, "remedy", detail, reason=action), remedies)
        return [] if is_of_monitoring(rule) else remedy_checks.advice(self._assessment(chosen), remedies)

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
        item = operator.index(item)
        if item not in ENTRIES:
            raise Refusal(Text("The item must be from 1 to 10.", "资料序号须为 1 至 10。"))
        if sort not in (None, *SORTS):
            raise Refusal(Text("The sort must be certificate or report.", "文件类别只能是 certificate 或 report。"))
        about = {
            "checked_by": None if checked_by is None else self._person(checked_by, Text("The checker", "核查人")),
            "party": None if party is None else arguments.words(party, Text("The author party", "责任者")),
            "dated": None if dated is None else arguments.past_day(dated, self._today()),
        }
        added = []
        with self._writing("attach") as repository:
            chosen = self._settings(repository).site(site).id
            for file in map(load, files):
                if not file.content.strip():
                    text = Text(
                        "{name} is empty, so nothing was attached. Check the file.",
                        "{name} 是空文件，未添加任何附件。请检查文件。",
                    )
                    raise Refusal(text.format(name=file.name))
                digest = hashlib.sha256(file.content).hexdigest()
                same = [
                    old
                    for old in repository.attachments(chosen)
                    if (old.item, old.sha256, old.sort) == (item, digest, sort)
                ]
                held = {name: getattr(same[0], name) if same else None for name in about}
                merged = {name: value or held[name] for name, value in about.items()}
                if not same or merged != held:
                    change = repository.add_change(self.actor, "attach", {"sites": [chosen], "item": item}, file=file)
                    repository.add_attachment(change, chosen, item, merged | {"sort": sort})
                    added.append(file.name)
        return added
