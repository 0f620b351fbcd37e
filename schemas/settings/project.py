"""A project's settings: its name, its parties and its sites."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.clock import Clock
from schemas.errors import Refusal
from schemas.names import name_key
from schemas.settings.base import Label, SettingsTable, need
from schemas.settings.document_numbers import NumberText, OwnNumber
from schemas.settings.field_types import (
    Day,
    Name,
    known_time_zone,
)
from schemas.settings.site import Site
from schemas.wording.text import Text, listing

_Party = Annotated[str | None, Field(max_length=100)]


class Settings(SettingsTable):
    """Everything that `init` and `configure` store."""

    name: Annotated[Name, Label("Project name", "项目名称")]
    contract_section: Annotated[_Party, Label("Contract section", "合同段")] = None
    owner: Annotated[_Party, Label("Owner", "建设单位")] = None
    designer: Annotated[_Party, Label("Designer", "设计单位")] = None
    contractor: Annotated[_Party, Label("Contractor", "施工单位")] = None
    supervisor: Annotated[_Party, Label("Supervisor", "监理单位")] = None
    laboratory: Annotated[_Party, Label("Laboratory", "检测单位")] = None
    monitor: Annotated[_Party, Label("Monitoring firm", "监测单位")] = None
    document_prefix: Annotated[
        NumberText | None,
        Label("Prefix of document numbers, if not the contract section", "文件编号前缀（不填则用合同段）"),
    ] = None
    document_numbers: Annotated[
        tuple[OwnNumber, ...], Label("The employer's own document numbers", "自定文件编号")
    ] = ()
    time_zone: Annotated[
        str | None, AfterValidator(known_time_zone), Label("Time zone of the site", "工地所在时区")
    ] = None
    planned_finish: Annotated[Day | None, Label("Planned last day of piling", "成桩计划完工日期")] = None
    sites: tuple[Site, ...] = ()

    @property
    def clock(self) -> Clock:
        """The clock of the project's time zone."""
        return Clock(self.time_zone)

    def with_time_zone(self, zone: str | None) -> "Settings":
        """These settings, with `zone` as their time zone unless they name one."""
        return self if self.time_zone or not zone else self.model_copy(update={"time_zone": zone})

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        keys = [key for site in self.sites for key in set(map(name_key, site.ids))]
        need(len(set(keys)) == len(keys), "two sites share an id, or a former one", "工点编号或曾用编号重复")
        for names in zip(*((own.paper, own.number) for own in self.document_numbers), strict=True):
            need(
                len(set(map(name_key, names))) == len(names),
                "a paper has one number, and no two papers share one",
                "一份文件只能有一个编号，且编号不得重复",
            )
        hosts = {(site.id, site.standard) for site in self.sites if not site.process.trial_site}
        for site in (site for site in self.sites if site.process.trial_site):
            need(
                (site.process.trial_site, site.standard) in hosts,
                f"the trial site of {site.id} must be another site, of the same standard and with its own trial",
                f"工点 {site.id} 的试桩所在工点须为执行同一标准、且自行试桩的另一个工点",
                "trial_site",
            )
        return self

    def known_as(self, site_id: str) -> Site | None:
        """The site that has this id, or had it before it was renamed."""
        return next((site for site in self.sites if name_key(site_id) in map(name_key, site.ids)), None)

    def site(self, site_id: str | None = None) -> Site:
        """The site that has or had this id. The id may be left out when there is only one."""
        if not self.sites:
            raise Refusal(
                Text("The project has no site yet. Add one in its settings.", "项目还没有工点。请先在设置中添加。")
            )
        if site_id is None and len(self.sites) == 1:
            return self.sites[0]
        if site_id is not None and (site := self.known_as(site_id)):
            return site
        cause = Text("There is no site “{id}”.", "没有工点“{id}”。").format(id=site_id)
        if site_id is None:
            cause = Text("The project has several sites.", "项目有多个工点。")
        choose = Text("Choose one of: {known}.", "请从中选择：{known}。")
        raise Refusal(cause + choose.format(known=listing(site.id for site in self.sites)))

    def site_with_lot(self, site_id: str | None, lot_id: str | None) -> Site:
        """`site`, refused unless it has this lot. Its id may be left out when no other site has a lot of that id."""
        if lot_id is None:
            return self.site(site_id)
        having = [site for site in self.sites if any(name_key(lot.id) == name_key(lot_id) for lot in site.lots)]
        site = having[0] if site_id is None and len(having) == 1 else self.site(site_id)
        site.lot(lot_id)
        return site

    def to_dict(self) -> dict[str, Any]:
        """The settings as they were given, in the shape of the TOML file."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)

    def differences(self, new: "Settings") -> dict[str, list[Any]]:
        """The old and the new value of each setting that differs, by a path such as A.pile.length_m."""
        now = {own: site.id for site in new.sites for own in site.ids}

        def sites(side: Settings) -> dict[str, Any]:
            return {now.get(site.id, site.id): _compared(site) for site in side.sites}

        before, after = (
            dict(_flat(side.model_dump(mode="json", exclude={"sites"}) | sites(side))) for side in (self, new)
        )
        return {key: [before.get(key), after.get(key)] for key in before | after if before.get(key) != after.get(key)}


PARTIES = {
    role: next(entry.text for entry in Settings.model_fields[role].metadata if isinstance(entry, Label))
    for role in ("owner", "designer", "contractor", "supervisor", "laboratory", "monitor")
}


def _compared(site: Site) -> dict[str, Any]:
    """A site's settings for `Settings.differences`. Requests that were stored with no word of these lists still match."""
    unused = {name for name in ("lots", "changes", "chain_breaks") if not getattr(site, name, None)}
    unused |= set() if site.consolidation.model_dump(exclude_defaults=True) else {"consolidation"}
    return site.model_dump(mode="json", exclude={*unused, "former_ids"})


def _flat(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
