"""Runs strength reduction on a site's own section, and keeps the results."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from data.db import strength_runs
from pilebook.services.design import DesignService
from pilebook.services.documents import DocumentService, Format
from pilebook.services.session import Service
from schemas.errors import Refusal
from schemas.results.strength import StrengthCase, StrengthCheck, StrengthResult
from schemas.wording.text import Lang, Text

if TYPE_CHECKING:
    from schemas.results.collapse import Collapse

Progress = Callable[[int, int, Text], None]
_STEPS = 10
"""The steps of progress in one case."""
_MOST_UNKEPT = 40
_NO_SECTION = Text(
    "Site {site} has no section to analyse: strength reduction needs the embankment and the layers of its slip circles. Enter them on the Design page, or in the settings file.",
    "工点 {site} 没有可供计算的横断面：强度折减法需要圆弧滑动验算所用的路堤和土层参数。请在“设计复核”页或设置文件中填写。",
)
_NO_RESULT = Text(
    "Site {site} has no result of strength reduction for its present inputs and piles. Run it first.",
    "工点 {site} 没有对应于现有设计参数和施工记录的强度折减法结果。请先计算。",
)
_NOT_KEPT = Text(
    "These results are not saved in the project, so its checks and documents do not have them, and they last only until Pilebook is closed.",
    "这些结果未存入项目，不会进入设计复核和验收资料，关闭 Pilebook 后即不再保留。",
)

_unkept: dict[tuple[str, str, str], "Collapse"] = {}
"""Results that are not in their project, by project, site and key: a viewer's, and those of a run under way."""
_lock = threading.Lock()


def _solve(case: StrengthCase, progress: Callable[[int, int], None]) -> "Collapse":
    from design.elements.reduction import reduce_strength
    from design.site_models import elements_for, model_of

    model = model_of(case.section)
    return reduce_strength(model, progress=progress, elements=elements_for(model))


class StrengthService(Service):
    """Checks a site's section by strength reduction."""

    def _unkept(self, site: str) -> dict[str, "Collapse"]:
        own = self._session.store.database.shown, site
        with _lock:
            return {place[2]: found for place, found in _unkept.items() if place[:2] == own}

    def _remember(self, site: str, key: str, found: "Collapse") -> None:
        place = self._session.unguarded_store.database.shown, site, key
        with _lock:
            _unkept[place] = found
            if len(_unkept) > _MOST_UNKEPT:
                del _unkept[next(iter(_unkept))]

    def _present(self, site: str | None) -> StrengthCheck:
        """The check for the inputs and the piles of this moment, with the results that there are."""
        from design.site_strength import cases_of, judged

        chosen = self._session.settings.site(site)
        review = DesignService(self._session).design(chosen.id)[0]
        with self._session.store.read() as repository:
            kept = strength_runs.kept(repository, chosen.id, whole={case.section.key for case in cases_of(review)})
        unkept = {key: StrengthResult.of(found) for key, found in self._unkept(chosen.id).items()}
        if not (check := judged(chosen, review, unkept | kept)):
            raise Refusal(_NO_SECTION.format(site=chosen.id))
        is_kept = all(case.result.change for case in check.cases if case.result)
        return check if is_kept else replace(check, not_kept=_NOT_KEPT)

    def _run(self, check: StrengthCheck, progress: Progress) -> list[Text]:
        """Solve each model that has no result, once. Returns why any could not be solved."""
        due: dict[str, StrengthCase] = {}
        for case in check.cases:
            if not case.result:
                due.setdefault(case.section.key, case)
        failures, total = [], len(due) * _STEPS
        for number, (key, case) in enumerate(due.items()):

            def tell(done: int, steps: int, start: int = number * _STEPS, name: Text = case.name) -> None:
                progress(start + done * _STEPS // steps, total, name)

            tell(0, 1)
            try:
                self._remember(check.site, key, _solve(case, tell))
            except Refusal as refusal:
                failures.append(Text("{name}: {why}", "{name}：{why}").format(name=case.name, why=refusal.text))
        return failures

    def _keep(self, check: StrengthCheck) -> Text | None:
        """Store the check's results that the project lacks. Returns why not, if it cannot be done."""
        wanted = {case.section.key for case in check.cases}
        if not (found := {key: each for key, each in self._unkept(check.site).items() if key in wanted}):
            return None
        try:
            with self._session.writing(strength_runs.ACTION) as repository:
                site = self._session.settings_in(repository).site(check.site).id
                kept = strength_runs.kept(repository, site)
                if new := {key: each for key, each in found.items() if key not in kept}:
                    strength_runs.add(repository, site, new, actor=self._session.actor)
        except Refusal as refusal:
            return refusal.text
        with _lock:
            for key in found:
                _unkept.pop((self._session.unguarded_store.database.shown, check.site, key), None)
        return None

    def strength_reduction(
        self, site: str | None = None, *, run: bool = True, progress: Progress | None = None
    ) -> StrengthCheck:
        check = self._present(site)
        if not run:
            return check
        try:
            failures = self._run(check, progress or (lambda *_: None))
        finally:
            # A run that is cut short, as by a refresh of the page, keeps what it has finished.
            why_not_kept = self._keep(check)
        if failures:
            raise Refusal(sum(failures[1:], failures[0]))
        check = self._present(check.site)
        return replace(check, not_kept=_NOT_KEPT + why_not_kept) if why_not_kept and check.not_kept else check

    def strength_sheet(self, site: str | None = None, *, format: Format = "pdf", lang: Lang = "zh") -> bytes:
        from pilebook_reports.documents.formats import render
        from pilebook_reports.documents.strength import strength_sheet

        while True:
            report = DocumentService(self._session).report_context(site, lang)
            check = self._present(report.site.id)
            with self._session.store.read() as repository:
                if repository.position() == report.position:
                    break
        if not any(case.result for case in check.cases):
            raise Refusal(_NO_RESULT.format(site=check.site))
        return render(strength_sheet(report, check), format)
