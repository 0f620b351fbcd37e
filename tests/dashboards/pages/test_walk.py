"""One site from an empty project to a signed dossier, in Chinese and in the browser alone; then on a phone."""

import datetime as dt
import getpass
import io
import re
import zipfile

import openpyxl
import pypdf
from playwright.sync_api import expect

from dashboards.frame import PAGES
from data.export.excel import TextTable, to_xlsx
from pilebook import Project, Upload
from schemas.records.kinds import KINDS
from tests.dashboards import steps
from tests.dashboards.steps import choose, confirm, downloaded, drop, fill, press, settled, turn_to, visit
from tests.sites import GRID, SLEEVE, STONE, TUBE, batch, inspection, log, probe, trial

NAMES = re.compile(
    r"\S*[\\/]\S*|\S*\.(?:csv|xlsx|toml)|[0-9a-f]{4,}|Pilebook|Excel|Word|TOML|LandXML|Webhook|SMTP|Brauns|pilebook restore|SHA256SUMS|"
    + re.escape(getpass.getuser())
)
"""Paths, files, digests and proper names, which are the same in Chinese."""
BEYOND = """main => [...main.querySelectorAll('*')]
    .filter(each => !each.closest('.scroll table, .js-plotly-plot, [data-testid=stDataFrame]') && each.checkVisibility())
    .filter(each => each.getBoundingClientRect().right > innerWidth + 1).map(each => each.outerHTML.slice(0, 150))"""
"""Whatever sticks out of the window, apart from tables and charts, which scroll."""


def ago(days):
    return str(dt.date.today() - dt.timedelta(days=days))


def workbook(kind, rows, name=None):
    """As a site keeps it, with Chinese headings and words."""

    def cell(column, value):
        if isinstance(value, bool):
            return "是" if value else "否"
        return column.choices[value][0].zh if value in column.choices else value

    columns = [KINDS[kind][key] for key in dict.fromkeys(key for row in rows for key in row)]
    cells = [[cell(column, row.get(column.name)) for column in columns] for row in rows]
    page = TextTable("表一", [column.heading.zh for column in columns], cells)
    return Upload(f"{name or KINDS[kind].label.zh}.xlsx", to_xlsx(page))


def shown(page, text):
    """The page says this, and nothing in English."""
    steps.shown(page, text)
    words = page.get_by_test_id("stMain").evaluate(
        """main => {
            const icons = [...main.querySelectorAll('[data-testid=stIconMaterial], [translate=no], code.field, [data-testid=stFileUploaderDropzone]')];
            return icons.reduce((text, icon) => text.replace(icon.innerText, ''), main.innerText);
        }"""
    )
    assert re.findall(r"[A-Za-z]{4,}", NAMES.sub("", words)) == []


def go(page, name, part=None):
    page.get_by_test_id("stSidebar").get_by_role("link", name=re.compile(f"(^|\\s){name}$")).click()
    expect(page.get_by_test_id("stMain").locator("h1")).to_have_text(name)
    settled(page)
    if part:
        page.get_by_role("radio", name=part, exact=True).click()
        settled(page)


def submit(page, name, then):
    page.get_by_test_id("stFormSubmitButton").get_by_role("button", name=name).first.click()
    shown(page, then)


def upload(page, *files, says="可以保存"):
    go(page, "上传")
    drop(page, *files)
    shown(page, says)
    press(page, "保存")
    shown(page, "已保存。")


def set_up(page):
    visit(page, "/new")
    fill(page, {"项目名称": "一标段"})
    press(page, "创建项目")
    shown(page, "填写第一个工点")
    site = {"工点编号": "A", "起点里程": "K12+000", "终点里程": "K12+004", "设计桩径": "500", "设计桩长": "5.5"}
    fill(
        page,
        site | {"桩间距": "1.2", "套筒长度": "2", "单桩承载力": "95", "复合地基承载力": "125", "褥垫层厚度": "400"},
    )
    for label, option in {"地基土类别": "黏性土", "布桩形式": "正三角形", "筋箍形式": "顶部筋箍"}.items():
        choose(page, label, option)
    press(page, "保存工点")
    shown(page, "请选择深度起算面")
    choose(page, "深度起算面", "设计桩顶")
    press(page, "保存工点")
    page.get_by_role("link", name="或按布桩参数生成").click()
    fill(page, {"中线左侧宽度": "2", "中线右侧宽度": "2"})
    submit(page, "生成桩位表", "已生成")
    go(page, "设置", "桩位表")
    return [row[1] for row in openpyxl.load_workbook(io.BytesIO(downloaded(page, "桩位表"))).active.values][1:]


