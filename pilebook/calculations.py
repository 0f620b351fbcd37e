"""Calculations that need no project."""

from pilebook import own_packages

own_packages.require("schemas", "data", "qc", "monitoring", "design")

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, Literal

from data.importing.file_collection import FileLike, load
from pilebook import __version__
from pilebook.services.arguments import SettingsLike, language, read_toml
from pilebook_reports.calculations import collapse, defects, rigid_piles, shear_strength, slopes
from pilebook_reports.calculations.model import CalculationReport
from schemas.errors import Refusal
from schemas.records.cores import CORES
from schemas.results.imports import FileReport, ImportRefusal
from schemas.results.problem_groups import cause_lines
from schemas.settings.base import SettingsTable
from schemas.settings.calculations import ReductionInput, SlopeInput, TransferInput
from schemas.settings.methods import COUNTS, DefectsInput, RigidInput, ShearInput
from schemas.settings.parsing import FromFile, checked
from schemas.wording.text import Lang, Text, listing

Progress = Callable[[int, int], None]
_LEAD = Text("Nothing was calculated. Correct these:", "未作计算。请更正以下各项：")


@dataclass(frozen=True)
class Method:
    """One kind of calculation.

    `source` says where it was published. `solver` is its module and function in `design`, which loads only when it is
    needed. `shown` turns its inputs and result into tables and drawings.
    """

    title: Text
    source: Text
    inputs: type[SettingsTable]
    solver: tuple[str, str]
    shown: Callable[[Any, Mapping[str, Any], Lang], CalculationReport]


# fmt: off
METHODS = {
    "shear_strength": Method(
        Text("Composite shear strength", "复合地基抗剪强度"),
        Text("Clause 3.5.7, JTJ 246-2004 and Priebe’s method, on circular slips by the ordinary method.", "本规程第 3.5.7 条、JTJ 246—2004 及 Priebe 法；圆弧滑动，瑞典条分法。"),
        ShearInput, ("shear_strength", "shear_strength"), shear_strength.report,
    ),
    "rigid_piles": Method(
        Text("Rigid piles", "刚性桩复合地基路堤稳定性"),
        Text("Liu and Zheng (2019), doi:10.11779/CJGE201911003, on circular slips by the ordinary method.", "刘吉福、郑刚（2019），doi:10.11779/CJGE201911003；圆弧滑动，瑞典条分法。"),
        RigidInput, ("rigid_piles", "rigid_piles"), rigid_piles.report,
    ),
    "defects": Method(
        Text("Defective piles", "缺陷桩复合地基稳定性"),
        Text("After Zhang, Wang, Liu and Du (2013), on circular slips by the ordinary method and, on request, by strength reduction.", "参照张锦华、王衍辉、刘鑫、杜强（2013）；按圆弧滑动（瑞典条分法）计算，可另选强度折减法。"),
        DefectsInput, ("defects", "defects"), defects.report,
    ),
    "slope": Method(Text("A slope", "边坡稳定"), Text("Circular slips, by slices.", "圆弧滑动条分法。"), SlopeInput, ("calculations", "slope"), slopes.slope),
    "strength_reduction": Method(
        Text("Strength reduction", "强度折减法"),
        Text("Clause 3.5.5, by finite element limit analysis in plane strain, with Mohr–Coulomb soil and associated flow.", "本规程第 3.5.5 条；有限元极限分析，平面应变，莫尔—库仑准则，关联流动法则。"),
        ReductionInput, ("elements.calculation", "strength_reduction"), collapse.report,
    ),
    "transfer": Method(Text("A broken slip", "折线滑面"), Text("Transfer coefficients, clause 3.5.5.", "传递系数法，第 3.5.5 条。"), TransferInput, ("calculations", "transfer"), slopes.transfer),
}
# fmt: on


def read_cores(file: FileLike) -> list[dict[str, Any]]:
    """A sheet of coring results, as the `cores` of a calculation. One with a bad cell is refused whole."""
    from data.importing.lot_clues import names_with_lots
    from data.reading.file import read_file
    from data.reading.layout.rows import ReadOptions

    upload = load(file)
    reading = read_file(upload.content, ReadOptions(CORES))
    lead = Text("The coring results in {name} cannot be used.", "{name} 中的取芯结果无法使用。").format(
        name=upload.name
    )
    if reading.problems:
        lines = (Text("\n- {line}", "\n- {line}").format(line=line) for line in cause_lines(reading.problems))
        raise ImportRefusal(
            sum(lines, lead), [FileReport(upload.name, tuple(reading.sheets), problems=tuple(reading.problems))]
        )
    # Without these columns every pile would read as sound.
    if not reading.tables or any(
        not {"depth_m", "length_m"} <= table.raw.plan.fields.keys() for table in reading.tables
    ):
        text = Text(
            "It needs the columns {names}; “pilebook template cores” writes a form.",
            "须有{names}各列；可下载空白模板。",
        )
        raise Refusal(lead + text.format(names=listing(CORES[name].label for name in ("pile", "depth_m", "length_m"))))
    named = zip(reading.tables, names_with_lots(reading.tables), strict=True)
    rows = (table.records[CORES.names[1:]].assign(pile=names) for table, names in named)
    return [
        {str(key): value for key, value in row.items() if value is not None}
        for each in rows
        for row in each.astype(object).where(each.notna(), None).to_dict("records")
    ]


