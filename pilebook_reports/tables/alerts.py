"""The targets of alerts, and how sending to each has fared, as a table of words."""

from collections.abc import Iterable
from typing import Any

from data.export.excel import TextTable
from pilebook_reports.tables.results import table_of
from schemas.results.alerts import SERVICES, Target
from schemas.wording.text import Lang, Text

NO_CHANGE = Text("It is set up that way already, so nothing was changed.", "与现有设置相同，未作改动。")
TEST_WAITS = Text(
    "Not everything has gone yet: messages are waiting their turn. Look again in a minute.",
    "尚未全部发出：仍有消息在排队。请过一分钟再查看。",
)


def _state(target: Target) -> Text:
    if target.failure:
        return target.failure
    if target.waiting:
        return Text("Waiting for its turn to send", "排队等待发送")
    return Text("All sent", "已全部发出") if target.sent else Text("Nothing sent yet", "尚未发送过")


def targets_table(targets: Iterable[Target], lang: Lang) -> TextTable:
    """Each target with its address, its counts of sent and waiting messages, and its state."""
    headings = (
        Text("No.", "序号"),
        Text("Name", "名称"),
        Text("Service", "方式"),
        Text("Address", "地址"),
        Text("Sent", "已发送"),
        Text("Waiting", "待发送"),
        Text("State", "状态"),
    )
    rows: list[list[Any]] = [
        [
            target.id,
            target.name,
            SERVICES[target.service](lang),
            target.address,
            target.sent,
            target.waiting,
            _state(target)(lang),
        ]
        for target in targets
    ]
    return table_of(Text("Alerts", "通知"), headings, rows, lang=lang)
