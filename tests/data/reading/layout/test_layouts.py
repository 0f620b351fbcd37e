"""Which rows are records, and what the rest of the form says about them."""

import pytest

from data.reading.file import read_file
from data.reading.layout.rows import ReadOptions
from tests.data.reading.forms import csv, html, notes, ods, read, refusal, values, xls, xlsx

DAILY = """
碎石桩施工记录表
工程名称 | 某高速公路 | | 合同段 | 3标
桩机编号：2号机 | | 施工日期：2026年3月15日
序号 | 桩号 | 开钻时间 | 终钻时间 | 设计桩长 | 实际桩长 | 灌入量 | 备注
 | | | | (m) | (m) | (m³) |
1 | A-1 | 23:10 | 23:35 | 5.5 | 5.62 | 1.43 |
2 | A-2 | 23:50 | 0:15 | 5.5 | 同上 | / | 停电
3 | A-3 | 0:30 | 0:55 | 5.5 | ５．７ | 1.5 |
4 | | | | | | |
合计 | 3根 | | | | 16.94 | 2.93 |
记录人： | | 监理： | | 日期：2026-03-20
碎石桩施工记录表
工程名称 | 某高速公路 | | 合同段 | 3标
桩机编号：3号机 | | 施工日期：2026年3月17日
序号 | 桩号 | 开钻时间 | 终钻时间 | 设计桩长 | 实际桩长 | 灌入量 | 备注
 | | | | (m) | (m) | (m³) |
1 | A-4 | 8:00 | 8:25 | 5.5 | 5.4 | 1.38 |
注：深度自设计桩顶起算。
"""


@pytest.mark.parametrize("container", [csv, xlsx, xls, ods, html])
def test_a_printed_form_of_two_pages(container):
    assert values(container(DAILY), "pile rig start end depth_m fill_m3") == [
        ("A-1", "2号机", "2026-03-15 23:10", "2026-03-15 23:35", 5.62, 1.43),
        ("A-2", "2号机", "2026-03-15 23:50", "2026-03-16 00:15", 5.62, None),
        ("A-3", "2号机", "2026-03-16 00:30", "2026-03-16 00:55", 5.7, 1.5),
        ("A-4", "3号机", "2026-03-17 08:00", "2026-03-17 08:25", 5.4, 1.38),
    ]


def test_every_row_is_a_record_or_has_a_reason():
    (sheet,) = read(DAILY).sheets
    reasons = {row: s.reason.en for s in sheet.skipped for row in range(s.first, s.last + 1)}
    assert sorted([*reasons, *sheet.rows.index]) == list(range(1, 19))
    assert [reasons[row] for row in (4, 9, 10, 11)] == ["headings", "blank", "total", "signatures"]


GROUPED = """
桩号 | 桩长(m) | | 灌入量(m³) | | 时间 | | 日期
 | 设计 | 实际 | 理论 | 实际 | 开始 | 结束 |
P1 | 5.5 | 5.6 | 1.08 | 1.43 | 8:00 | 8:20 | 2026.3.15
"""


@pytest.mark.parametrize("form", [csv(GROUPED), xlsx(GROUPED, ["A1:A2", "B1:C1", "D1:E1", "F1:G1", "H1:H2"])])
def test_grouped_headings_give_the_measured_values(form):
    assert values(form, "depth_m fill_m3 start end") == [(5.6, 1.43, "2026-03-15 08:00", "2026-03-15 08:20")]


def test_design_and_actual_may_head_the_groups():
    form = "桩号 | 设计 | | 实际 |\n | 桩长 | 灌入量 | 桩长 | 灌入量\nP1 | 5.5 | 1.08 | 5.6 | 1.43"
    assert values(xlsx(form, ["A1:A2", "B1:C1", "D1:E1"]), "depth_m fill_m3") == [(5.6, 1.43)]


@pytest.mark.parametrize(
    "last",
    [
        "Total | 2 | 11.3 | 2.9",
        "Total | 25 | 11.3 | 2.9",
        " | | 合计 | 2.9",
        " | 平均 | 5.65 | 1.45",
        " | | 0 | 0",
        " | | #DIV/0! | 0",
        "设计值 | | ≥5.5 | 1.08",
        "以下空白",
        " | 共2根 | 11.3 | 2.9",
        " | Total for day | 11.3 | 2.9",
        " | ……",
        "Checked by: | | Date: | 2026-03-20",
    ],
)
def test_rows_that_are_no_records(last):
    form = f"No. | Pile | Depth | Fill\n1 | P1 | 5.6 | 1.4\n2 | P2 | 5.7 | 1.5\n{last}"
    assert values(form, "pile") == ["P1", "P2"]


