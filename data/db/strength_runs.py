"""How the results of strength reduction are kept: as a change, which the journal seals.

Its detail has each result's figures under the key of its inputs, and its nameless file has the meshes.
"""

import zlib
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache, lru_cache

from pydantic import TypeAdapter

from data.db.repository import Repository
from schemas.results.collapse import Collapse
from schemas.results.imports import Upload
from schemas.results.strength import StrengthResult

ACTION = "strength_reduction"


@cache
def _adapter() -> TypeAdapter[dict[str, Collapse]]:
    return TypeAdapter(dict[str, Collapse])


@lru_cache(maxsize=4)
def _decode(content: bytes) -> dict[str, Collapse]:
    try:
        return _adapter().validate_json(zlib.decompress(content))
    except (ValueError, zlib.error):
        return {}


def add(repository: Repository, site: str, found: Mapping[str, Collapse], *, actor: str) -> int:
    """Keep results by the keys of their inputs, and return the change's number."""
    detail = {"sites": [site], "results": {key: StrengthResult.of(each).figures for key, each in found.items()}}
    meshes = Upload("", zlib.compress(_adapter().dump_json(dict(found))))
    return repository.add_change(actor, ACTION, detail, file=meshes)


def kept(repository: Repository, site: str, *, whole: Collection[str] = ()) -> dict[str, StrengthResult]:
    """Every result that a site has kept, by key. Those in `whole` have their mechanism, unless its file is damaged."""
    results = {
        key: StrengthResult(**figures, change=change.id, day=change.local_at.date())
        for change in repository.changes(ACTION)
        if change.concerns(site)
        for key, figures in change.detail["results"].items()
    }
    for key in results.keys() & whole:
        file = repository.original(results[key].change or 0)
        results[key] = replace(results[key], collapse=_decode(file.content if file else b"").get(key))
    return results
