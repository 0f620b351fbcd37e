"""Who made each test, so that one party's passes cannot outvote another's failures."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from schemas.names import name_key
from schemas.records.ledger import SiteRecords
from schemas.results.acceptance import Result
from schemas.results.accounts import ROLES
from schemas.wording.text import Text

_ROLE_WORDS = {
    "contractor": "contractor|self|selfcheck|自检|(?:施工|承包)(?:单位|方|人|商)?(?:自检)?|项目部(?:自检)?",
    "supervisor": "supervisor|监理(?:单位|方|工程师|办)?(?:抽检)?",
    "laboratory": "laboratory|lab|检测单位",
    "owner": "owner|业主|建设单位",
}
_OWN = re.compile("自检|施工|承包|项目部|contractor")
_INDEPENDENT = re.compile("抽检|监理|总监|驻地|第三方|业主|质监|supervis|independent|third")


class Party(NamedTuple):
    """A party's name, and whether its tests are the contractor's own (自检) or independent of it (抽检)."""

    name: Text
    side: Literal["own", "independent"] | None


UNNAMED = Party(Text("No party given", "未注明检测方"), None)


def _party_of_role(role: str) -> Party:
    return Party(ROLES[role], "own" if role == "contractor" else "independent")


def party_of(result: Result, records: SiteRecords) -> Party:
    """The party that the record names; else the role of the account that uploaded it.

    Names are one party only where they surely are. Splitting a party cannot hide a failure, and joining two can.
    """
    if result.party is None:
        role = records.uploaders.get(result.source.change)
        return _party_of_role(role) if role else UNNAMED
    key = name_key(result.party)
    role = next((role for role, words in _ROLE_WORDS.items() if re.fullmatch(words, key)), records.parties.get(key))
    if role:
        return _party_of_role(role)
    name = Text(result.party, result.party)
    if _INDEPENDENT.search(key):
        return Party(name, "independent")
    return Party(name, "own" if _OWN.search(key) else None)


def by_party(results: Iterable[Result], records: SiteRecords) -> dict[Party, list[Result]]:
    """The results of each party, under the first spelling of its name."""
    by_key: dict[str, Party] = {}
    groups: dict[Party, list[Result]] = {}
    for result in results:
        party = party_of(result, records)
        groups.setdefault(by_key.setdefault(name_key(party.name.en), party), []).append(result)
    return groups
