"""Stores and reads the decisions on unloading and paving."""

import datetime as dt
import json
from typing import cast

from sqlmodel import Session

from data.db import settings_versions
from data.db.decisions import active_with
from schemas.results.unloading import DecidingParty, Outcome, Part, StageDecision, Work
from schemas.tables import StageDecisionRow
from schemas.wording.text import Text


def row_of(site: str, decision: StageDecision) -> StageDecisionRow:
    """The row of a decision."""
    return StageDecisionRow(
        site=site,
        work=decision.work,
        party=decision.party,
        agrees=decision.agrees,
        at=decision.at,
        person=decision.person,
        opinion=decision.opinion,
        section=decision.part.section,
        from_chainage=decision.part.start,
        to_chainage=decision.part.end,
        outcome=decision.outcome,
        unmet=json.dumps([[text("en"), text("zh")] for text in decision.unmet], ensure_ascii=False),
        reason=decision.reason,
    )


def read(session: Session, site: str) -> tuple[StageDecision, ...]:
    """A site's decisions that have not been undone, each with when it was recorded."""
    return tuple(
        StageDecision(
            work=cast(Work, row.work),
            party=cast(DecidingParty, row.party),
            agrees=row.agrees,
            at=row.at,
            person=row.person,
            opinion=row.opinion,
            part=Part(row.section, row.from_chainage, row.to_chainage),
            outcome=cast(Outcome, row.outcome),
            unmet=tuple(Text(*pair) for pair in json.loads(row.unmet)),
            reason=row.reason,
            change=row.change_id,
            recorded=settings_versions.clock(session).wall(at_utc.replace(tzinfo=dt.UTC)),
        )
        for row, at_utc in active_with(session, StageDecisionRow, site, change_field="at_utc")
    )
