"""The rows of a form that are not records: title blocks, totals, notes and signatures."""

import re
from typing import NamedTuple

from data.reading.cells.columns import BLANKS
from data.reading.cells.numbers import plain
from data.reading.cells.times import YEAR_FIRST, looks_like_moment
from data.reading.layout.field_test_setup import probes_named, setup_named
from data.reading.layout.headings import key, lone_unit
from schemas.records import shared_columns
from schemas.records.columns import Column
from schemas.records.construction_kinds import DPT, RIG_LOG
from schemas.records.monitoring_kinds import DAY, FILL, POINT
from schemas.wording.text import Text


class TitleValue(NamedTuple):
    """A value that a title block gives, and its cell, counted from 0."""

    text: str
    row: int
    column: int


Context = dict[str, TitleValue]
"""What the title block says, by column name; `unit` is the unit of columns that state none, and `year`
completes dates such as 3月15日."""

BLANK = Text("blank", "空行")
HEADINGS = Text("headings", "表头")
TITLE = Text("title block or note", "表题或说明")
TOTAL = Text("total", "合计行")
SIGNATURE = Text("signatures", "签字栏")
DESIGN_ROW = Text("design values or limits", "设计值或限值")
NUMBERING = Text("column numbers", "栏号")

SIDE_WORDS = "自检|(?:监理|业主|第三方)?抽检"

_TOTAL = re.compile(
    r"(?:本[页日班月]|当[日班天]|以上|[日月])?(?:共计?\d+根|总[数量和]|合计|小计|总计|共计|累计|汇总|平均|均值|最[大小]值).*|(?:sub|grand|page|daily)?totals?(?:\d*piles|(?:for|of|this|to)[a-z\d]+)?|"
    r"sum|average|mean|max(?:imum)?|min(?:imum)?"
)
_DESIGN_ROW = re.compile(
    r"(?:设计|规定|标准|控制|要求)(?:值|要求|参数)?|允许偏差|限值|design(?:values?)?|limits?|required"
)
_SIGNATURE = re.compile(
    r"(?:现场|专业|旁站)?(?:记录|复核|审核|校核|监理|质检|制表|填表|试验|检测|计算|技术负责|负责|施工)(?:人|员|工程师)|记录$|复核|审核|"
    r"监理$|制表$|.*签[字名章]|(?:recorded|checked|approved|prepared|signed)by|signature|signed|supervisor|engineer"
)
_NOTE = re.compile(r"(?:备注|注|说明|附注|notes?|remarks?)$|以下空白|以下无|endofreport|第\d+页|共\d+页|page\d+")


def _labels(column: Column) -> list[str]:
    return [key(name) for name in (column.name, column.label.en, column.label.zh, *column.headings.split("|")) if name]


_COLUMNS = (
    shared_columns.SITE,
    shared_columns.PILE,
    shared_columns.DATE,
    shared_columns.PARTY,
    RIG_LOG["rig"],
    RIG_LOG["operator"],
)
_LABELS = (
    {label: column.name for column in _COLUMNS for label in _labels(column)}
    | dict.fromkeys(_labels(RIG_LOG["date"]), "work_date")
    | dict.fromkeys(_labels(shared_columns.DATE), "test_date")
    | dict.fromkeys([*_labels(DAY), *_labels(FILL["date"])], "date")
    | dict.fromkeys(_labels(POINT), "point")
    | dict.fromkeys(set(_labels(shared_columns.LOAD_TYPE)) - {"类型", "检测项目", "检测类型"}, "type")
    | dict.fromkeys(set(_labels(DPT["probe"])) - {"probe", "探头类型"}, "probe")
    | dict.fromkeys(["试验点号", "试点编号", "试验点编号"], "pile")
    | dict.fromkeys(["开始时间", "起始时间", "starttime"], "started")
    | dict.fromkeys(["批号", "套筒批号", "batch", "batchno"], "batch")
    | dict.fromkeys(["设计桩长", "设计桩长m", "设计深度", "designlength"], "design_length_m")
    | {"date": "date", "日期": "date", "桩号": "pile", "单位": "unit", "unit": "unit", "units": "unit"}
)
_LABEL = re.compile(
    r"(?:^|(?<=[\s,;，；]))((?:[\u4e00-\u9fff]+|[A-Za-z][A-Za-z.]*(?: (?:[Nn]o\.?|ID|id|date|Date|by|number))?)) ?:"
)


# Forms space short labels out to line them up: 日  期.
_SPACED = re.compile("(?:" + "|".join(" ?".join(label) for label in _LABELS if not label.isascii()) + ")(?= ?:)")
_UNIT = re.compile(
    r"(?:\(|尺寸|表中|本表|注 ?: ?)(?:单位|units?) ?(?::|均?为) ?([^\s(),;.]+)|all dimensions (?:are )?in (\w+)", re.I
)
_SHIFT = re.compile(r"\s*\(?(?:[白夜早中晚]班|(?:day|night) shift)\)?$", re.IGNORECASE)


def is_total(cell: str) -> bool:
    """Whether a cell labels a sum or an average."""
    return bool(_TOTAL.fullmatch(key(cell)))


def _is_day(cell: str) -> bool:
    return bool(re.search(r"月|[a-zA-Z]{3}|[-/.]\d+[-/.]\d{4}", cell)) and looks_like_moment(cell)


