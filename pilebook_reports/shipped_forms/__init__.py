"""The form templates that come with Pilebook. They are built on demand, in Chinese or English, and filled like any other."""

from collections.abc import Callable
from functools import cache

from pilebook_reports.shipped_forms.lot_inspection import lot_inspection
from pilebook_reports.shipped_forms.piling_record import piling_record
from pilebook_reports.shipped_forms.ruled_sheet import RuledSheet
from pilebook_reports.shipped_forms.settlement_record import settlement_record
from schemas.wording.text import Lang, Text

_FORMS: dict[str, tuple[Text, Callable[[Lang], RuledSheet]]] = {
    "piling-record": (Text("Daily piling record", "当日成桩施工记录表"), piling_record),
    "settlement-record": (Text("Settlement record", "沉降观测记录表"), settlement_record),
    "lot-inspection": (Text("Lot inspection form", "检验批质量检验表"), lot_inspection),
}
SHIPPED_FORMS = {name: title for name, (title, _) in _FORMS.items()}
"""The title of each, by its name."""


@cache
def shipped_form(name: str, lang: Lang = "zh") -> bytes:
    """One of `SHIPPED_FORMS` as an xlsx file, with its fields unfilled."""
    return _FORMS[name][1](lang).save()
