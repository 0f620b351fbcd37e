"""The Project object: what the command line, the dashboard and users' programs all call."""

import datetime as dt
import hashlib
import operator
import os
from collections.abc import Iterable, Mapping
from typing import Literal

import pandas as pd

from data.excel import Page, to_csv, to_xlsx
from data.gather import FileLike, load
from data.store import DATABASE, Store
from handover.checklist import ENTRIES, SORTS
from pilebook import _inputs, _remedying
from pilebook._assessments import assess
from pilebook._controlling import Controlled
from pilebook._defects import Registered, check_undo
from pilebook._documenting import Documented
from pilebook._monitoring import Monitored, record_alarms
from qc.layout import lay_out
from schemas.errors import Refusal
from schemas.kinds import kind_named
from schemas.ledger import Remedy
from schemas.reports import DateOrder, FileReport, Layout, Upload
from schemas.results import Acceptance, Finding
from schemas.text import Lang, Text


class Project(Controlled, Registered, Monitored, Documented):
    """A project folder: its settings, its records, and what follows from them.

    Every method that stores something does so whole or not at all, in the name of `actor`.
    A request that cannot be carried out raises `Refusal`. `site` may be left out when the project has one site.
    """

    @classmethod
    def create(
        cls, path: str | os.PathLike[str], settings: _inputs.SettingsLike, *, actor: str | None = None
    ) -> "Project":
        """Start a project in a folder, from a TOML file or a mapping of the same shape."""
        folder, checked = _inputs.folder_of(path), _inputs.read_settings(settings)
        actor = _inputs.words(actor or _inputs.system_user(), Text("Your name", "操作人"))
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            text = Text(
                "The folder {path} cannot be made ({cause}). Choose another.",
                "无法创建文件夹 {path}（{cause}）。请另选位置。",
            )
            raise Refusal(text.format(path=folder, cause=error.strerror)) from error
        with Store(folder, create=True).write() as book:
            if book.head():
                text = Text(
                    "{path} already holds a project. Change it with “configure”, or choose another folder.",
                    "{path} 中已有项目。请用“configure”修改设置，或另选文件夹。",
                )
                raise Refusal(text.format(path=folder))
            book.add_settings(book.add_change(actor, "init", {}), checked)
        return cls(folder, actor=actor)

    @staticmethod
    def exists(path: str | os.PathLike[str]) -> bool:
        """Whether a folder holds a project."""
        return (_inputs.folder_of(path) / DATABASE).is_file()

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
        ("depth_m:cm"), or to "-" to leave it out; {"pile": "=P7"} fills a column that the file lacks. `layouts` does the same for single tables, by `SheetReport.layout`.
        `remember` keeps either for later files with the same headings. `layers` are those of a DXF plan that hold the piles.
        `settlement` says which sign a sheet of readings gives to downward movement.
        `revise` is the reason for changing stored values. A dry run reports the same and stores nothing.
        If any file is refused the others are still stored, and `ImportRefusal` carries every report.
        """
        from data.importer import Importer
        from data.reading.mapping import check_mapping
        from data.reading.sheet import Options
        from pilebook._importing import import_batch, raise_if_refused

        if dates not in (None, "dmy", "mdy"):
            raise Refusal(Text("The date order must be dmy or mdy.", "日期顺序只能是 dmy 或 mdy。"))
        if settlement not in (None, "positive", "negative"):
            raise Refusal(
                Text("The sign of settlement must be positive or negative.", "沉降的符号只能是 positive 或 negative。")
            )
        check_mapping(mapping or {})
        for layout in (layouts or {}).values():
            kind_named(layout.kind)
            check_mapping(layout.mapping)
        options = Options(kind_named(kind) if kind else None, dict(mapping or {}), dates, layouts or {}, tuple(layers))
        reason = None if revise is None else _inputs.words(revise, _inputs.REASON)
        with self._store.write(dry_run=dry_run) as book:
            settings = self._settings(book)
            chosen = settings.site(site) if site is not None or len(settings.sites) < 2 else None
            importer = Importer(book, settings, self.actor, chosen, reason, settlement)
            reports = import_batch(book, settings, importer, files, options, remember, dry_run, self.actor)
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
        records = self._assessment(site).records
        if len(records["piles"]):
            text = Text(
                "Site {site} already has a schedule. Import further piles from a file, or undo its import first.",
                "工点 {site} 已有桩位表。请用文件导入增补的桩，或先撤销原桩位表。",
            )
            raise Refusal(text.format(site=records.site.id))
        rows = lay_out(records.site, left_m, right_m, origin, prefix)
        file = Upload("layout.csv", to_csv(Page("", list(rows.columns), rows.itertuples(index=False))))
        return self.import_files(file, kind="piles", site=records.site.id, dry_run=dry_run)[0]

    def records(self, kind: str, site: str | None = None) -> pd.DataFrame:
        """The current records of one kind in the standard columns: those of one site, or of all."""
        wanted = kind_named(kind)
        with self._store.read() as book:
            settings = self._settings(book)
            sites = settings.sites if site is None and settings.sites else [settings.site(site)]
            return pd.concat([book.ledger(wanted, each.id).current for each in sites], ignore_index=True)

    def export(
        self, kind: str, site: str | None = None, *, format: Literal["xlsx", "csv"] = "xlsx", lang: Lang | None = None
    ) -> bytes:
        """`records` as a file that imports again unchanged. With `lang` the headings are labels, not column names."""
        if format not in ("xlsx", "csv"):
            raise Refusal(Text("The format must be xlsx or csv.", "格式只能是 xlsx 或 csv。"))
        rows, wanted = self.records(kind, site), kind_named(kind)
        headings = [column.heading(lang) if lang else column.name for column in wanted.columns]
        page = Page(wanted.label(lang) if lang else kind, headings, rows.astype(object).itertuples(index=False))
        return to_csv(page) if format == "csv" else to_xlsx(page)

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
        approved_by: str,
        site: str | None = None,
        concession: bool = False,
    ) -> list[Text]:
        """Record a treatment of piles, cushion spots, batches, rigs or layers of fill, and return advice on what is still to do.

        `rule` is a rule's id or an acceptance item. In a `concession` the designer accepts the work as it is.
        """
        _remedying.check_rule(rule, concession)
        day = _inputs.past_day(date)
        action = _inputs.words(action, Text("The action", "处理措施"))
        approved_by = _inputs.words(approved_by, Text("The approver", "批准人"))
        with self._store.write() as book:
            chosen = self._settings(book).site(site).id
            known = _remedying.known_subjects(book, self._settings(book).site(site), rule)
            names = _remedying.resolve_subjects([subjects] if isinstance(subjects, str) else subjects, known, chosen)
            remedies = [Remedy(chosen, name, rule, day, action, approved_by, concession) for name in names]
            detail = {"sites": [chosen], "rule": rule, "subjects": names}
            book.add_remedies(book.add_change(self.actor, "remedy", detail, reason=action), remedies)
        return [] if rule.startswith("monitor.") else _remedying.advice(self._assessment(chosen), remedies)

    def attach(
        self,
        *files: FileLike,
        item: int,
        site: str | None = None,
        checked_by: str | None = None,
        sort: Literal["certificate", "report"] | None = None,
        party: str | None = None,
        dated: dt.date | str | None = None,
    ) -> list[str]:
        """File documents under an item of clause 5.4.2, and return the names of those that were not there already.

        Item 3 needs a file of each `sort`. `party` and `dated` go in the dossier's index, and `checked_by` names who has read them.
        """
        item = operator.index(item)
        if item not in ENTRIES:
            raise Refusal(Text("The item must be from 1 to 10.", "资料序号须为 1 至 10。"))
        if sort not in (None, *SORTS):
            raise Refusal(Text("The sort must be certificate or report.", "文件类别只能是 certificate 或 report。"))
        about = {
            "checked_by": None if checked_by is None else _inputs.words(checked_by, Text("The checker", "核查人")),
            "party": None if party is None else _inputs.words(party, Text("The author party", "责任者")),
            "dated": None if dated is None else _inputs.past_day(dated),
        }
        added = []
        with self._store.write() as book:
            chosen = self._settings(book).site(site).id
            for file in map(load, files):
                if not file.content.strip():
                    text = Text(
                        "{name} is empty, so nothing was attached. Check the file.",
                        "{name} 是空文件，未添加任何附件。请检查文件。",
                    )
                    raise Refusal(text.format(name=file.name))
                digest = hashlib.sha256(file.content).hexdigest()
                same = [
                    old for old in book.attachments(chosen) if (old.item, old.sha256, old.sort) == (item, digest, sort)
                ]
                held = {name: getattr(same[0], name) if same else None for name in about}
                merged = {name: value or held[name] for name, value in about.items()}
                if not same or merged != held:
                    change = book.add_change(self.actor, "attach", {"sites": [chosen], "item": item}, file=file)
                    book.add_attachment(change, chosen, item, merged | {"sort": sort})
                    added.append(file.name)
        return added

    def undo(self, change: int, *, reason: str) -> int:
        """Withdraw anything but settings: an import, a remedy, an attachment, a plan, a confirmation or a step. It stays in the history; the undo's own number is returned."""
        reason = _inputs.words(reason, _inputs.REASON)
        with self._store.write() as book:
            target = next((entry for entry in book.changes() if entry.id == change), None)
            if target is None or not target.can_undo:
                text = Text(
                    "Change {n} is not one that can be undone, or no longer stands. See the history.",
                    "第 {n} 次变更不可撤销，或已被撤销。请查看修改历史。",
                )
                raise Refusal(text.format(n=change))
            check_undo(book, target)
            sites = target.detail["sites"]
            number = book.add_change(self.actor, "undo", {"sites": sites}, reason=reason, undoes=target.id)
            for site in (site for site in self._settings(book).sites if site.id in sites):
                record_alarms(book, site, self.actor)
            return number