def _pairs(row: list[str]) -> list[tuple[str, str, int]]:
    """Each label of a row with its value and the value's column. They may share a cell or stand side by side."""
    cells = [
        (column, _SPACED.sub(lambda label: label[0].replace(" ", ""), plain(cell)))
        for column, cell in enumerate(row)
        if cell
    ]
    pairs = []
    for (column, cell), (next_column, next_cell) in zip(cells, [*cells[1:], (0, "")], strict=False):
        parts = _LABEL.split(cell) if key(cell) not in _LABELS else ["", cell, ""]
        for label, value in zip(parts[1::2], parts[2::2], strict=True):
            if value.strip():
                pairs.append((key(label), value.strip(" ,;"), column))
            elif label == parts[-2] and not _LABEL.search(next_cell) and key(next_cell) not in _LABELS:
                pairs.append((key(label), next_cell, next_column))
    return pairs


def is_signed(row: list[str]) -> bool:
    """Whether a row is where people sign."""
    return any(_SIGNATURE.match(key(plain(cell).split(":")[0])) for cell in row if cell)


def party_named(title: str, row: int) -> Context:
    """Whose tests a title or a sheet's name says they are: the contractor's own (自检), or another party's (抽检)."""
    found = set(re.findall(SIDE_WORDS, title))
    return (
        {"titled_party": TitleValue(found.pop(), row, 0)} if len(found) == 1 and not re.search("[:：]", title) else {}
    )


def read_labels(row: list[str], number: int = 0) -> Context:
    """What a row that is no record says about the records below it."""
    said: Context = {name: TitleValue(text, number, column) for name, (text, column) in setup_named(row).items()}
    for label, value, column in _pairs(row):
        name = _LABELS.get(label)
        if name in ("date", "work_date", "test_date"):
            # The date beside a signature is the day of signing, and an unfilled 年 月 日 is no date.
            if not re.search(r"\d", value) or (name == "date" and is_signed(row)):
                continue
            value = _SHIFT.sub("", value)
            # A printed form may give the year, the month and the day a box each.
            if value.isdecimal() and (boxed := YEAR_FIRST.match(plain("".join(row[column:])))):
                value = boxed[0]
        if name == "type" and (
            named := setup_named([f"{value}静载"]).get("titled_type") or setup_named([value]).get("titled_type")
        ):
            value = named[0]
        elif name == "type" and not re.search("pile|composite|single|复合", value.lower()):
            continue  # 试验类型：慢速维持荷载法 is the method.
        if name == "probe" and len(probes_named(value)) != 1 and key(value) not in map(key, DPT["probe"].choices):
            continue  # 触探类型：圆锥动力触探 is true of them all.
        if name == "design_length_m" and not re.fullmatch(r"[1-9][0-9]?(?:\.[0-9]+)? ?[m米]?", value):
            continue  # 设计桩长：5~7m is true of the site, and of no one pile.
        if name and value not in BLANKS and (name != "unit" or lone_unit(value)):
            said[name] = TitleValue(value, number, column)
    cells = [(column, plain(cell)) for column, cell in enumerate(row) if cell]
    said |= party_named(cells[0][1], number) if len(cells) == 1 else {}
    for column, cell in cells:
        # A page whose pile was left blank is not more of the pile before it.
        if "pile" not in said and cell.endswith(":") and _LABELS.get(key(cell)) == "pile":
            said["pile"] = TitleValue("", number, column)
    dated = [(column, found[0]) for column, cell in cells if ":" not in cell for found in YEAR_FIRST.finditer(cell)]
    if len(cells) == 1 and not dated and _is_day(day := _SHIFT.sub("", cells[0][1])):
        dated = [(cells[0][0], day)]
    for column, cell in cells:
        if (unit := _UNIT.search(cell)) and lone_unit(unit[1] or unit[2]):
            said["unit"] = TitleValue(unit[1] or unit[2], number, column)
        if (month := re.search(r"(20\d\d) ?年 ?\d\d? ?月(?! ?\d)", cell)) and not is_signed(row):
            said["year"] = TitleValue(month[0], number, column)
    if (
        len(dated) == 1
        and not _pairs(row)
        and not re.search("打印|制表|填表|报告|版|print|rev|issue", "".join(row).lower())
    ):
        said["date"] = TitleValue(dated[0][1], number, dated[0][0])
    return said


def why_skipped(row: list[str], subject: str, measured: bool, figures: int) -> Text | None:
    """Why a row among the records is not one.

    `measured` says that it has a figure in a column that is read; `figures` counts those in columns of numbers.
    """
    cells = [cell for cell in row if cell not in BLANKS]
    if not cells:
        return BLANK
    first, name = key(cells[0]), key(subject)
    if len(cells) == 1 and _is_day(_SHIFT.sub("", plain(cells[0]))):
        return TITLE
    for text in {name, first if not name or cells[0] != row[-1] else ""}:
        # Max is an operator as well as a maximum.
        if text == "max" and text != name and name:
            continue
        if _TOTAL.fullmatch(text):
            return TOTAL
        if _DESIGN_ROW.fullmatch(text) and (not name or text == name):
            return DESIGN_ROW
    if len(cells) > 3 and [key(cell) for cell in cells] == [str(number + 1) for number in range(len(cells))]:
        return NUMBERING
    label = plain(cells[0])
    labelled = bool(_LABEL.match(label) or _NOTE.match(first) or _SIGNATURE.match(first) or first in _LABELS)
    if figures > 1 and not label.endswith(":") and first not in _LABELS and not _NOTE.match(first):
        return None
    if labelled and (subject in BLANKS or subject == cells[0] or not measured or looks_like_moment(subject)):
        return SIGNATURE if is_signed(row) else TITLE
    if measured or not name:
        return None if measured else TITLE
    chinese = len(re.findall("[\u4e00-\u9fff]", subject))
    wordy = chinese >= 5 or len(subject.split()) >= 3 or (chinese >= 2 and not re.search(r"\d", subject))
    return TITLE if len(cells) <= 2 and (wordy or YEAR_FIRST.search(subject)) else None
