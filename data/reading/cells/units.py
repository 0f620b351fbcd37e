"""The units that sites write, and how they convert."""

import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """A unit, and what it measures. `size` is in the first unit of its dimension."""

    symbol: str
    dimension: str
    size: float


_GRAVITY = 9.80665
"""Standard gravity, in m/s²."""
_UNITS = {
    Unit("m", "length", 1): "米 metre metres meter meters",
    Unit("cm", "length", 0.01): "厘米 公分",
    Unit("mm", "length", 0.001): "毫米",
    Unit("dm", "length", 0.1): "分米",
    Unit("ft", "length", 0.3048): "feet",
    Unit("in", "length", 0.0254): "inch inches 英寸",
    Unit("μm", "length", 1e-6): "um 微米",
    Unit("m²", "area", 1): "m^2 平方米 平方 平米 sqm m2/卷",
    Unit("m³", "volume", 1): "m^3 方 立方 立方米 cum cbm m3/根 方/根",
    Unit("L", "volume", 0.001): "升 litre litres",
    Unit("s", "time", 1): "sec secs second seconds 秒 秒钟",
    Unit("min", "time", 60): "mins minute minutes 分 分钟",
    Unit("m/min", "speed", 1): "米/分 米/分钟 m/分 m/分钟 m·min-1 m_min mpm",
    Unit("cm/min", "speed", 0.01): "厘米/分 cm_min",
    Unit("mm/min", "speed", 0.001): "mm_min",
    Unit("m/s", "speed", 60): "米/秒 m_s",
    Unit("cm/s", "speed", 0.6): "厘米/秒 cm_s cm/sec cm·s-1",
    Unit("mm/s", "speed", 0.06): "mm_s",
    Unit("m/d", "speed", 1 / 1440): "m/day 米/天",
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
    Unit("N", "force", 0.001): "牛 牛顿",
    Unit("kip", "force", 4.4482216152605): "kips",
    Unit("lbf", "force", 0.0044482216152605): "",
    Unit("tf", "force", _GRAVITY): "吨力 tonne-force tonnes-force tonnef",
    Unit("kN/m", "strength", 1): "kn_m 千牛/米 kn·m-1 n/mm",
    Unit("N/5cm", "strength", 0.02): "n/50mm n_5cm",
    Unit("kN/5cm", "strength", 20): "kn/50mm",
    Unit("N/m", "strength", 0.001): "",
    Unit("g/m²", "mass by area", 1): "g_m2 g/m^2 gsm 克/平方米 g·m-2",
    Unit("kg/m²", "mass by area", 1000): "kg_m2",
    Unit("kPa", "pressure", 1): "千帕 kn/m2",
    Unit("ksf", "pressure", 47.88025898): "",
    Unit("psi", "pressure", 6.894757293): "",
    Unit("tf/m²", "pressure", _GRAVITY): "t/m2",
    Unit("mH₂O", "pressure", _GRAVITY): "m水柱 米水柱",
    Unit("cmH₂O", "pressure", _GRAVITY / 100): "cm水柱 厘米水柱",
    Unit("mmH₂O", "pressure", _GRAVITY / 1000): "mm水柱 毫米水柱",
    Unit("MPa", "pressure", 1000): "兆帕 mn/m2",
    Unit("%", "ratio", 1): "pct percent",
    Unit("‰", "ratio", 0.1): "mm/m permille",
    Unit("°", "angle", 1): "deg degree degrees 度",
    Unit("t", "mass", 1): "吨 tonne tonnes",
    Unit("kg", "mass", 0.001): "千克 公斤",
    Unit("t/m³", "density", 1): "t_m3 t/m^3 g/cm3 吨/方 吨/立方米",
    Unit("kg/m³", "density", 0.001): "kg_m3 kg/m^3",
    # No column is kept in these. They are known so that they are queried, not mistaken for the column's own unit.
    Unit("车", "load", 1): "斗",
    Unit("", "count", 1): "击 次 遍 层 段 级 瓣 片 卷 条 blows",
}


def _key(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).lower().replace("−", "-").split())


_BY_NAME = {_key(name): unit for unit, names in _UNITS.items() for name in (unit.symbol, *names.split()) if name}
NEWTON = _BY_NAME["n"]
"""In a heading N is more often north or a blow count, so it is a unit only of a column of forces."""
SPELLINGS = sorted(_BY_NAME.keys() - {"n", "度", "级"}, key=len, reverse=True)
"""The units that may end a heading, the longest first. Those left out also end names that are spaced out, as 深 度 is."""


def unit_named(text: str) -> Unit | None:
    """The unit with this spelling, which may start with a power of ten, as ×10-3 cm/s does."""
    name = _key(text)
    if (power := re.fullmatch(r"[×x*]?10\^?(-\d)(\D.*)", name)) and (unit := _BY_NAME.get(power[2])):
        return Unit(f"10{power[1]} {unit.symbol}", unit.dimension, unit.size * 10 ** int(power[1]))
    return _BY_NAME.get(name)


def head_of_water(length: Unit) -> Unit:
    """The pressure under a column of water that is one of these lengths high.

    >>> factor(head_of_water(unit_named("m")), "kPa")
    9.80665
    """
    symbol = f"{length.symbol}H₂O"
    return unit_named(symbol) or Unit(symbol, "pressure", length.size * _GRAVITY)


def alternatives(symbol: str) -> list[str]:
    """Every unit that converts to this one."""
    own = unit_named(symbol)
    return [unit.symbol for unit in _UNITS if own and unit.dimension == own.dimension]


def factor(written: Unit, symbol: str) -> float | None:
    """What a value in the `written` unit is multiplied by to be in `symbol`; None if they measure different things.

    >>> factor(unit_named("厘米"), "m"), factor(unit_named("kN"), "m")
    (0.01, None)
    """
    wanted = unit_named(symbol)
    if wanted is None:
        # A column without a unit is kept as recorded: 12击, or a compaction of 96%.
        return 1.0 if written.dimension == "count" or written.symbol == "%" else None
    if written.symbol == "t" and wanted.dimension == "force":
        return _GRAVITY / wanted.size
    return written.size / wanted.size if written.dimension == wanted.dimension else None