def prepare(page):
    batches = batch(GRID | {"supplier": "模拟厂家"}), batch(STONE), batch({"batch": "C1", "material": "cushion"})
    tables = trial() | {"materials": batches, "sleeves": [SLEEVE], "tubes": [TUBE | {"date": "2026-01-03"}]}
    upload(page, *(workbook(kind, rows) for kind, rows in tables.items()))
    go(page, "材料与试桩", "试桩")
    fill(page, {"确认人": "监理"})
    submit(page, "确认工艺参数", "工艺参数已生效")


def build(page, piles, folder):
    """The second day's log has a cell that cannot be read, and a pile that was mistyped as short."""

    def day(names, days, **changes):
        times = [
            {"start": f"{ago(days)} {7 + n:02}:00", "end": f"{ago(days)} {7 + n:02}:20"} for n in range(len(names))
        ]
        rows = [log(name, rig="R1", frequency_hz=17, **when) for name, when in zip(names, times, strict=True)]
        return workbook("rig_log", [rows[0] | changes, *rows[1:]], ago(days))

    upload(page, day(piles[:7], 120))
    drop(page, day(piles[7:], 119, dwell_s="约45", depth_m=5.21))
    shown(page, "须更正以下问题后才能保存")
    assert downloaded(page, "问题单元格").startswith(b"PK")
    page.reload()
    go(page, "上传")
    drop(page, day(piles[7:], 119, depth_m=5.21))
    shown(page, "其中 1 根桩（处）不合格")
    assert piles[7] not in set(Project(folder).records("rig_log")["pile"])
    press(page, "保存")
    shown(page, "已保存。")
    page.get_by_role("link", name=piles[7]).click()
    for text in ("5.1(2)", "沉管深度 5.21 m，低于限值 5.5 m", f"{ago(119)}.xlsx"):
        shown(page, text)
    page.reload()
    shown(page, "第 2 行")
    go(page, "上传")
    drop(page, day(piles[7:], 119))
    fill(page, {"更正原因": "抄写错误，已核对记录仪"})
    page.keyboard.press("Enter")
    shown(page, "可以保存")
    press(page, "保存")
    shown(page, "已保存。")


def sample_and_test(page):
    """Returns the pile whose probe fails."""
    go(page, "检测")
    press(page, "下达抽检计划")
    shown(page, "抽检计划已下达")
    sheet = openpyxl.load_workbook(io.BytesIO(downloaded(page, "下载现场抽检表"))).active

    def picked(item):
        return list(dict.fromkeys(row[1] for row in sheet.values if item in str(row[0])))

    loose, *dense = picked("密实度")
    loads = [{"pile": name, "type": "pile", "capacity_kn": 102} for name in picked("单桩")]
    loads += [{"pile": name, "type": "composite", "capacity_kpa": 131} for name in picked("复合地基")]
    tables = {
        "inspections": [
            inspection(name, date=ago(115))
            for name in {*picked("桩位"), *picked("桩径"), *picked("桩长"), *picked("垂直")}
        ],
        "dpt": probe(loose, ago(85), blows={2.0: 3, 2.1: 3}) + [row for name in dense for row in probe(name, ago(85))],
        "load_tests": [row | {"date": ago(84)} for row in loads],
    }
    upload(page, *(workbook(kind, rows) for kind, rows in tables.items()))
    go(page, "验收")
    shown(page, "不能签认")
    return loose


def treat(page, pile):
    go(page, "质量问题")
    fill(page, {"问题描述": "2 m 深处松散", "日期": ago(84)})
    submit(page, "发出通知", "下一步：")
    for label, days, then in (
        ("原因", 83, "处理方案"),
        ("处理方案", 82, "设计确认"),
        ("设计意见", 81, "实施处理"),
        ("处理经过", 80, "复检"),
    ):
        page.get_by_role("textbox", name=label).fill("留振不足，复打")
        fill(page, {"日期": ago(days)} | ({"设计人员": "设计"} if label == "设计意见" else {}))
        submit(page, "保存本步骤", f"下一步：{then}")
    go(page, "验收")
    shown(page, "不能签认")
    upload(page, workbook("dpt", probe(pile, ago(50)), "复检"))
    go(page, "质量问题")
    for label, then in (("复检情况", "下一步：关闭"), ("关闭意见", "未关闭的问题 0 个；尚未发出通知的不合格项 0 个")):
        fill(page, {label: "复检合格"})
        submit(page, "保存本步骤", then)
    spots = [
        {"chainage": f"K12+{at:03}", "date": ago(40), "thickness_mm": 410, "as_designed": True} for at in (1, 2, 3)
    ]
    upload(page, workbook("cushion", spots))
    go(page, "验收")
    shown(page, "暂不能签认：质量验收合格")


