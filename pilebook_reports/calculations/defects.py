"""The report on ground with defective piles."""

from collections.abc import Mapping
from typing import Any, Literal

from data.export.excel import TextTable
from pilebook_reports import drawings
from pilebook_reports.calculations import wall_drawing, wall_reduction
from pilebook_reports.calculations.model import QUANTITY, VALUE, CalculationReport, Spread, factor
from pilebook_reports.tables.results import table_of
from schemas.settings.methods import DefectSection, DefectsInput
from schemas.wording.text import Lang, Text
from schemas.wording.words import WORDS

_CASES = {
    ("before", "shear"): Text("Walls shear", "桩墙受剪"),
    ("after", "shear"): Text("Walls shear, reinforced", "桩墙受剪（加固后）"),
    ("before", "bending"): Text("Piles bend", "桩体受弯"),
    ("after", "bending"): Text("Piles bend, reinforced", "桩体受弯（加固后）"),
}
_BEFORE = {
    "reinforce": Text(
        "Reinforce: the factor of safety is below {required}, or too likely to be.",
        "须加固：安全系数低于 {required}，或低于该值的概率过大。",
    ),
    "review": Text(
        "Not shown to stand. It meets {required} if the piles shear, but over half are defective, or bending is unchecked or too weak. The designer must decide.",
        "尚不能判定为稳定：按桩体受剪可达到 {required}，但缺陷桩过半，或桩体抗弯未经验算或不足。须由设计单位决定。",
    ),
    "stands": Text(
        "It stands: the factor of safety meets {required}, whether the piles shear or bend.",
        "稳定：按桩体受剪和受弯，安全系数均达到 {required}。",
    ),
}
_AFTER = {
    "reinforce": Text("The anti-slide piles are not enough.", "所设抗滑桩不足以解决问题。"),
    "review": Text("The anti-slide piles are enough only if the piles shear.", "设抗滑桩后仅按桩体受剪满足要求。"),
    "stands": Text("With the anti-slide piles it stands.", "设抗滑桩后满足要求。"),
}
_VERDICTS = {"before": _BEFORE, "after": _AFTER}
_UNPROVEN = {
    "before": Text(
        "Not shown to stand. The circles meet {required}, but strength reduction does not bear that out. The designer must decide.",
        "尚不能判定为稳定：按圆弧法可达到 {required}，但强度折减法未能证实。须由设计单位决定。",
    ),
    "after": Text(
        "With the anti-slide piles the circles meet {required}, but strength reduction does not bear that out.",
        "设抗滑桩后按圆弧法可达到 {required}，但强度折减法未能证实。",
    ),
}
_STATUSES: dict[str, Literal["fail", "advisory", "pass"]] = {
    "reinforce": "fail",
    "review": "advisory",
    "stands": "pass",
}
_NOTES = (
    Text(
        "Limit equilibrium overrates rigid piles when it makes them shear: real ones snap in bending or tilt first, and one after another. So the shear figures are an upper bound.",
        "极限平衡法假定桩体被剪断，会高估刚性桩：实际的桩先受弯断裂或倾倒，而且是逐根破坏。因此按受剪得到的结果是上限。",
    ),
    Text(
        "The bending figures are a low estimate, since they leave out the load that the piles carry down. The method for rigid piles counts that.",
        "按受弯得到的结果偏低，因为未计桩体向下传递的荷载；该作用可用刚性桩的修正重度法计算。",
    ),
    Text(
        "Each wall is broken at one depth all along the road, and the worse side of the embankment counts. The circles leave out geogrids and ground beams.",
        "每道桩墙沿线路方向在同一深度破碎，并取路堤两侧中较不利的一侧；圆弧法未计土工格栅和地梁的作用。",
    ),
)


def _percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 1)


