"""How each acceptance item is to be checked, and how often: the form's column 检查方法和频率.

These are what is prescribed. The records do not say which instrument was used.
"""

from qc.acceptance.items import ItemRule
from qc.field_tests.cushion_cover import SPACING_M
from schemas.settings.site import Site
from schemas.wording.text import Text, figure

_MEASURED = Text("Measured on site", "现场量测")
_MEASURED_AND_LOGGED = Text("Measured, with the log", "量测并查施工记录")
_LOADED = Text("Static load test", "静载荷试验")
_METHODS = {
    "position": Text("Steel tape", "钢尺量测"),
    "length": _MEASURED_AND_LOGGED,
    "diameter": _MEASURED_AND_LOGGED,
    "density": Text("Heavy dynamic probe", "重型动力触探"),
    "sleeve": Text("Dug out or borescope", "开挖或钻孔内窥"),
    "pile_capacity": _LOADED,
    "composite_capacity": _LOADED,
}


def method_text(item: ItemRule, site: Site) -> Text:
    """How an item is checked."""
    if item.id == "density" and site.density.other_probe:
        return Text("Dynamic probe, as heavy blows", "动力触探（折算为重型）")
    return _METHODS.get(item.id, _MEASURED)


def frequency_text(item: ItemRule, site: Site, required: int, *, of_lot: bool = False) -> Text:
    """How often an item is checked, and the number that is `required` by that. The least number is not a lot's."""
    if not item.minimum:
        return Text("no frequency is set", "规程未规定频率")
    if item.share_setting:
        rate = Text("{n}% of piles", "抽检 {n}%").format(n=figure(getattr(site.sampling, item.share_setting)))
    else:
        rate = Text("1 in {n} m", "每 {n} m 测 1 处").format(n=SPACING_M)
    if of_lot:
        text = Text("{rate}: {required} due", "{rate}，应检 {required}")
    else:
        text = Text("{rate}, at least {least}: {required} due", "{rate}且不少于 {least}，应检 {required}")
    return text.format(rate=rate, least=item.minimum, required=required)
