"""What a title or a heading says of how a test was made: the probe, the type of load test, and the plate."""

import re

from data.reading.cells.numbers import plain

_EDGE, _END = "(?<![a-z0-9.])", "(?![a-z0-9])"
_PROBES = {
    "heavy": rf"(?<!超)重型|{_EDGE}n[ _]?63\.5",
    "light": f"轻型|轻便|{_EDGE}n[ _(]?10{_END}",
    "super_heavy": f"超重型|{_EDGE}n[ _(]?120{_END}",
    **{name: f"{_EDGE}{name.replace('_', '[-_ ]?')}{_END}" for name in ("dpl", "dpm", "dph", "dpsh_a", "dpsh_b")},
    "other_probe": f"{_EDGE}dpsh(?![-_ ]?[ab]{_END})|标准贯入|标贯|{_EDGE}spt{_END}",
}
_ENGLISH = {"light": "light(?:weight)? (?:dynamic|probe|cone)", "other_probe": "super[- ]?heavy"}
_OF_PROBING = re.compile(
    r"触探|动探|标准贯入|标贯|prob(?:e|ing)|penetro|\bdp[lmhs]|^(?:超?重型|轻型)$|^n[\d.]+ ?(?:记录|试验|检测)"
)
_HAMMER = re.compile(r"(?:锤重|锤质量|锤的质量|hammer(?: mass| weight)?) ?(?:\(kg\))?[ :]*(\d+(?:\.\d+)?)")
_LOADED = "(?:竖向)?(?:抗压)?(?:承载力)?(?:静载|静力载荷|静荷载|载荷|荷载试验)"
_TYPES = {
    "pile": f"单桩{_LOADED}|single[- ]pile (?:static )?(?:load )?test",
    "composite": f"复合地基{_LOADED}|composite (?:ground |foundation )?(?:static |plate )?(?:load )?test",
}
_PLATE = re.compile(
    r"(?:(?:压板|载荷板|荷载板|承载板)(直径|边长|宽度|尺寸)|plate (diameter|width|side|size)) ?(?:\((\w+)\))?[ :]*"
    r"([φø]?) ?(\d[\d.]*) ?(mm|cm|m|米)?(?![\w.])(?: ?[×*] ?(\d[\d.]*))?"
)


def probes_named(text: str) -> set[str]:
    """The probes that a heading or a title names."""
    text = plain(text).lower()
    named = {name for names in (_PROBES, _ENGLISH) for name, pattern in names.items() if re.search(pattern, text)}
    # In Europe N10 is the count for 10 cm, whatever the probe.
    return named - {"light"} if any(name.startswith("dp") for name in named) else named


def shape_named(text: str) -> str:
    """The shape that the name of a plate's size implies, if any."""
    text = text.lower()
    return "round" if re.search("直径|diameter|[φø]", text) else "square" if re.search("边长|side", text) else ""


def setup_named(cells: list[str]) -> dict[str, tuple[str, int]]:
    """What one row of a title block says, with the column that says it. Rival probes are joined by |."""
    said: dict[str, tuple[str, int]] = {}
    texts = [(column, plain(cell).lower()) for column, cell in enumerate(cells) if cell]
    for (column, text), (_, following) in zip(texts, [*texts[1:], (0, "")], strict=False):
        if _OF_PROBING.search(text) and (probes := probes_named(re.sub(r"[桩孔点]\w{0,2}号 ?: ?\S+", "", text))):
            probes |= set(said["titled_probe"][0].split("|")) if "titled_probe" in said else set()
            said["titled_probe"] = "|".join(sorted(probes)), column
        if text in ("n10", "n120") and column == texts[0][0]:
            said["pile_or_probe"] = text, column
        both = f"{text} {following}"
        if (hammer := _HAMMER.search(both)) and hammer.start() < len(text):
            mass = float(hammer[1])
            said["hammer"] = (
                "heavy" if 63 <= mass <= 64 else {10: "light", 120: "super_heavy"}.get(int(mass), "other_probe"),
                column,
            )
        types = [name for name, pattern in _TYPES.items() if re.search(pattern, text)]
        if types:
            of_both = len(types) > 1 or re.search("单桩[及和与、/]|地基[及和与、/]", text)
            said["titled_type"] = "" if of_both else types[0], column
        if (plate := _PLATE.search(re.sub(r"(?<=[\dm]) ?x ?(?=\d)", "×", both))) and plate.start() < len(text):
            chinese, english, headed, sign, size, unit, other_side = plate.groups()
            if other_side in (None, size):
                after = re.match(" ?(mm|cm|m)", plate.string[plate.end() :]) if other_side else None
                said["plate_m"] = size + (unit or (after[1] if after else headed) or ""), column
                said["plate_shape"] = "square" if other_side else shape_named((chinese or english) + sign), column
    return said
