"""The units that sites write, and how they convert."""

import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """`size` is in the first unit of its dimension."""

    symbol: str
    dimension: str
    size: float


_UNITS = {
    Unit("m", "length", 1): "米 metre metres meter meters",
    Unit("cm", "length", 0.01): "厘米 公分",
    Unit("mm", "length", 0.001): "毫米",
    Unit("dm", "length", 0.1): "分米",
    Unit("ft", "length", 0.3048): "feet",
    Unit("m³", "volume", 1): "m^3 方 立方 立方米 cum cbm m3/根 方/根",
    Unit("L", "volume", 0.001): "升 litre litres",
    Unit("s", "time", 1): "sec secs second seconds 秒 秒钟",
    Unit("min", "time", 60): "mins minute minutes 分 分钟",
    Unit("m/min", "speed", 1): "米/分 米/分钟 m/分 m/分钟 m·min-1 m_min mpm",
    Unit("cm/min", "speed", 0.01): "厘米/分 cm_min",
    Unit("mm/min", "speed", 0.001): "mm_min",
    Unit("m/s", "speed", 60): "米/秒 m_s",
    Unit("cm/s", "speed", 0.6): "厘米/秒 cm_s",
    Unit("mm/s", "speed", 0.06): "mm_s",
    Unit("mm/d", "rate", 1): "mm/day mm/天 mm_d 毫米/天",
    Unit("cm/d", "rate", 10): "cm/day cm/天 cm_d",
    Unit("kPa/d", "pressure rate", 1): "kpa/day kpa/天 kpa_d",
    Unit("kPa/Hz²", "gauge factor", 1): "kpa/hz^2",
    Unit("kPa/°C", "thermal factor", 1): "",
    Unit("°C", "temperature", 1): "degc 摄氏度",
    Unit("A", "current", 1): "安 安培 amp amps",
    Unit("Hz", "frequency", 1): "赫兹",
    Unit("r/min", "frequency", 1 / 60): "rpm 转/分 次/分 次/min",
    Unit("kN", "force", 1): "千牛",
    Unit("MN", "force", 1000): "",
    Unit("kPa", "pressure", 1): "千帕 kn/m2",
    Unit("MPa", "pressure", 1000): "兆帕",
    Unit("%", "ratio", 1): "pct percent",
    Unit("‰", "ratio", 0.1): "mm/m permille",
    # No column takes these. They are known so that they are queried, not mistaken for the column's own unit.
    Unit("°", "angle", 1): "deg degrees",
    Unit("t", "mass", 1): "吨 tonne tonnes",
    Unit("kg", "mass", 0.001): "千克 公斤",
    Unit("车", "load", 1): "斗",
    Unit("", "count", 1): "击 次 遍 层 段 blows",
}


def _key(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).lower().replace("−", "-").split())


_BY_NAME = {_key(name): unit for unit, names in _UNITS.items() for name in (unit.symbol, *names.split()) if name}
SPELLINGS = sorted(_BY_NAME, key=len, reverse=True)


def unit_named(text: str) -> Unit | None:
    """The unit with this spelling."""
    return _BY_NAME.get(_key(text))


def alternatives(symbol: str) -> list[str]:
    """Every unit that converts to this one."""
    own = unit_named(symbol)
    return [unit.symbol for unit in _UNITS if own and unit.dimension == own.dimension]


def factor(written: Unit, symbol: str) -> float | None:
    """What a value in the `written` unit is multiplied by to be in `symbol`; None if they measure different things."""
    wanted = unit_named(symbol)
    if wanted is None:
        # A column without a unit is kept as recorded: 12击, or a compaction of 96%.
        return 1.0 if written.dimension == "count" or written.symbol == "%" else None
    return written.size / wanted.size if written.dimension == wanted.dimension else None