@pytest.mark.parametrize("name", ["复核1", "A:12", "试桩1", "K12+340-1", "补1", "007", "1-1", "左幅第一排3号"])
def test_no_name_makes_a_record_look_like_a_note(name):
    assert values(f"桩号 | 实际桩长 | 灌入量\nP1 | 5.6 | 1.4\n{name} | 5.7 | 1.5", "pile") == ["P1", name]


def test_an_operator_is_not_a_maximum():
    assert values("Operator | Pile | Depth\nMax | 北1 | 5.6\nMax | P2 | 5.7", "pile") == ["北1", "P2"]


def test_the_supervisor_as_a_party_is_not_a_signature():
    form = "检测方 | 桩号 | 日期 | 深度 | 锤击数\n监理 | P1 | 2026-06-01 | 0.1 | 8\n监理 | | | 0.2 | 9"
    assert values(form, "pile depth_m blows", "dpt") == [("P1", 0.1, 8), ("P1", 0.2, 9)]


def test_y_and_n_in_a_record_are_not_headings():
    form = "Pile | Test date | Diameter | Sleeve intact | Retest\nP1 | 2026-06-01 | 510 | Y | N\nP2 | 2026-06-01 | 505 | N | Y"
    assert values(form, "pile sleeve_ok", "inspections") == [("P1", True), ("P2", False)]


def test_measurements_without_a_pile_refuse_the_file():
    assert "A3: " in refusal("桩号 | 实际桩长 | 灌入量\nP1 | 5.6 | 1.4\n | 5.7 | 1.5")


@pytest.mark.parametrize(
    "title",
    [
        "日  期：2026-03-15",
        "施工日期 | 2026/3/15",
        "日期： | 2026 | 年 | 3 | 月 | 15 | 日",
        "2026年3月15日碎石桩施工记录",
        "Date: 15 March 2026 | Rig No.: R1",
        "日期：2026.3.15 白班",
        "15/03/2026",
    ],
)
def test_the_title_block_dates_the_times(title):
    assert values(f"{title}\n桩号 | 开始时间 | 实际桩长\nP1 | 8:00 | 5.6", "start") == ["2026-03-15 08:00"]


def test_a_title_block_of_words_only():
    form = "桩机编号 | 一号机 | 班组 | 甲班\n桩号 | 实际桩长 | 灌入量 | 电流\nP1 | 5.6 | 1.4 | 70"
    assert values(form, "rig operator depth_m") == [("一号机", "甲班", 5.6)]


@pytest.mark.parametrize("divider", ["2026-03-16", "3月16日", "16/03/2026", "3月16日 夜班", "日期：2026-03-16"])
def test_a_date_between_the_records_dates_those_below(divider):
    form = f"日期：2026-03-15\n序号 | 桩号 | 开始时间 | 实际桩长\n1 | P1 | 8:00 | 5.6\n{divider}\n2 | P2 | 9:00 | 5.6"
    assert values(form, "start") == ["2026-03-15 08:00", "2026-03-16 09:00"]


def test_the_title_gives_the_year_unless_new_year_may_intervene():
    table = "\n桩号 | 日期 | 实际桩长\nP1 | 1月1日 | 5.6"
    assert values("2026年1月施工记录" + table, "start") == ["2026-01-01"]
    assert "does not give the year" in refusal("日期：2025-12-31" + table)


def test_times_without_any_date_are_refused():
    assert "B2: “8:00” has no date" in refusal("桩号 | 开始时间 | 实际桩长\nP1 | 8:00 | 5.6")


@pytest.mark.parametrize("title", ["单位：cm", "成桩检验记录（单位：cm）", "All dimensions in cm"])
def test_the_title_gives_the_unit(title):
    form = f"{title}\n桩号 | 检测日期 | 桩位偏差 | 实测桩长(m)\nP1 | 2026-06-01 | 12 | 5.6"
    assert values(form, "position_mm length_m", "inspections") == [(120, 5.6)]


def test_a_merged_date_over_unused_rows():
    form = "日期 | 桩号 | 实际桩长\n2026-03-15 | P1 | 5.6\n | P2 | 5.7\n | |\n | 合计 | 11.3"
    assert values(xlsx(form, ["A2:A4"]), "pile start") == [("P1", "2026-03-15"), ("P2", "2026-03-15")]


