"""The method of a Project that changes its settings."""

import json

from data.book import Book
from handover.imports import differences
from pilebook import _inputs, _requests, _roles
from pilebook._core import Core
from pilebook._monitoring import record_alarms
from schemas.accounts import AwaitingApproval
from schemas.errors import Refusal
from schemas.kinds import kind_named
from schemas.reports import Upload
from schemas.settings import Settings
from schemas.text import Text, listing


def _check(book: Book, old: Settings, new: Settings) -> None:
    kept = {site.id for site in new.sites}
    if lost := [site.id for site in old.sites if site.id not in kept and book.holds_anything(site.id)]:
        text = Text(
            "Site {ids} has records, so it cannot be removed or given another id. Keep it in the settings.",
            "工点 {ids} 已有记录，不能删除或更改编号。请在设置中保留。",
        )
        raise Refusal(text.format(ids=listing(lost)))
    for site in (site for site in new.sites if site.zones):
        used = book.ledger(kind_named("piles"), site.id).current["zone"].dropna().unique()
        if unknown := [zone for zone in used if zone not in {zone.id for zone in site.zones}]:
            text = Text(
                "The schedule of site {site} also uses zone {zones}. List every zone in the settings.",
                "工点 {site} 的桩位表还用到了分区 {zones}。请在设置中列出全部分区。",
            )
            raise Refusal(text.format(site=site.id, zones=listing(unknown, 8)))


def store_settings(book: Book, actor: str, old: Settings, new: Settings, reason: str | None) -> int:
    _check(book, old, new)
    change = book.add_change(actor, "configure", {"differences": old.differences(new)}, reason=reason)
    book.add_settings(change, new)
    for site in new.sites:
        record_alarms(book, site, actor)
    return change


class Configured(Core):
    def configure(self, settings: _inputs.SettingsLike, *, reason: str | None = None) -> int | None:
        """Store a new version of the settings and return its change number; None if nothing differs.

        With accounts only a supervisor does so at once. Anyone else's is kept as a request, and raises `AwaitingApproval`.
        """
        new = _inputs.read_settings(settings)
        reason = None if reason is None else _inputs.words(reason, _inputs.REASON)
        with self._writing("propose") as book:
            old = self._settings(book)
            if new == old:
                return None
            if _roles.allows(self._caller(book), "approve"):
                return store_settings(book, self.actor, old, new, reason)
            _check(book, old, new)
            effects = differences(old.differences(new))
            sites = [site.id for site in new.sites if site not in old.sites]
            file = Upload("settings.json", json.dumps(new.to_dict(), ensure_ascii=False, indent=1).encode())
            number = _requests.ask(
                book, self.actor, "configure", {"differences": old.differences(new)}, effects, sites, reason, file
            )
        raise AwaitingApproval(_requests.waiting_text(effects, number), number)
