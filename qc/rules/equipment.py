"""Made-up sleeves (4.2), and the tubes that place them (4.3)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from qc.engine.limits import Limit
from qc.engine.piles import PileGroupDesign, Piles
from qc.engine.rows import Bound, MustBeTrue, RequiredColumns, Row, RowRule, StatedFailure, Term, rows_of
from qc.rules.construction import sleeve_length_limits
from qc.rules.materials import material_of
from schemas.names import name_key
from schemas.results.findings import Finding, Rule
from schemas.wording.text import Text

_FITTING = (
    "outer_diameter_mm", "wall_mm", "bore_mm", "length_m", "shoe_flaps", "shoe_length_mm", "slot_bottom_m", "slot_width_mm",
    "slot_height_m", "gate_gap_mm", "gate_angle_deg", "welds_ok", "test_run_ok",
)  # fmt: skip


def designs_of(piles: Piles) -> list[PileGroupDesign]:
    return piles.designs or [piles.design("")]


def _mesh(row: Row, piles: Piles) -> bool:
    design = piles.records.site.design
    return (material_of(row, piles) or (design and design.sleeve_material)) == "wire_mesh"


def _bores(row: Row, piles: Piles) -> list[float]:
    recorded = [tube["bore_mm"] for tube in piles.once(rows_of, "tubes") if "bore_mm" in tube]
    designed = [bore for design in designs_of(piles) if (bore := design.site.pile.tube_diameter_mm)]
    return [row["tube_bore_mm"]] if "tube_bore_mm" in row else recorded or designed


def _sleeve_complete(row: Row, piles: Piles) -> Iterator[Term]:
    ties = ("tie_spacing_mm",) * (not _mesh(row, piles) and row.get("seam", "tied") == "tied")
    bore = ("tube_bore_mm",) * (not _bores(row, piles))
    yield RequiredColumns(("overlap_mm", *ties, "outer_diameter_mm", *bore, "length_m", "seam_ok", "surface_ok"), row)


def _seam(row: Row, piles: Piles) -> Iterator[Term]:
    yield Bound("overlap_mm", Limit("fail", "below", 100 if _mesh(row, piles) else 150))
    yield Bound("tie_spacing_mm", Limit("fail", "above", 200))
    if _mesh(row, piles) and row.get("seam", "welded") != "welded":
        yield StatedFailure("seam", Text("A wire mesh seam must be welded in full.", "钢丝网套筒的接缝应满焊。"))
    yield from (MustBeTrue("seam_ok"), MustBeTrue("surface_ok"))


def _size(row: Row, piles: Piles) -> Iterator[Term]:
    """Where a site has several tubes or designs, the sleeve is taken to be for the nearest."""
    if "outer_diameter_mm" in row and (bores := _bores(row, piles)):
        gap = min((round(bore - row["outer_diameter_mm"], 6) for bore in bores), key=lambda gap: abs(gap - 25))
        for limit in (Limit("fail", "below", 20), Limit("fail", "above", 30)):
            yield Bound("outer_diameter_mm", limit, gap, title=Text("Clearance in the tube", "桩管内径与套筒外径之差"))
    design = min(designs_of(piles), key=lambda design: abs(design.sleeve_length_m - row.get("length_m", 0)))
    yield from (Bound("length_m", limit) for limit in sleeve_length_limits(design))


def _tubes(piles: Piles) -> dict[str, list[Row]]:
    """Each rig's checks, oldest first."""
    found: dict[str, list[Row]] = {}
    for row in sorted(piles.once(rows_of, "tubes"), key=lambda row: (row["date"], row["test"])):
        found.setdefault(name_key(row["rig"]), []).append(row)
    return found


def _rigs(piles: Piles) -> dict[str, "pd.Index[int]"]:
    names = piles.logged("rig").dropna()
    keys = names.map({name: name_key(name) for name in names.unique()})
    return {str(key): places for key, places in keys.groupby(keys).groups.items()}


def _tube(row: Row, piles: Piles) -> tuple[Row, list[PileGroupDesign]]:
    """The tube as known on the day of a check, and the designs that its rig has built."""
    checks, places = piles.once(_tubes)[name_key(row["rig"])], piles.once(_rigs).get(name_key(row["rig"]))
    known = {name: value for check in checks if check["date"] <= row["date"] for name, value in check.items()}
    return known, [piles.design("")] if places is None else [
        piles.designs[place] for place in np.unique(piles.design_of[places])
    ]


def _tube_complete(row: Row, piles: Piles) -> Iterator[Term]:
    checks = piles.once(_tubes)[name_key(row["rig"])]
    if row is checks[0]:
        yield RequiredColumns(_FITTING, {name: value for check in checks for name, value in check.items()})
    elif "test_run_ok" not in row:
        yield RequiredColumns(("shoe_ok", "gate_ok"), row)


def _body(row: Row, piles: Piles) -> Iterator[Term]:
    tube, designs = _tube(row, piles)
    yield Bound("wall_mm", Limit("fail", "below", max(6, round(0.015 * tube.get("outer_diameter_mm", 0), 9))))
    yield Bound("bore_mm", Limit("fail", "below", max(design.diameter_mm for design in designs), "design"))
    yield Bound("length_m", Limit("fail", "below", max(design.length_m for design in designs), "design"))
    for column, low, high in (("shoe_flaps", 3, 5), ("shoe_length_mm", 300, 500)):
        yield from (Bound(column, Limit("advisory", "below", low)), Bound(column, Limit("advisory", "above", high)))