def test_tables_side_by_side():
    form = "桩号：P7 | | 检测日期：2026-06-01\n深度(m) | 击数 | 深度(m) | 击数\n0.1 | 8 | 0.3 | 10\n0.2 | 9 | |"
    assert values(form, "pile date depth_m blows", "dpt") == [
        ("P7", "2026-06-01", depth, blows) for depth, blows in ((0.1, 8), (0.2, 9), (0.3, 10))
    ]


def test_a_page_without_its_pile_is_not_more_of_the_last():
    page = "桩号：{} | 检测日期：2026-06-01\n深度 | 击数\n{} | 8\n".format
    assert values(page("P1", 0.1) + page("P2", 0.1), "pile", "dpt") == ["P1", "P2"]
    assert "A4: This cell is empty" in refusal(page("P1", 0.1) + page("", 0.2))


@pytest.mark.parametrize(
    "headings",
    [
        "桩号 | 桩长 | 桩长 | 灌入量\n | 设计 | 实际 | m3",
        " | 设计图纸参数值 | 现场记录 |\n桩号 | 桩长 | 桩长 | 灌入量",
        "桩号 | 图纸 | 沉管 | 拔管\n | 桩长 | 深度(m) | 灌入量",
    ],
)
def test_headings_of_two_rows(headings):
    assert values(f"{headings}\nP1 | 5.5 | 5.6 | 1.4", "pile depth_m fill_m3") == [("P1", 5.6, 1.4)]


def test_a_pile_runs_from_the_start_of_sinking_to_the_end_of_drawing():
    form = (
        "日期：2026-03-15\n桩号 | 沉管 | | 拔管 | | 实长\n | 开始时间 | 结束时间 | 开始时间 | 结束时间 |\n"
        "P1 | 8:00 | 8:05 | 8:06 | 8:20 | 5.6"
    )
    assert values(form, "start end") == [("2026-03-15 08:00", "2026-03-15 08:20")]


LIFTS = """
桩号 | 段号 | 起始深度(m) | 终止深度(m) | 填料量(m³)
P1 | 1 | 5.6 | 4.6 | 0.26
 | 2 | 4.6 | 3.6 |
 | 小计 | | | 0.26
"""


def test_lifts_under_a_merged_pile_with_a_subtotal():
    assert values(xlsx(LIFTS, ["A2:A4"]), "pile lift fill_m3", "lifts") == [("P1", 1, 0.26), ("P1", 2, None)]


def test_a_volume_merged_over_lifts_is_not_counted_twice():
    assert "E3: One volume is merged" in refusal(xlsx(LIFTS, ["A2:A4", "E2:E3"]))


def test_a_column_of_sides_signs_the_offsets():
    form = "桩位编号 | 里程 | 左/右 | 偏距(m)\nP1 | K12+010 | 左 | 3.6\nP2 | K12+010 | 右 | 3.6"
    assert values(form, "offset_m", "piles") == [-3.6, 3.6]


def test_sheets_by_day_with_notes_and_a_hidden_one():
    day = "桩号 | 开始时间 | 实际桩长\n{} | 8:00 | 5.6".format
    book = xlsx({"2026-03-15": day("P1"), "2026.3.16": day("P2"), "说明": "每日一表", "旧": day("P9")}, hidden=["旧"])
    assert values(book, "pile start") == [("P1", "2026-03-15 08:00"), ("P2", "2026-03-16 08:00")]
    assert "“说明”: It has no table" in notes(book)
    assert "“旧”: It is hidden" in notes(book)


def test_a_duration_is_not_taken_for_a_clock_time():
    rows = (
        read_file(csv("施工日期：2026-03-15|||\n桩号|沉管时间|实际桩长|填料量\nP1|0:25|5.6|1.4"), ReadOptions())
        .tables[0]
        .records
    )
    assert str(rows["start"][0]) == "2026-03-15 00:00:00"


def test_a_unit_in_a_footnote_applies():
    form = "桩号|检测日期|桩位偏差\nP1|2026-06-01|12\n注：表中单位为cm||"
    assert read_file(csv(form), ReadOptions()).tables[0].records["position_mm"].tolist() == [120]


def test_probe_depths_may_be_the_two_ends_of_each_increment():
    form = "桩号|检测日期|触探深度|锤击数\nP1|2026-06-01|0.0~0.1|7\nP1|2026-06-01|0.1~0.4|21"
    rows = read_file(csv(form), ReadOptions()).tables[0].records
    assert rows[["depth_m", "penetration_mm"]].to_numpy().tolist() == [[0.1, 100], [0.4, 300]]
