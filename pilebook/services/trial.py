"""The methods of a Project for the trial, the sampling plan and the clauses that a person confirms."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import replace

from data.export.excel import to_xlsx
from pilebook.services import arguments
from pilebook.services.settings import Configured, store_settings
from pilebook_reports.tables.quality import plan_tables
from qc.rules import materials
from qc.rules.process import fresh
from schemas.errors import Refusal
from schemas.names import name_key
from schemas.results.quality import Clause, Confirmation, SamplingPlan, Trial
from schemas.settings.project import overlaid
from schemas.wording.text import Lang, Text, listing

_PERSON = Text("The name of who confirms", "确认人")


class Controlled(Configured):
    def trial(self, site: str | None = None) -> Trial:
        """Whether the site's trial piles have passed, and the process ranges that they suggest."""
        return self._assessment(site).trial

    def confirm_ranges(
        self,
        site: str | None = None,
        *,
        by: str | None = None,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        reason: str | None = None,
    ) -> int | None:
        """Make the trial's ranges govern the logs, as new settings. `ranges` replaces some of those proposed."""
        reason = None if reason is None else arguments.words(reason, arguments.REASON)
        with self._writing("approve") as repository:
            # No other writer can get in now, so the trial and the settings stay as they are read.
            trial, old = self.trial(site), self._settings(repository)
            if not trial.passed:
                raise Refusal(
                    Text("The trial has not passed, so it fixes no ranges.", "试桩尚未合格，不能据此确定工艺参数。")
                    + trial.reasons[0]
                )
            raw, place = old.to_dict(), old.sites.index(old.site(site))
            process = {**trial.proposal, **(ranges or {}), "confirmed_by": self._person(by, _PERSON)}
            raw["sites"][place] = overlaid(raw["sites"][place], {"process": process})
            new = arguments.read_settings(raw)
            return None if new == old else store_settings(repository, self.actor, old, new, reason)

    def piles_of_batch(self, batch: str, site: str | None = None) -> list[str]:
        """The piles whose logs name a batch of material."""
        piles = self._assessment(site).piles
        found = [piles.name_list[place] for place in materials.users(piles, batch)]
        if not found and name_key(batch) not in piles.once(materials.batches):
            text = Text(
                "No record names batch “{batch}”. Check the spelling.", "没有批号为“{batch}”的记录。请核对批号。"
            )
            raise Refusal(text.format(batch=batch))
        return found

    def fresh_piles(self, site: str | None = None, *, at: dt.datetime | str | None = None) -> dict[str, dt.datetime]:
        """The piles that heavy plant must keep 1 m from (4.5.6), each with the time until which it must."""
        piles = self._assessment(site).piles
        until = fresh(piles, self._moment(at) or self.settings.clock.now())
        return {piles.name_list[place]: time.to_pydatetime() for place, time in zip(until.index, until, strict=True)}

    def sample(
        self, site: str | None = None, *, seed: int = 0, so_far: bool = False, issue: bool = False
    ) -> SamplingPlan:
        """Which piles to test. With `so_far`, only the share of those built yet. `issue` records the picks, which then stay."""
        if not 0 <= seed < 2**32:
            raise Refusal(
                Text("The seed must be a whole number from 0 to 4294967295.", "随机种子须为 0 至 4294967295 的整数。")
            )
        self._allowed("sample" if issue else None)
        assessment = self._assessment(site)
        if not len(assessment.piles) or (issue and not assessment.piles.built.any()):
            raise Refusal(
                Text(
                    "There are no piles to draw from. Upload the rig logs first.",
                    "没有可供抽取的桩。请先上传施工记录。",
                )
            )
        if issue:
            with self._writing("sample") as repository:
                chosen = self._settings(repository).site(site)
                if picks := self._within(repository, chosen.id).sample(seed, so_far).unissued:
                    change = repository.add_change(
                        self.actor, "sample", {"sites": [chosen.id], "seed": seed, "picks": len(picks)}
                    )
                    repository.add_picks(change, chosen.id, picks, repository.clock().today())
        return self._assessment(site).sample(seed, so_far)

    def sample_workbook(self, plan: SamplingPlan, *, lang: Lang = "en") -> bytes:
        """A plan as xlsx, to take on site."""
        tables = plan_tables(plan, self._assessment(plan.site), arguments.language(lang))
        return to_xlsx(*(replace(table, title=[self.settings.name, *table.title]) for table in tables))

    def clauses(self, site: str | None = None) -> list[Clause]:
        """The clauses that no record can show. Each must be confirmed before the handover is ready."""
        return self._assessment(site).clauses

    def confirm(
        self, clauses: str | Iterable[str], *, by: str | None = None, site: str | None = None, note: str | None = None
    ) -> int:
        """Record that a person vouches for these clauses, and return the change's number."""
        named, known = (
            list(dict.fromkeys([clauses] if isinstance(clauses, str) else clauses)),
            [each.clause for each in self.clauses(site)],
        )
        if not named or set(named) - set(known):
            raise Refusal(
                Text("Name one or more of these clauses: {known}.", "请从以下条文中选择：{known}。").format(
                    known=listing(known)
                )
            )
        by, note = self._person(by, _PERSON), arguments.words(note, Text("The note", "备注")) if note else None
        with self._writing("confirm") as repository:
            chosen = self._settings(repository).site(site)
            change = repository.add_change(self.actor, "confirm", {"sites": [chosen.id], "clauses": named}, reason=note)
            repository.add_confirmations(
                change, chosen, (Confirmation(clause, by, repository.clock().today(), note) for clause in named)
            )
            return change
