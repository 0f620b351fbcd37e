"""Closes a site's monitoring."""

import datetime as dt

from monitoring.closing import against_closing
from monitoring.times import moment
from pilebook.services import arguments
from pilebook.services.assessments import load_monitoring
from pilebook.services.session import Service
from schemas.errors import Refusal
from schemas.results.monitoring import HoldStep
from schemas.wording.text import Text


class ClosingService(Service):
    """Records that a site's monitoring has ended."""

    def close_monitoring(self, site: str | None = None, *, reason: str, date: dt.date | str | None = None) -> int:
        reason = arguments.required_text(reason, Text("The reason", "结束监测的理由"))
        now = self._session.settings.clock.now().replace(microsecond=0)
        day = arguments.past_day(date or now.date(), now.date())
        with self._session.writing("monitoring_closed") as repository:
            chosen = self._session.settings_in(repository).site(site)
            monitoring = load_monitoring(repository, chosen)
            if standing := monitoring.closed:
                text = Text(
                    "The monitoring of site {site} was closed on {day}. To alter that, undo change {n}.",
                    "工点 {site} 的监测已于 {day} 结束。如需更改，请撤销第 {n} 次变更。",
                )
                raise Refusal(text.format(site=chosen.id, day=standing.at.date(), n=standing.change))
            times = [series.time for series in monitoring.series if len(series.time)]
            times += [fill.time for fill in monitoring.works.fills.values()]
            last_record = max((moment(time[-1]) for time in times), default=None)
            # Today's closing takes effect at once, though a surveyor's clock may have run a little fast.
            when = min(dt.datetime.combine(day, dt.time(23, 59, 59)), max(now, last_record or now))
            if against := list(against_closing(monitoring.status(when), last_record)):
                raise Refusal(sum(against, Text("Monitoring cannot be closed.", "不能结束监测。")))
            detail = {"sites": [chosen.id], "date": day.isoformat()}
            change = repository.add_change(self._session.actor, "monitoring_closed", detail, reason=reason)
            repository.add_step(change, chosen.id, HoldStep("monitoring_closed", when, reason))
            return change
