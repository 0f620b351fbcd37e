"""Doubts in the Chinese pages, from the upload to the verdict."""

from dashboards.components import ui
from pilebook import Upload
from tests.data.reading.forms import xlsx
from tests.sites import as_csv, finished, inspection, log, probe
from tests.team import behind_its_back

HEADINGS = [
    "序号",
    "桩号",
    "桩长(m)",
    "沉桩深度(m)",
    "灌入量(m³)",
    "密实电流(A)",
    "拔管速度(m/min)",
    "留振时间(s)",
    "CH7",
    "备注",
]


def day_sheet():
    """P7 is short, and P8 has a remark of trouble."""
    rows = [
        [n, f"P{n}", 5.5, 5.3 if n == 7 else 5.6, 1.4, 70, 1.3, 45, 0.4, "堵管，疑似断桩" if n == 8 else "正常"]
        for n in range(1, 11)
    ]
    return Upload("3月2日.xlsx", xlsx([["碎石桩施工记录表"], ["施工日期：2026年3月2日"], HEADINGS, *rows]))


def test_a_short_pile_a_remark_and_an_unknown_column_are_each_answered(screen, job):
    job.put_all({kind: rows for kind, rows in finished().items() if kind != "rig_log"})
    screen.visit("upload", lang="zh")
    screen.drop(day_sheet())
    for text in (
        "1 根桩（处）不合格",
        "堵管，疑似断桩",
        "以下数据列未导入：CH7",
        "请选择含义",
        "没有以下检查项目的数据",
    ):
        screen.shown(text)
    assert ui.GREEN not in screen.markup
    screen.press("保存")
    screen.shown("已保存")

    screen.visit("overview", lang="zh")
    screen.follow("未识别的数据列：CH7")
    screen.shown("指定数据列的含义")
    screen.choose("该列的含义", "垂直度 (%)")
    screen.press("补读该列")
    screen.shown("该列已导入")

    screen.follow("P8")
    screen.shown("施工备注：堵管，疑似断桩")
    screen.fill({"核实意见": "已开挖检查，桩身连续"})
    screen.press("保存核实意见")
    screen.shown("请填写：“核实人”。")
    screen.fill({"核实人": "监理"})
    screen.press("保存核实意见")
    screen.shown("核实意见已保存")
    assert job.project.accept()[0].verdict == "incomplete"

    screen.visit("pile", "pile=P7", lang="zh")
    screen.fill({"处理措施": "已进入持力层", "批准人": "设计"})
    screen.tick("让步接收：设计单位")
    screen.press("保存处理记录")
    screen.shown("处理记录已保存")
    screen.visit("acceptance", lang="zh")
    screen.shown("质量验收合格")
    assert job.project.records("rig_log")["verticality_pct"].tolist() == [0.4] * 10


def test_the_preview_turns_green_only_once_a_column_is_dismissed(screen, job):
    screen.visit("upload", lang="zh")
    screen.drop(as_csv([log(CH7=1.5, CH8="")]))
    screen.shown("有 1 项待核实")
    screen.press("按此对应关系重新读取")
    assert ui.GREEN not in screen.markup
    screen.choose("K 列", "不导入")
    screen.press("按此对应关系重新读取")
    screen.shown("可以保存，未发现不合格项")
    screen.press("保存")
    screen.shown("已保存。")
    assert job.put(log("P2", CH7=1.5, CH8=2)).unread_columns == ["CH8"]


def test_blanking_a_field_clears_it_and_an_undo_says_what_it_removes(screen, job):
    job.put(log(verticality_pct=0.5))
    screen.visit("pile", "pile=P1", lang="zh")
    screen.expand("更正施工记录")
    screen.shown("清空某一栏即清除该数值")
    screen.press("保存")
    screen.shown("未作任何更改")
    screen.fill({"垂直度(%)": "", "更正原因": "未实测"})
    screen.press("保存")
    screen.shown("已清除：垂直度")
    assert job.project.records("rig_log")[["verticality_pct", "depth_m"]].isna().to_numpy().tolist() == [[True, False]]
    screen.visit("history", lang="zh")
    screen.expand("或撤销某次操作")
    screen.shown("1 条记录将失去部分数值或恢复为此前的数值（P1）")


def test_settings_that_remove_a_failure_need_a_reason_and_show_afterwards(screen, job):
    job.put(log(depth_m=5.4))
    screen.visit("settings", lang="zh")
    screen.shown("实测 498 mm")
    screen.fill({"设计桩长": "5.4"})
    screen.choose("深度起算面", "设计桩顶")
    screen.press("保存工点")
    screen.choose("本次修改属于", "更正录入错误：设计本来如此，所有桩都按新值判定")
    screen.press("确认保存")
    screen.shown("请填写修改原因后再保存")
    screen.fill({"原因（记入修改历史）": "图纸看错"})
    screen.press("确认保存")
    screen.shown("设置已保存")
    screen.visit("overview", lang="zh")
    screen.shown("P1 共 1 根桩（处）曾不合格")
    screen.visit("history", "of=A", lang="zh")
    screen.shown("1 根桩（处）的不合格项因此消失")


def test_parties_and_retests_show_and_a_damaged_record_shows_no_green(screen, job):
    job.put_all(finished())
    job.put(inspection("P6", party="自检"), inspection("P7", party="监理"))
    job.put(*probe("P9", "2026-03-10", blows={2.0: 3}))
    screen.visit("acceptance", lang="zh")
    for text in ("自检与抽检分别统计", "请于 2026-03-30 或之后复检 P9"):
        screen.shown(text)
    assert ui.GREEN in screen.markup
    with behind_its_back(job.folder) as sql:
        sql("UPDATE rig_log SET current_a = 71")
    job.project.verify()
    screen.visit("acceptance", lang="zh")
    screen.shown("任何结论均不可作为依据")
    assert ui.GREEN not in screen.markup
