"""Design changes in words."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from schemas.settings.changes import DesignChange, Path
from schemas.settings.labels import path_label
from schemas.wording.text import Text, figure, listing
from schemas.wording.words import WORDS


def value_text(value: Any) -> Text | str:
    """The value of one setting. A list of tables, such as the soil's layers, is given by its length."""
    if isinstance(value, bool):
        return WORDS["yes" if value else "no"]
    if isinstance(value, int | float):
        return figure(value)
    if isinstance(value, list | tuple):
        if any(isinstance(part, dict) for part in value):
            return Text("({n} rows)", "（{n} 行）").format(n=len(value))
        return "–".join(str(value_text(part)) for part in value)
    return "–" if value is None else WORDS.get(value, str(value))


def values_text(values: Mapping[Path, Any]) -> Text:
    """Some settings with their values."""
    text = Text("{label} {value}", "{label}{value}")
    return listing(text.format(label=path_label(path), value=value_text(value)) for path, value in values.items())


def new_values(change: DesignChange) -> Text:
    """What a change sets."""
    return values_text(change.values)


def scope_text(change: DesignChange) -> Text:
    """What a change covers."""
    parts: list[Text] = []
    if change.chainage:
        stretch = Text("–".join(change.chainage), "～".join(change.chainage))
        parts.append(stretch + WORDS[change.side] if change.side else stretch)
    if change.lot:
        parts.append(Text("lot {id}", "检验批 {id}").format(id=change.lot))
    if change.zone:
        parts.append(Text("zone {id}", "分区 {id}").format(id=change.zone))
    return listing(parts) if parts else Text("the whole site", "整个工点")


def change_text(change: DesignChange) -> Text:
    """A whole change.

    >>> change_text(DesignChange(**{"ref": "BG-01", "from": "2026-03-04", "pile": {"length_m": 7.5}})).en
    'BG-01, from 2026-03-04, the whole site: Pile length (m) 7.5'
    """
    text = Text("{ref}, from {day}, {scope}: {values}", "{ref}，自 {day} 起，{scope}：{values}")
    return text.format(ref=change.ref, day=change.first_day, scope=scope_text(change), values=new_values(change))


def edits(site: str, old: Sequence[Any] | None, new: Sequence[Any] | None) -> Iterator[Text]:
    """Each change that was added, corrected or removed, from the two lists that `Settings.differences` gives."""
    before, after = ([DesignChange.model_validate(each) for each in side or ()] for side in (old, new))
    gone, come = [each for each in before if each not in after], [each for each in after if each not in before]
    for change in come:
        if was := next((each for each in gone if each.ref == change.ref), None):
            gone.remove(was)
            text = Text("{site} design change corrected: {old} → {new}", "{site} 更正设计变更：{old} → {new}")
            yield text.format(site=site, old=change_text(was), new=change_text(change))
        else:
            text = Text("{site} design change added: {new}", "{site} 新增设计变更：{new}")
            yield text.format(site=site, new=change_text(change))
    for change in gone:
        text = Text("{site} design change removed: {old}", "{site} 删除设计变更：{old}")
        yield text.format(site=site, old=change_text(change))
    if not come and not gone:
        yield Text("{site} design changes put in another order", "{site} 调整设计变更的顺序").format(site=site)
