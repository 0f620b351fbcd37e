"""The blank rig log that a crew fills in by hand: its words, its columns and its limits."""

import tempfile
from dataclasses import asdict
from pathlib import Path

from data.export.day_sheet import MARGIN_MM, ROWS, TOP_MARGIN_MM, DaySheet, FormColumn, FormField
from pilebook_reports.documents.model import plain_text
from pilebook_reports.tables.log_limits import datum_text, designs_of, limit_text, measured_columns
from qc.assessment import Assessment
from schemas.records.construction_kinds import RIG_LOG
from schemas.wording.text import Lang, Text

_SHARES = {"pile": 1.6, "attempt": 0.9, "start": 0.95, "end": 0.95, "remark": 1.9}
"""The width of each column that is not as wide as one of figures."""
_SURVEYED_LATER = ("position_mm",)
_LIMITS = Text("Limits", "限值")
_NOTE = Text(
    "Note: write times like 08:30. On a night shift, give the date on which it began and keep the piles in order; each counts on the day it ends. "
    "Attempt is blank, or 2 for the second drive of a pile. {datum} The limits include the recommended ranges, "
    "and the ratio is the filling coefficient. Leave blank what was not measured.",
    "注：时间请写成 08:30。夜班填开班当天的日期，各桩按施工先后填写，按完成日期统计。施打次数一般不填，同一根桩第二次施打填 2。"
    "{datum}限值中含推荐范围。未测的项目请留空。",
)
_SIGNATURES = (
    Text("Recorded by:", "记录人："),
    Text("Checked by:", "质检员："),
    Text("Engineer:", "技术负责人："),
    Text("Supervisor:", "旁站监理："),
)


def day_sheet(project_name: str, assessment: Assessment, lang: Lang) -> DaySheet:
    """A site's blank day sheet, with the columns that its standard asks for and the limits of its piles."""
    site, standard, piles = assessment.records.site, assessment.standard, assessment.piles
    designs = designs_of(piles)

    def column(name: str) -> FormColumn:
        declared = RIG_LOG[name]
        heading = declared.label(lang) + (f"\n({declared.unit})" if declared.unit else "")
        limit = _LIMITS if name == "pile" else limit_text(name, standard, designs)
        return FormColumn(heading, limit(lang), share=_SHARES.get(name, 1), is_text=not declared.holds_numbers)

    def field(label: Text, value: str = "", *, is_date: bool = False) -> FormField:
        return FormField(Text("{label}:", "{label}：").format(label=label)(lang), plain_text(value), is_date)

    measured = [name for name in measured_columns(standard) if name not in _SURVEYED_LATER]
    names = ["pile", "attempt", "start", "end", *measured, "sleeve_batch", "stone_batch", "remark"]
    of_the_site = (
        field(RIG_LOG["site"].label, site.id),
        field(Text("Section", "起止里程"), "–".join(site.chainage)),
        *([field(Text("Inspection lot", "检验批"))] if site.lots else []),
        field(Text("Sheet", "页次")),
    )
    of_the_shift = (
        field(Text("Date", "施工日期"), is_date=True),
        field(RIG_LOG["operator"].label),
        field(RIG_LOG["rig"].label),
    )
    return DaySheet(
        Text("Daily rig log", "碎石桩施工记录表")(lang),
        header=plain_text(f"{project_name} · {site.title}"),
        fields=(of_the_site, of_the_shift),
        columns=[column(name) for name in names],
        note=_NOTE.format(datum=datum_text(designs))(lang),
        signatures=[label(lang) for label in _SIGNATURES],
    )


def to_printable(form: DaySheet, lang: Lang) -> bytes:
    """The form as a PDF of one page."""
    from pilebook_reports.documents.pdf import typeset

    page = {"widths": form.widths_mm, "rows": ROWS, "margin": MARGIN_MM, "top": TOP_MARGIN_MM, "lang": lang}
    report = asdict(form) | page
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        return typeset("day_sheet.typ", report, Path(scratch))