def _gate(row: Row, piles: Piles) -> Iterator[Term]:
    tube, designs = _tube(row, piles)
    sleeve = max(design.sleeve_length_m for design in designs)
    yield Bound("slot_height_m", Limit("fail", "below", sleeve, "design"))
    if sleeve == 2:
        yield from (
            Bound("slot_bottom_m", Limit("advisory", "below", 2)),
            Bound("slot_bottom_m", Limit("advisory", "above", 4)),
        )
    if diameter := tube.get("outer_diameter_mm"):
        yield Bound("slot_width_mm", Limit("advisory", "below", 0.25 * diameter))
        yield Bound("slot_width_mm", Limit("advisory", "above", round(0.3 * diameter, 9)))
    yield Bound("gate_gap_mm", Limit("fail", "above", 2))
    yield Bound("gate_angle_deg", Limit("fail", "below", 90))


# fmt: off
RULES = (
    RowRule("sleeve.complete", "5.1(4)", Text("Sleeve check", "套筒检查记录"),
            Text("Missing when a check lacks a measurement or an answer.", "检查记录有缺项时记为缺失。"), "sleeves", _sleeve_complete),
    RowRule("sleeve.seam", "4.2.1, 4.2.2, 5.1(4)", Text("Sleeve's seam", "套筒搭接与接缝"),
            Text("Fails with an overlap under 150 mm (100 for wire mesh), ties over 200 mm apart, unwelded mesh, or an unsound seam or surface.",
                 "搭接宽度小于 150 mm（钢丝网 100 mm）、绑扎间距大于 200 mm、钢丝网未满焊，或接缝、外观不合格时不合格。"), "sleeves", _seam),
    RowRule("sleeve.size", "4.2.3, 5.1(4)", Text("Sleeve's size", "套筒尺寸"),
            Text("Fails unless it is 20 to 30 mm narrower than the tube's bore, and within the tolerance of its design length.",
                 "外径未比桩管内径小 20～30 mm，或长度超出允许偏差时不合格。"), "sleeves", _size),
    RowRule("tube.complete", "4.3.4, 5.1(2)", Text("Tube check", "桩管检查记录"),
            Text("Missing when a rig's tube was never measured in full, or a wear check leaves out the shoe or the gate.",
                 "桩管未作全面检查，或磨损检查未填写活瓣靴、弧形门状况时记为缺失。"), "tubes", _tube_complete),
    RowRule("tube.body", "4.3.1", Text("Tube and shoe", "桩管与活瓣靴"),
            Text("Fails with a wall under 6 mm or 1.5% of the diameter, or a bore or length under the pile's. Advisory unless the shoe has 3 to 5 flaps of 300 to 500 mm.",
                 "壁厚小于 6 mm 或管径的 1.5%、内径或长度小于设计桩径或桩长不合格；活瓣不是 3～5 瓣、长 300～500 mm 时提示。"), "tubes", _body),
    RowRule("tube.gate", "4.3.2, 4.3.3", Text("Slot and gate", "槽口与弧形门"),
            Text("Fails with a slot lower than the sleeve is long, a gap over 2 mm, or a gate that opens under 90°. Advisory unless the slot is 0.25 to 0.3 of the diameter wide and, for 2 m sleeves, 2 to 4 m up.",
                 "槽口高度小于套筒长度、缝隙大于 2 mm 或打开角度小于 90° 不合格；槽口宽度不是管径的 0.25～0.3 倍，或（2 m 套筒）底端距管底不在 2～4 m 时提示。"), "tubes", _gate),
    RowRule("tube.working", "4.3.4, 5.1(2)", Text("Tube in working order", "桩管工作状况"),
            Text("Fails when the welds, the test run, the shoe or the gate is found unsound.", "焊缝、试运转、活瓣靴或弧形门检查不合格时不合格。"),
            "tubes", lambda *_: map(MustBeTrue, ("welds_ok", "test_run_ok", "shoe_ok", "gate_ok"))),
)
UNCHECKED = Rule(
    "tube.unchecked", "4.3.4, 5.1(2)", Text("Tube not checked in time", "桩管未按期检查"),
    Text("Once any tube is on record: missing for a rig with no check, and advisory for one that built piles before its first or long after its last. "
         "The standard gives no interval; the default is 14 days.",
         "已有桩管记录时：没有检查记录的桩机记为缺失；在首次检查之前或距上次检查过久仍在施工的提示。规程未规定间隔，默认 14 天。"), of="rig", topic="tubes")
# fmt: on


def unchecked(piles: Piles) -> Iterator[Finding]:
    site, tubes = piles.records.site, piles.once(_tubes)
    never = Text("The rig has built piles, but its tube has no check on record.", "该桩机已施工，但没有桩管检查记录。")
    late = Text(
        "Piles built with no check in the {days} days before: {n}, from {day}.",
        "{day} 起有 {n} 根桩施工前 {days} 天内没有检查记录。",
    )
    for key, places in piles.once(_rigs).items() if tubes else ():
        name, source = piles.logged("rig")[places[0]], piles.sources(places.to_numpy()[:1])[0]
        if key not in tubes:
            yield UNCHECKED.finding(site.id, name, "missing", never, source)
            continue
        checks = np.array([check["date"] for check in tubes[key]], dtype="datetime64[D]")
        built = piles.finished[places].dropna().to_numpy().astype("datetime64[D]")
        latest = np.searchsorted(checks, built, side="right") - 1
        if len(overdue := built[(latest < 0) | ((built - checks[latest]).astype(int) > site.process.wear_check_d)]):
            note = late.format(days=site.process.wear_check_d, n=len(overdue), day=overdue.min())
            yield UNCHECKED.finding(site.id, name, "advisory", note, source)
