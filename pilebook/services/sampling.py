"""The plan of which piles to test (5.2.1)."""

from dataclasses import replace

from data.export.excel import to_xlsx
from pilebook.services import arguments
from pilebook.services.session import Service
from pilebook_reports.tables.quality import plan_tables
from schemas.errors import Refusal
from schemas.results.quality import SamplingPlan
from schemas.wording.text import Lang, Text


class SamplingService(Service):
    """Draws and issues sampling plans."""

    def sample(
        self,
        site: str | None = None,
        *,
        seed: int = 0,
        so_far: bool = False,
        issue: bool = False,
        lot: str | None = None,
    ) -> SamplingPlan:
        if not 0 <= seed < 2**32:
            raise Refusal(
                Text("The seed must be a whole number from 0 to 4294967295.", "抽签号须为 0 至 4294967295 的整数。")
            )
        self._session.require("sample" if issue else None)
        site = self._session.settings.site_with_lot(site, lot).id
        scope = self._session.assessment(site).scope(lot)
        if not scope.members.any() or (issue and not (scope.members & scope.piles.built).any()):
            raise Refusal(
                Text(
                    "There are no piles to draw from. Upload the rig logs first.",
                    "没有可供抽取的桩。请先上传施工记录。",
                )
            )
        if issue:
            with self._session.writing("sample") as repository:
                chosen = self._session.settings_in(repository).site(site)
                if picks := self._session.assessment_in(repository, chosen.id).sample(seed, so_far, lot).unissued:
                    change = repository.add_change(
                        self._session.actor, "sample", {"sites": [chosen.id], "seed": seed, "picks": len(picks)}
                    )
                    repository.add_picks(change, chosen.id, picks=picks, day=repository.clock().today())
        return self._session.assessment(site).sample(seed, so_far, lot)

    def sample_workbook(self, plan: SamplingPlan, *, lang: Lang = "en") -> bytes:
        tables = plan_tables(plan, self._session.assessment(plan.site), arguments.language(lang))
        return to_xlsx(*(replace(table, title=[self._session.settings.name, *table.title]) for table in tables))
