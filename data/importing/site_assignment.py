"""Gives each row of a file its site and its zone."""

import numpy as np
import pandas as pd

from data.importing.drafts import ImportDraft, Origins
from data.reading.tables import Table
from schemas.errors import Problem
from schemas.names import name_key
from schemas.settings.project import Settings, Site
from schemas.wording.text import Text, listing


class SiteAssigner:
    """`site` is the one that the person chose, if any."""

    def __init__(self, settings: Settings, site: Site | None) -> None:
        self._settings, self._site = settings, site
        self._sites: dict[str, list[Site]] = {}
        for each in (each for each in settings.sites if each.name):
            self._sites.setdefault(name_key(each.name), []).append(each)
        self._sites |= {name_key(each.id): [each] for each in settings.sites}

    def _site_of(self, written: str | None, titled: str | None) -> tuple[Site | None, Text | None]:
        called = self._sites.get(name_key(written or titled or ""), [])
        if len(called) > 1 and self._site not in called:
            text = Text(
                "Sites {ids} are all called “{name}”. Write the site's id instead, or choose the site (--site).",
                "工点 {ids} 都叫“{name}”。请改填工点编号，或选择工点（--site）。",
            )
            return None, text.format(ids=listing(each.id for each in called), name=written or titled)
        named = self._site if self._site in called else next(iter(called), None)
        known = listing(site.id for site in self._settings.sites)
        if written and not named:
            text = Text("There is no site “{name}”. Use one of: {known}.", "没有工点“{name}”。请填：{known}。")
            return None, text.format(name=written, known=known)
        if named and self._site and named is not self._site:
            text = Text(
                "The file says site {name}, but site {chosen} was chosen. Correct one of them.",
                "文件中的工点是 {name}，但所选工点是 {chosen}。请更正其一。",
            )
            return None, text.format(name=named.id, chosen=self._site.id)
        if named or self._site:
            return named or self._site, None
        text = Text(
            "The file does not say which site it is for. Choose one (--site): {known}.",
            "文件未注明工点。请选择（--site）：{known}。",
        )
        return None, text.format(known=known)

    def place(self, table: Table, draft: ImportDraft) -> pd.DataFrame:
        """The table's rows, each with its site's id."""
        codes, names = pd.factorize(table.records["site"].fillna(""))
        pairs: list[tuple[str, str | None]] = [(name, None) for name in names]
        if any("site" in context for context in table.raw.distinct_contexts()):
            titled = [said.text if said else None for said in table.raw.said("site")]
            numbers: dict[tuple[str, str | None], int] = {}
            codes = np.array(
                [numbers.setdefault(pair, len(numbers)) for pair in zip(names[codes], titled, strict=True)]
            )
            pairs = list(numbers)
        sites = {pair: self._site_of(*pair) for pair in pairs}
        for code, (pair, (_, fault)) in enumerate(sites.items()):
            if fault and (pair[0] or "site" in table.raw.plan.fields or pair[1]):
                draft.problems += [
                    table.raw.problem(index, "site", fault) for index in np.flatnonzero(codes == code).tolist()
                ]
            elif fault:
                draft.problems.append(Problem(fault))
        ids = pd.array([site.id if site else None for site, _ in sites.values()], dtype="str")
        return table.records.assign(
            site=ids.take(codes), source_sheet=table.raw.sheet, source_row=np.array(table.raw.numbers) + 1
        )

    def match_zones(self, rows: pd.DataFrame, origins: Origins, draft: ImportDraft) -> None:
        for site in (site for site in self._settings.sites if site.zones):
            known = {name_key(zone.id): zone.id for zone in site.zones}
            zones = rows.loc[rows["site"] == site.id, "zone"].dropna()
            matched = zones.map({zone: known.get(name_key(zone)) for zone in zones.unique()}).astype("str")
            rows.loc[zones.index, "zone"] = matched
            text = Text(
                "Site {site} has no zone “{zone}”. Use one of {known}, or add it in the settings.",
                "工点 {site} 没有分区“{zone}”。请填 {known}，或先在设置中添加。",
            )
            for index in zones.index[matched.isna()]:
                fault = text.format(site=site.id, zone=zones[index], known=listing(known.values()))
                draft.problems.append(origins.problem(index, "zone", fault))