def _with_cores(raw: Mapping[str, Any], file: FileLike) -> dict[str, Any]:
    """The sheet takes the place of the zones' counts."""
    zones = raw.get("zones", [])
    if isinstance(zones, list | tuple) and all(isinstance(zone, Mapping) for zone in zones):
        zones = [{key: value for key, value in zone.items() if key not in COUNTS} for zone in zones]
    completed = {**raw, "zones": zones, "cores": read_cores(file)}
    return FromFile(completed) if isinstance(raw, FromFile) else completed


def _doubt(given: SettingsTable) -> Text | None:
    """Why the inputs are in doubt, if they are."""
    from design.doubts import section_doubt

    return section_doubt(given.section) if isinstance(given, ShearInput | DefectsInput) and given.section else None


@dataclass(frozen=True)
class Calculation:
    """What was given, and what came of it."""

    method: Method
    given: SettingsTable
    result: dict[str, Any]

    @staticmethod
    def checked(raw: Mapping[str, Any], *methods: str) -> SettingsTable:
        """Valid inputs for one of these methods, or for any."""
        if (name := str(raw.get("method"))) not in (methods or METHODS):
            text = Text(
                'The file needs method = "…", with one of: {known}.', '文件中须有 method = "…"，可选：{known}。'
            )
            raise Refusal(text.format(known=listing(methods or METHODS)))
        return checked(METHODS[name].inputs, raw, _LEAD)

    @classmethod
    def run(
        cls, inputs: SettingsLike, cores: FileLike | None = None, progress: Progress | None = None
    ) -> "Calculation":
        """Check the inputs and calculate. The arguments are those of `calculate`."""
        raw = _with_cores(read_toml(inputs), cores) if cores else read_toml(inputs)
        given = cls.checked(raw)
        name = str(raw["method"])
        method = METHODS[name]
        solve = getattr(import_module(f"design.{method.solver[0]}"), method.solver[1])
        result = solve(given, progress) if progress and name in ("defects", "strength_reduction") else solve(given)
        doubt = _doubt(given)
        return cls(method, given, {"method": name} | result | ({"doubt": doubt.en} if doubt else {}))

    def shown(self, lang: Lang) -> CalculationReport:
        """The answer, tables and drawings, in one language."""
        report = self.method.shown(self.given, self.result, lang)
        if doubt := _doubt(self.given):
            lead = Text("The inputs are in doubt, so do not rely on this result.", "计算参数存疑，本结果不可作为依据。")
            if report.status == "fail":
                return replace(report, answer=lead + doubt + report.answer)
            return replace(report, status="advisory", answer=lead + doubt)
        return report

    def sheet(self, format: Literal["pdf", "docx"], lang: Lang) -> bytes:
        """The calculation sheet, as the bytes of a file."""
        from pilebook_reports.documents.calculation import calculation_document
        from pilebook_reports.documents.formats import render

        return render(
            calculation_document(
                self.method.title,
                self.method.source,
                inputs=self.given,
                results=self.shown(lang),
                version=__version__,
                lang=lang,
            ),
            format,
        )


def calculate(
    inputs: SettingsLike, *, cores: FileLike | None = None, progress: Progress | None = None
) -> dict[str, Any]:
    """One stand-alone calculation from a TOML file or a mapping, chosen by its `method`. Returns what `calc --json` prints.

    For defective piles, `cores` is a sheet of coring results, in place of the zones' counts, and `progress` is told how many arrangements are done, out of how many. For strength reduction it is told of meshes.
    """
    return Calculation.run(inputs, cores, progress).result


def calculation_sheet(
    inputs: SettingsLike, *, cores: FileLike | None = None, format: Literal["pdf", "docx"] = "pdf", lang: Lang = "zh"
) -> bytes:
    """The same as a document, with its inputs, working and drawing."""
    language(lang)
    return Calculation.run(inputs, cores).sheet(format, lang)