def zones_table(inputs: DefectsInput, result: Mapping[str, Any], lang: Lang) -> TextTable:
    """The defects of each zone and of all together. A count that is zero everywhere is left out."""
    shallow_m, middle_m = f"{inputs.shallow_to_m:g}", f"{inputs.middle_to_m:g}"
    depth_band, length_band = Text("At {band} m", "深 {band} m"), Text("{band} m long", "长 {band} m")
    counts = {
        "multiple": Text("Several zones", "多破碎带桩"),
        "shallow": depth_band.format(band=f"0–{shallow_m}"),
        "middle": depth_band.format(band=f"{shallow_m}–{middle_m}"),
        "deep": depth_band.format(band=f">{middle_m}"),
        "short": length_band.format(band="0–1"),
        "medium": length_band.format(band="1–2"),
        "long": length_band.format(band=">2"),
        "snapped": Text("Snapped", "断桩"),
        "snapped_depth_m": Text("Snapped at (m)", "断桩深度（m）"),
    }
    counts = {key: name for key, name in counts.items() if result["total"][key]}
    headings = (
        Text("Zone", "区域"),
        Text("Tested", "抽检桩"),
        Text("Defective", "缺陷桩"),
        Text("Rate (%)", "缺陷率（%）"),
        Text("95% interval (%)", "95% 置信区间（%）"),
        *counts.values(),
    )
    rows: list[list[Any]] = [
        [
            zone["name"],
            zone["tested"],
            zone["defective"],
            _percent(zone["rate"]),
            f"{100 * zone['low']:.1f}–{100 * zone['high']:.1f}",
            *(zone[key] and round(zone[key], 1) for key in counts),
        ]
        for zone in (*result["zones"], result["total"] | {"name": Text("All", "合计")(lang)})
    ]
    return table_of(Text("Defects by zone", "各区域缺陷统计"), headings, rows, lang=lang)


def _drawing(section: DefectSection, result: Mapping[str, Any], lang: Lang) -> drawings.Drawing:
    stability, toe = result["stability"], section.embankment.toe_m
    drawing = drawings.embankment(lang, section.embankment, section.layers, span=(-toe - 5, toe + 5))
    worst = stability["before"]["shear"]["worst"]
    drawing.caption = Text(
        "The worst arrangement of defects for walls that shear, and the critical circles.",
        "桩墙受剪时最不利的缺陷分布，以及各最危险滑弧。",
    )
    wall_drawing.draw_walls(drawing, section, result, broken=worst["broken"], anti_slide=True)
    drawing.slip(stability["fill_alone"], Text("Shallow", "浅层滑动"), required=section.required_fs)
    for (when, model), name in _CASES.items():
        if stability[when] and stability[when][model]:
            drawing.slip(
                stability[when][model]["worst"], name, (when, model) == ("before", "shear"), section.required_fs
            )
    return drawing


def _conclusion(stability: Mapping[str, Any]) -> Text:
    """The verdict in words, before and after the anti-slide piles, with what strength reduction gave if it was run."""
    required, reduction, text = stability["required_fs"], stability.get("strength_reduction"), Text("", "")
    for when in (when for when in ("before", "after") if stability[when]):
        verdict = stability[when]["verdict"]
        lowered = stability[when].get("circles_verdict", verdict) != verdict
        words = _UNPROVEN[when] if lowered and verdict == "review" else _VERDICTS[when][verdict]
        text += words.format(required=required)
        if reduction:
            text += wall_reduction.sentence(reduction, when, required)
    if stability["fill_alone"]["fs"] < required:
        text += Text(
            "The fill’s own slope has only {fs}, which no pile can help.",
            "路堤边坡自身的安全系数仅为 {fs}，加桩无济于事。",
        ).format(fs=factor(stability["fill_alone"]["fs"], required))
    return text


