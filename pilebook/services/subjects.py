"""Finds the piles, spots, batches, rigs and problems that a caller names, and refuses those that are not on record."""

from collections.abc import Iterable

from data.db.repository import Repository
from pilebook.rules import is_of_monitoring
from pilebook.services.assessments import load_monitoring
from qc.engine.rows import RowRule
from qc.standards.registry import RULES
from schemas.chainage import tidy_chainage
from schemas.errors import Refusal
from schemas.names import name_key
from schemas.records.construction_kinds import CUSHION
from schemas.records.kinds import KINDS
from schemas.results.findings import Finding, subject_text
from schemas.results.quality import Defect
from schemas.settings.site import Site
from schemas.wording.text import Text, listing

_SUBJECT_COLUMNS = {"pile": ("pile",), "batch": ("batch", "sleeve_batch", "stone_batch"), "rig": ("rig",)}


def monitoring_findings(repository: Repository, site: Site, rule: str) -> list[Finding]:
    """A site's findings under one rule of monitoring, as a transaction sees them now."""
    status = load_monitoring(repository, site).status(repository.clock().now())
    return [finding for finding in status.findings if finding.rule == rule]


def known_subjects(repository: Repository, site: Site, rule: str) -> list[str]:
    """What a remedy for this rule may name. For a rule of monitoring, that is only what breaks it."""
    if is_of_monitoring(rule):
        return [finding.subject for finding in monitoring_findings(repository, site, rule)]
    declared = RULES.get(rule)
    subject = declared.of if declared else "pile"
    if subject == "spot" or rule == "cushion":
        return list(repository.ledger(CUSHION, site.id).current["chainage"])
    if subject == "site":
        return [site.id]
    if subject == "record" and isinstance(declared, RowRule):
        kind = KINDS[declared.kind]
        return list(repository.ledger(kind, site.id).current[kind.subject])
    return [name for column in _SUBJECT_COLUMNS[subject] for name in repository.names(site.id, column) if name]


def _as_chainage(name: str) -> str:
    try:
        return tidy_chainage(name)
    except ValueError:
        return name


def as_stored(names: Iterable[str], known: Iterable[str]) -> list[str]:
    """The names, with the stored subject in place of each that is written as `subject_text` shows it."""
    stored = {name_key(shown): name for name in known if (shown := subject_text(name)) != name}
    return [stored.get(name_key(name), name) for name in names]


def resolve_subjects(names: Iterable[str], known: Iterable[str], site: str) -> list[str]:
    """The stored spelling of each subject. A misspelt one is refused, since its remedy would close nothing."""
    known = list(known)
    names, spelling = as_stored(names, known), {name_key(name): name for name in reversed(known)}
    keys = {name: name_key(name if name_key(name) in spelling else _as_chainage(name)) for name in names}
    if not keys:
        raise Refusal(Text("Name at least one pile, spot, batch or rig.", "请至少选择一个桩位、测点、批次或桩机。"))
    if unknown := [name for name, key in keys.items() if key not in spelling]:
        text = Text(
            "Site {site} has no record of {names}. Check the spelling.", "工点 {site} 没有 {names} 的记录。请核对编号。"
        )
        raise Refusal(text.format(site=site, names=listing(unknown, 8)))
    return list(dict.fromkeys(spelling[key] for key in keys.values()))


def resolve_defects(defects: Iterable[Defect], site: str, numbers: int | Iterable[int]) -> list[Defect]:
    """The quality problems with these numbers. A number that the site does not have is refused."""
    known = {defect.number: defect for defect in defects}
    wanted = dict.fromkeys([numbers] if isinstance(numbers, int) else numbers)
    if not wanted or wanted.keys() - known.keys():
        text = Text(
            "Site {site} has no problem no. {numbers}. See the list of problems.",
            "工点 {site} 没有第 {numbers} 号质量问题。请查看问题台账。",
        )
        raise Refusal(text.format(site=site, numbers=listing(number for number in wanted if number not in known)))
    return [known[number] for number in wanted]
