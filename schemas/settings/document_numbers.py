"""The kinds of paper that have a number, and the numbers of the employer's own that stand in for Pilebook's."""

from collections.abc import Mapping, Sequence
from typing import Annotated

from pydantic import AfterValidator, Field

from schemas.settings.base import Label, SettingsTable, need
from schemas.wording.text import Text

PAPERS: dict[str, tuple[str, Text]] = {
    "acceptance": ("YS", Text("Acceptance report", "验收报告")),
    "lot": ("JG", Text("Intermediate handover sheet", "中间交工证书")),
    "notice": ("TZ", Text("Notice of nonconformity", "质量问题通知单")),
    "pile": ("DZ", Text("Pile record sheet", "单桩施工记录表")),
    "daily": ("RB", Text("Daily piling report", "成桩施工日报")),
    "weekly": ("ZB", Text("Weekly report", "周报")),
    "monthly": ("YB", Text("Monthly report", "月报")),
    "progress": ("JD", Text("Progress report", "进度报告")),
    "statement": ("JL", Text("Statement of quantities", "计量单")),
    "periodic": ("JB", Text("Periodic monitoring report", "监测阶段报告")),
    "unloading": ("XZ", Text("Application to unload", "卸载申请报告")),
    "paving": ("PZ", Text("Application to pave", "路面铺筑申请报告")),
    "index": ("ML", Text("Index", "卷内目录")),
    "materials": ("CL", Text("Materials ledger", "原材料台账")),
    "trial": ("SZ", Text("Trial pile report", "成桩试验报告")),
    "ledger": ("SG", Text("Construction ledger", "施工台账")),
    "inspection": ("JY", Text("Pile inspection report", "成桩质量检验报告")),
    "load_tests": ("JZ", Text("Load test summary", "静载荷试验汇总")),
    "monitoring": ("JC", Text("Monitoring report", "施工监测报告")),
    "problems": ("WT", Text("Problem register", "质量问题台账")),
    "design": ("FH", Text("Design recalculation", "设计复核计算书")),
    "confirmations": ("QR", Text("Confirmations", "条文确认记录")),
    "records": ("TB", Text("Other records", "其他记录")),
    "papers": ("QD", Text("Register of signed papers", "签字原件清单")),
    "lacking": ("QX", Text("Nothing filed", "缺项说明")),
    "attachment": ("FJ", Text("Attachment", "附件")),
}
"""Each kind of paper with its code, which is made of the initials of its Chinese name, and its title."""
_NOT_FILED = (
    "notice",
    "pile",
    "daily",
    "weekly",
    "monthly",
    "progress",
    "statement",
    "periodic",
    "unloading",
    "paving",
)
FILED = tuple(paper for paper in PAPERS if paper not in _NOT_FILED)
"""The kinds of paper that a dossier holds."""


def _visible(value: str) -> str:
    text = " ".join(value.split())
    need(text and text.isprintable(), "give it in visible characters", "请填写可见字符")
    return text


NumberText = Annotated[str, Field(max_length=60), AfterValidator(_visible)]
"""A number or a prefix as its owner writes it. Its full-width brackets are kept."""


class OwnNumber(SettingsTable):
    """The employer's own number for one paper."""

    paper: Annotated[
        str,
        Field(max_length=300),
        AfterValidator(_visible),
        Label("Pilebook's number, without the prefix", "默认编号（不含前缀）"),
    ]
    number: Annotated[NumberText, Label("The number to print", "自定编号")]


def number_edits(old: Sequence[Mapping[str, str]] | None, new: Sequence[Mapping[str, str]] | None) -> list[Text]:
    """Each own number that differs between two versions of the settings, in words."""
    before, after = ({own["paper"]: own["number"] for own in side or ()} for side in (old, new))
    text = Text("Number of document {paper}: {old} → {new}", "文件 {paper} 的编号：{old} → {new}")
    default = Text("the default", "默认编号")
    return [
        text.format(paper=paper, old=before.get(paper, default), new=after.get(paper, default))
        for paper in before | after
        if before.get(paper) != after.get(paper)
    ]