def fill_under_watch(page):
    def read(days, settlement, toe):
        go(page, "监测", "录入")
        fill(page, {"观测时间": f"{ago(days)} 00:00"})
        for box, value in zip(page.get_by_role("textbox", name="累计").all(), (settlement, toe), strict=True):
            box.fill(str(value))
        page.get_by_test_id("stFormSubmitButton").get_by_role("button").click()

    points = {"S1": "settlement", "T1": "toe"}
    readings = [{"point": name, "time": f"{ago(6 - n)} 00:00", "value_mm": n} for name in points for n in range(4)]
    register = [{"point": name, "type": kind, "chainage": "K12+002"} for name, kind in points.items()]
    upload(page, workbook("points", register), workbook("readings", readings))
    go(page, "监测")
    shown(page, "尚未登记经审查的监测方案")
    go(page, "监测", "录入")
    choose(page, "录入内容", KINDS["fill"].label.zh)
    fill(page, {KINDS["fill"]["time"].label.zh: f"{ago(3)} 10:00", KINDS["fill"]["height_m"].label.zh: "0.3"})
    submit(page, "保存", "上一层填筑后尚未观测")
    read(2, 18, 4)
    shown(page, "尚未保存")
    confirm(page)
    shown(page, "已保存。")
    go(page, "监测")
    fill(page, {"原因分析及措施": "局部软弱，停止填筑"})
    expect(page.get_by_role("button", name="解除暂停")).to_be_disabled()
    submit(page, "登记原因", "已保存。")
    fill(page, {"原因分析及措施": "尚未复测"})
    submit(page, "解除暂停", "不能解除")
    for days, settlement in ((1, 20), (0, 21)):
        read(days, settlement, 5)
        shown(page, "已保存。")
    go(page, "监测")
    fill(page, {"原因分析及措施": "连续两天正常"})
    submit(page, "解除暂停", "可以填筑")
    choose(page, "涉及的桩位或部位", "A")
    page.keyboard.press("Escape")
    fill(page, {"处理措施": "路段很短，同意只设两个测点", "批准人": "设计"})
    submit(page, "保存处理记录", "处理记录已保存")
    go(page, "设置")
    page.get_by_test_id("stExpander").get_by_text("监测方案", exact=True).click()
    fill(page, {"监测方案审查人": "监理", "监测方案审查日期": ago(130)})
    submit(page, "保存工点", "已保存")


def hand_over(page):
    go(page, "验收资料")
    shown(page, "有 7 项不齐全")
    for lacking in range(7, 0, -1):
        drop(page, Upload(f"附件{lacking}.pdf", b"%PDF" + bytes([lacking])))
        shown(page, f"附件{lacking}.pdf")
        if lacking == 5:
            for sort in ("厂家合格证", "检测报告"):
                choose(page, "第 3 项须注明", sort)
                page.keyboard.press("Escape")
        submit(page, "添加", f"有 {lacking - 1} 项不齐全" if lacking > 1 else "暂不能签认：有 20 条条文待确认")
    for clause in page.get_by_test_id("stForm").last.get_by_test_id("stCheckbox").all():
        clause.locator("label").click()
    submit(page, "确认所勾选的条文", "各方可以签认")
    for party, then in (
        ("建设", "尚待签认：设计"),
        ("设计", "尚待签认：施工"),
        ("施工", "尚待签认：监理"),
        ("监理", "四方均已签认"),
    ):
        fill(page, {"签认人": f"{party}代表"})
        submit(page, "签认", then)
    press(page, "生成验收资料包")
    return zipfile.ZipFile(io.BytesIO(downloaded(page, "下载验收资料包")))


def each_part(page):
    """Opens every page, and every part of each."""
    page.reload()
    settled(page)
    for name, (label, _, _) in PAGES.items():
        turn_to(page, re.sub(r"/\w*\?", f"/{name.replace('overview', '')}?", page.url.split("&part=")[0]))
        expect(page.get_by_test_id("stMain").locator("h1")).to_have_text(label.zh)
        yield name
        for tab in page.get_by_role("radiogroup", name="栏目").get_by_role("radio").all()[1:]:
            tab.click()
            settled(page)
            yield f"{name} {tab.inner_text()}"


def check_signed(dossier):
    texts = {
        name: "".join(each.extract_text() for each in pypdf.PdfReader(dossier.open(name)).pages)
        for name in dossier.namelist()
        if "/" not in name and name.endswith(".pdf")
    }
    assert len(texts) > 1
    assert not any("（草稿）" in text for text in texts.values())
    assert "监理代表" in "".join(texts.values())


def check_on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 844})
    for part in each_part(page):
        shown(page, "")
        assert "未能完整显示" not in page.get_by_test_id("stMain").inner_text(), part
        assert page.get_by_test_id("stMain").evaluate(BEYOND) == [], part


def test_from_an_empty_project_to_a_signed_dossier(page, server):
    piles = set_up(page)
    prepare(page)
    build(page, piles, server[1] / "一标段")
    treat(page, sample_and_test(page))
    fill_under_watch(page)
    check_signed(hand_over(page))
    check_on_a_phone(page)
