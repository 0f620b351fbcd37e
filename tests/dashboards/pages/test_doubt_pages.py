"""Doubts in the Chinese pages, from the upload to the verdict."""

from playwright.sync_api import expect

from dashboards.components import ui
from pilebook import Upload
from tests.dashboards.steps import address, choose, drop, fill, press, settled, shown, visit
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


def open_page(page, job, name, more=""):
    visit(page, address(job, name, more).replace("lang=en", "lang=zh"))


def green(page):
    return page.locator(f'[data-testid=stMain] [style*="{ui.GREEN}"]')


def test_a_short_pile_a_remark_and_an_unknown_column_are_each_answered(page, job):
    job.put_all({kind: rows for kind, rows in finished().items() if kind != "rig_log"})
    open_page(page, job, "upload")
    drop(page, day_sheet())
    for text in (
        "1 根桩（处）不合格",
        "堵管，疑似断桩",
        "以下数据列未导入：CH7",
        "请选择含义",
        "没有以下检查项目的数据",
    ):
        expect(page.get_by_text(text).or_(page.get_by_placeholder(text)).first).to_be_visible()
    settled(page)
    expect(green(page)).to_have_count(0)
    press(page, "保存")
    shown(page, "已保存")

    open_page(page, job, "overview")
    page.get_by_role("link", name="未识别的数据列：CH7").click()
    shown(page, "指定数据列的含义")
    choose(page, "该列的含义", "垂直度 (%)")
    press(page, "补读该列")
    shown(page, "该列已导入")

    page.get_by_role("link", name="P8").first.click()
    shown(page, "施工备注：堵管，疑似断桩")
    fill(page, {"核实意见": "已开挖检查，桩身连续"})
    press(page, "保存核实意见")
    shown(page, "核实人不能为空")
    fill(page, {"核实人": "监理"})
    press(page, "保存核实意见")
    shown(page, "核实意见已保存")
    assert job.project.accept()[0].verdict == "incomplete"

    open_page(page, job, "pile", "&pile=P7")
    fill(page, {"处理措施": "已进入持力层", "批准人": "设计"})
    page.get_by_text("让步接收：设计单位").click()
    press(page, "保存处理记录")
    shown(page, "处理记录已保存")
    open_page(page, job, "acceptance")
    shown(page, "质量验收合格")
    assert job.project.records("rig_log")["verticality_pct"].tolist() == [0.4] * 10


def test_the_preview_turns_green_only_once_a_column_is_dismissed(page, job):
    open_page(page, job, "upload")
    drop(page, as_csv([log(CH7=1.5, CH8="")]))
    shown(page, "有 1 项待核实")
    press(page, "按此对应关系重新读取")
    settled(page)
    expect(green(page)).to_have_count(0)
    choose(page, "K 列", "不导入")
    press(page, "按此对应关系重新读取")
    shown(page, "可以保存，未发现不合格项")
    press(page, "保存")
    shown(page, "已保存。")
    assert job.put(log("P2", CH7=1.5, CH8=2)).unread_columns == ["CH8"]


def test_blanking_a_field_clears_it_and_an_undo_says_what_it_removes(page, job):
    job.put(log(verticality_pct=0.5))
    open_page(page, job, "pile", "&pile=P1")
    page.get_by_text("更正施工记录").click()
    shown(page, "清空某一栏即清除该数值")
    page.get_by_role("button", name="保存", exact=True).click()
    shown(page, "未作任何更改")
    fill(page, {"垂直度(%)": "", "更正原因": "未实测"})
    page.get_by_role("button", name="保存", exact=True).click()
    shown(page, "已清除：垂直度")
    assert job.project.records("rig_log")[["verticality_pct", "depth_m"]].isna().to_numpy().tolist() == [[True, False]]
    open_page(page, job, "history")
    page.get_by_text("或撤销某次操作").click()
    shown(page, "1 条记录将失去部分数值或恢复为此前的数值（P1）")


def test_settings_that_remove_a_failure_need_a_reason_and_show_afterwards(page, job):
    job.put(log(depth_m=5.4))
    open_page(page, job, "settings")
    shown(page, "实测 498 mm")
    fill(page, {"设计桩长": "5.4"})
    choose(page, "深度起算面", "设计桩顶")
    press(page, "保存工点")
    shown(page, "请填写修改原因后再保存")
    fill(page, {"修改原因": "图纸看错"})
    press(page, "保存工点")
    shown(page, "设置已保存")
    open_page(page, job, "overview")
    shown(page, "P1 共 1 根桩（处）曾不合格")
    open_page(page, job, "history", "&of=A")
    shown(page, "1 根桩（处）的不合格项因此消失")


def test_parties_and_retests_show_and_a_damaged_record_shows_no_green(page, job):
    job.put_all(finished())
    job.put(inspection("P6", party="自检"), inspection("P7", party="监理"))
    job.put(*probe("P9", "2026-03-10", blows={2.0: 3}))
    open_page(page, job, "acceptance")
    for text in ("自检与抽检分别统计", "请于 2026-03-30 或之后复检 P9"):
        shown(page, text)
    assert green(page).count() > 0
    with behind_its_back(job.folder) as sql:
        sql("UPDATE rig_log SET current_a = 71")
    job.project.verify()
    open_page(page, job, "acceptance")
    shown(page, "任何结论均不可作为依据")
    expect(green(page)).to_have_count(0)
