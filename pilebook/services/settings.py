"""Changes a project's settings, or asks the supervisor to."""

import json
from dataclasses import replace

from data.db.repository import Repository
from pilebook.auth import roles
from pilebook.services import arguments, requests
from pilebook.services.assessments import assess_uncached
from pilebook.services.lot_handovers import check_lots_kept
from pilebook.services.monitoring import record_alarms
from pilebook.services.schedule_fit import warnings_in
from pilebook.services.session import Service
from pilebook.services.site_holdings import check_sites_kept
from pilebook_reports.tables.imports import differences
from qc.assessment import Assessment
from qc.decisions.revisions import Failure
from schemas.errors import Refusal
from schemas.records.kinds import kind_named
from schemas.results.accounts import AwaitingApproval
from schemas.results.imports import Upload
from schemas.settings.project import Settings
from schemas.settings.site_ids import lone_rename, with_former_ids
from schemas.wording.text import Text, listing


def _check_records_fit(repository: Repository, old: Settings, new: Settings) -> None:
    """Refuse settings that drop a site that has records, a lot that has steps, or a zone that a schedule uses."""
    check_sites_kept(repository, old, new)
    for site in new.sites:
        check_lots_kept(repository, site)
    for site in (site for site in new.sites if site.zones):
        used = repository.ledger(kind_named("piles"), site.first_id).current["zone"].dropna().unique()
        if unknown := [zone for zone in used if zone not in {zone.id for zone in site.zones}]:
            text = Text(
                "The schedule of site {site} also uses zone {zones}. List every zone in the settings.",
                "工点 {site} 的桩位表还用到了分区 {zones}。请在设置中列出全部分区。",
            )
            raise Refusal(text.format(site=site.id, zones=listing(unknown, 8)))


def _removed_failures(repository: Repository, old: Settings, new: Settings) -> dict[str, list[Failure]]:
    """The failures that the new settings would remove, by site."""
    found = {}
    sites = {own: site for site in new.sites for own in site.ids}
    for site in (site for site in old.sites if sites.get(site.id, site) != site):
        before = assess_uncached(repository, site)
        edited = sites[site.id]
        failures = [failure for failure in before.failures_beside(edited) if not failure.doubt]
        after = set(Assessment(replace(before.records, site=edited)).failures_beside(site)) if failures else set()
        if gone := [failure for failure in failures if failure not in after]:
            found[site.id] = gone
    return found


def _removal_texts(removed: dict[str, list[Failure]]) -> list[Text]:
    text = Text(
        "Site {site}, {subject}: this failure disappears: {what}.", "工点 {site}，{subject}：不合格项“{what}”将消失。"
    )
    texts = (
        text.format(site=site, subject=each.subject, what=each.shown) for site, gone in removed.items() for each in gone
    )
    return list(dict.fromkeys(texts))


def store_settings(repository: Repository, actor: str, old: Settings, new: Settings, reason: str | None) -> int:
    """Store new settings and any alarms that they raise, and return the change's number."""
    _check_records_fit(repository, old, new)
    detail = {
        "differences": old.differences(new),
        "sites": [site.id for site in new.sites if site not in old.sites],
        "removed": {
            site: len({each.subject for each in gone}) for site, gone in _removed_failures(repository, old, new).items()
        },
    }
    if rename := lone_rename(old, new):
        detail["renamed"] = rename
    change = repository.add_change(actor, "configure", detail, reason=reason)
    repository.add_settings(change, new)
    for site in new.sites:
        if site not in old.sites or new.time_zone != old.time_zone:
            record_alarms(repository, site, actor)
    return change


class SettingsService(Service):
    """Previews and stores new settings."""

    def preview_settings(self, settings: arguments.SettingsLike) -> list[Text]:
        new = arguments.read_settings(settings)
        with self._session.store.read() as repository:
            old = self._session.settings_in(repository)
            return _removal_texts(_removed_failures(repository, old, with_former_ids(new, old)))

    def configure(self, settings: arguments.SettingsLike, *, reason: str | None = None) -> int | None:
        new = arguments.read_settings(settings)
        reason = None if reason is None else arguments.required_text(reason, arguments.REASON)
        with self._session.writing("propose") as repository:
            old = self._session.settings_in(repository)
            new = with_former_ids(new, old).with_time_zone(old.time_zone)
            if new == old:
                return None
            if roles.allows(self._session.caller(repository), "approve"):
                return store_settings(repository, self._session.actor, old=old, new=new, reason=reason)
            _check_records_fit(repository, old, new)
            effects = [*differences(old.differences(new)), *_removal_texts(_removed_failures(repository, old, new))]
            effects += warnings_in(repository, old, new)
            sites = [site.id for site in new.sites if site not in old.sites]
            file = Upload("settings.json", json.dumps(new.to_dict(), ensure_ascii=False, indent=1).encode())
            number = requests.store_request(
                repository,
                self._session.actor,
                what="configure",
                options={"differences": old.differences(new)},
                effects=effects,
                sites=sites,
                reason=reason,
                file=file,
            )
        raise AwaitingApproval(requests.waiting_text(effects, number), number)