def report(inputs: DefectsInput, result: Mapping[str, Any], lang: Lang) -> CalculationReport:
    """The rate of defects and, with a section, the verdict, the spread of the factor of safety and a drawing."""
    total, stability, section = result["total"], result["stability"], inputs.section
    rate = Text(
        "{defective} of {tested} piles are defective: {rate}%, and {low}% to {high}% with 95% confidence.",
        "抽检 {tested} 根，缺陷桩 {defective} 根，缺陷率 {rate}%，95% 置信区间 {low}%~{high}%。",
    )
    rate = rate.format(**total | {key: _percent(total[key]) for key in ("rate", "low", "high")})
    if section is None:
        unjudged = Text("Without a section, stability is not judged.", "未给出横断面，不作稳定性判定。")
        wall = Text("As a wall, a row is {b} m thick.", "每排桩的等效墙厚为 {b} m。").format(
            b=round(result["wall_thickness_m"], 3)
        )
        return CalculationReport("not_checked", rate + unjudged, [zones_table(inputs, result, lang)], notes=[wall])
    required, criterion = section.required_fs, stability["criterion"]
    cases = {
        name: stability[when][model]
        for (when, model), name in _CASES.items()
        if stability[when] and stability[when][model]
    }
    spread: list[list[Any]] = [
        [
            name(lang),
            *(factor(each[key], required) for key in ("sound_fs", "mean", "least", "p05", "p95")),
            _percent(each["chance_below"]),
            _percent(each["chance_high"]),
        ]
        for name, each in cases.items()
    ]
    headings = (
        Text("Case", "工况"),
        Text("No defects", "无缺陷"),
        Text("Mean", "平均值"),
        Text("Least", "最小值"),
        Text("5th percentile", "5% 分位值"),
        Text("95th percentile", "95% 分位值"),
        Text("Chance below {fs} (%)", "低于 {fs} 的概率（%）").format(fs=required),
        Text("At most (%)", "其置信上限（%）"),
    )
    facts = (
        (Text("Replacement ratio m", "面积置换率 m"), round(result["replacement_ratio"], 3)),
        (Text("Wall thickness B = m S (m)", "等效墙厚 B = m S（m）"), round(result["wall_thickness_m"], 3)),
        (Text("Fs with no piles", "天然地基的安全系数"), factor(stability["untreated"]["fs"], required)),
        (
            Text("Fs of slips in the fill or the top 1 m", "路堤内及地表 1 m 内浅层滑动的安全系数"),
            factor(stability["fill_alone"]["fs"], required),
        ),
        (
            Text("The same by Bishop’s method", "同上（简化 Bishop 法）"),
            factor(stability["fill_alone"]["bishop_fs"], required),
        ),
        (Text("Over half are defective", "缺陷率高于 50%"), criterion["rate_over_half"]),
        (
            Text("The mean Fs, or the shallow one, is below {fs}", "平均安全系数或浅层安全系数低于 {fs}").format(
                fs=required
            ),
            criterion["fs_below"],
        ),
        (
            Text("The paper’s criterion, which needs both, asks for reinforcing", "按论文的判据（两者同时成立）须加固"),
            criterion["reinforce"],
        ),
    )
    rows: list[list[Any]] = [
        [name(lang), WORDS["yes" if value else "no"](lang) if isinstance(value, bool) else str(value)]
        for name, value in facts
    ]
    title = Text("Fs of deep slips in {n} arrangements", "深层滑动的安全系数（{n} 种缺陷分布）").format(
        n=section.samples
    )
    tables = [
        table_of(title, headings, spread, lang=lang),
        table_of(Text("The criterion", "加固判据"), (QUANTITY, VALUE), rows, lang=lang),
        zones_table(inputs, result, lang),
    ]
    no_depths = Text(
        "No depths were given, so broken zones are spread evenly along the piles.",
        "未给出破碎带深度，按沿桩身均匀分布计。",
    )
    notes = list(_NOTES)
    if not (total["shallow"] or total["middle"] or total["deep"]):
        notes.append(no_depths)
    if reduction := stability.get("strength_reduction"):
        tables.insert(1, wall_reduction.table(reduction, required, lang))
        notes += wall_reduction.notes(section)
    histograms = Spread(
        [(name(lang), each["histogram"]["edges"], each["histogram"]["counts"]) for name, each in cases.items()],
        required,
    )
    return CalculationReport(
        status=_STATUSES[stability["before"]["verdict"]],
        answer=rate + _conclusion(stability),
        pages=tables,
        notes=notes,
        drawing=_drawing(section, result, lang),
        spread=histograms,
        mechanisms=wall_reduction.mechanisms(section, result, lang) if reduction else (),
    )
