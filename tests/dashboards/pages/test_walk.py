"""A contract from an empty project to a signed dossier, in Chinese and in the browser alone; then on a phone.

Each step is taken by the party whose job it is, with its own account, and with the slips of someone in a hurry.
"""

import datetime as dt
import io
import re
import zipfile

import openpyxl
import pypdf
import pytest
from playwright.sync_api import expect

from dashboards.frame import PAGES
from pilebook import Upload
from tests.dashboards import contract_files as files
from tests.dashboards.contract_files import PILES, ago
from tests.dashboards.contract_office import Office, follow, go, preview, put_back, save, seen, shown, submit, upload
from tests.dashboards.steps import answered, choose, downloaded, drop, fill, press, serving, settled, turn_to, visit
from tests.team import PASSWORD

PROJECT = "一标段"
BEYOND = """main => [...main.querySelectorAll('*')]
    .filter(each => !each.closest('.scroll table, .js-plotly-plot, [data-testid=stDataFrame]') && each.checkVisibility())
    .filter(each => each.getBoundingClientRect().right > innerWidth + 1).map(each => each.outerHTML.slice(0, 150))"""
"""Whatever sticks out of the window, apart from tables and charts, which scroll."""


def to_do(page):
    go(page, "总览")
    return page.locator(".actions a").all_inner_texts()


def approve(office, says):
    page = office("监理")
    go(page, "审批与历史")
    shown(page, says)
    submit(page, "批准", "号申请已批准")


def create_the_project(page):
    page.set_viewport_size({"width": 1366, "height": 768})
    visit(page, "/new")
    fill(page, {"项目名称": PROJECT})
    save(page, "创建项目")
    shown(page, "填写第一个工点")
    site = {"工点编号": "A", "起点里程": "K12+000", "终点里程": "K12+004", "设计桩径": "500", "设计桩长": "5.5"}
    design = {"桩间距": "1.2", "套筒长度": "2", "单桩承载力": "95", "复合地基承载力": "125", "褥垫层厚度": "400"}
    fill(page, site | design)
    for label, option in {"地基土类别": "黏性土", "布桩形式": "正三角形", "筋箍形式": "顶部筋箍"}.items():
        choose(page, label, option)
    save(page, "保存工点")
    seen(page, "请选择深度起算面")
    choose(page, "深度起算面", "设计桩顶")
    save(page, "保存工点")
    seen(page, "设置已保存")
    assert to_do(page)[:4] == [
        "上传桩位表，或按布桩参数生成",
        "登记进场的原材料",
        "工程桩开工前，先施工并检测试桩",
        "上传第一份施工记录",
    ]


def add_the_people(office, page):
    def add(name):
        fill(page, {"用户名": name, "新密码": PASSWORD, "再输入一次": PASSWORD})
        submit(page, "添加账户", f"{name}（{name}单位）现在可以登录了")

    go(page, "设置", "账户")
    add("监理")
    page.get_by_role("link", name="登录").click()
    expect(page.get_by_role("button", name="登录")).to_be_visible()
    office.log_in("监理", page)
    shown(page, "还没有账户：施工单位、检测单位、监测单位、设计单位、建设单位")
    page.get_by_text("添加人员").click()
    for name in ("施工", "检测", "监测", "设计", "建设"):
        if name != "施工":
            choose(page, "角色", f"{name}单位")
        add(name)
    links = page.get_by_test_id("stSidebar").get_by_test_id("stPageLink")
    expect(links.nth(1)).to_contain_text("审批与历史")
    expect(page.get_by_role("button", name="退出登录")).to_be_in_viewport(ratio=1)


def lay_out_two_lots(office):
    page = office("施工")
    follow(page, "或按布桩参数生成", "生成桩位表")
    fill(page, {"中线左侧宽度": "2", "中线右侧宽度": "2"})
    submit(page, "生成桩位表", "已生成 14 根桩")
    go(page, "设置", "检验批")
    fill(page, {"段数或每段米数": "2"})
    submit(page, "划分", "所有桩均已划入检验批")
    press(page, "保存检验批")
    seen(page, "须经监理批准后方可生效")
    approve(office, "K12+002）、（编号 L2")


def prepare(office):
    page = office("施工")
    measured, _ = files.trial_tests()
    upload(page, *files.preparation(), measured, says="保存 7 个文件中的 6 个")
    shown(page, "未保存。", "请由检测单位、监理单位办理")
    upload(office("检测"), *files.trial_tests())
    page = office("监理")
    assert to_do(page)[:2] == ["试桩已合格，请监理确认工艺参数", "还有 14 根桩没有施工记录"]
    go(page, "材料与试桩", "试桩")
    submit(page, "确认工艺参数", "工艺参数已生效")


def build_the_first_lot(office):
    """The log has a cell that cannot be read, and a pile that was mistyped as short."""
    page = office("施工")
    preview(page, files.day_log(PILES[:7], 290, first={"dwell_s": "约45"}), says="须更正以下问题后才能保存")
    assert downloaded(page, "问题单元格").startswith(b"PK")
    put_back(page)
    upload(page, files.day_log(PILES[:7], 290, first={"depth_m": 5.21}), says="其中 1 根桩（处）不合格")
    follow(page, PILES[0], "沉管深度 5.21 m，低于限值 5.5 m")
    shown(page, "5.1(2)", f"{ago(290)}.xlsx", "第 2 行")
    preview(page, files.day_log(PILES[:7], 290), says="更正原因")
    fill(page, {"更正原因": "抄写错误，已核对记录仪"})
    page.keyboard.press("Enter")
    press(page, "提交监理审批")
    seen(page, "须经监理批准后方可生效")
    approve(office, "抄写错误，已核对记录仪")


def lengthen_the_second_lot(office):
    page = office("设计")
    go(page, "设置")
    fill(page, {"设计桩长": "6"})
    save(page, "保存工点")
    shown(page, "14 根桩（处）新增不合格项", "已施工的桩仍按原来的设计判定")
    page.get_by_text("设计变更：只适用").click()
    fill(page, {"变更单号": "BG-01", "起始日期（": ago(288)})
    page.keyboard.press("Enter")
    shown(page, f"自 {ago(288)} 起")
    choose(page, "适用检验批", "L2")
    press(page, "确认保存")
    seen(page, "须经监理批准后方可生效")

    page = office("施工")
    preview(page, files.day_log(PILES[7:], 287), says="可以保存")
    shown(page, "批准之前，仍按原设置显示和判定", "BG-01")
    approve(office, "检验批 L2：设计桩长（m）6")
    go(office("施工"), "上传")
    shown(page, "低于限值 6 m（依据：设计）。该桩适用设计变更 BG-01")
    put_back(page)
    upload(page, files.day_log(PILES[7:], 287, depth_m=6.1, fill_m3=1.56))


def measure_the_month(office):
    page = office("施工")
    go(page, "计量")
    fill(page, {"截止日期": ago(280)})
    page.keyboard.press("Enter")
    # Seven piles of 5.5 m, and seven of 6 m.
    shown(page, f"至 {ago(280)}", "14 根", "80.50 m")
    page.get_by_text("签发第 1 期计量单").click()
    submit(page, "确认签发", "已签发。请在下方下载")
    sheets = openpyxl.load_workbook(io.BytesIO(downloaded(page, "下载计量单")))
    totals = [row for sheet in sheets for row in sheet.values if row[:3] == ("合计", "", "工程桩")]
    assert (14, 80.5, 81.9) in [row[6:9] for row in totals]


def sample_and_test(office):
    """Returns the pile whose probe fails."""
    page = office("监理")
    go(page, "检测")
    press(page, "下达抽检计划")
    shown(page, "抽检计划已下达")
    page = office("检测")
    go(page, "检测")
    loose, results = files.results(
        list(openpyxl.load_workbook(io.BytesIO(downloaded(page, "下载现场抽检表"))).active.values)
    )
    upload(page, *results, says="其中 1 根桩（处）不合格")
    go(page, "验收")
    shown(page, "不能签认")
    return loose


def treat(office, pile):
    def step(name, label, days, then, button="保存本步骤"):
        page = office(name)
        go(page, "质量问题")
        page.get_by_role("textbox", name=label).fill("留振不足，复打")
        fill(page, {"日期": ago(days)})
        submit(page, button, then)

    step("监理", "问题描述", 254, "下一步：原因分析", button="发出通知")
    step("施工", "原因", 253, "下一步：处理方案")
    step("施工", "处理方案", 252, "由设计单位办理")
    step("设计", "设计意见", 251, "下一步：实施处理")
    step("施工", "处理经过", 250, "下一步：复检")
    upload(office("检测"), files.workbook("dpt", files.probed(pile, 220), "复检"))
    step("检测", "复检情况", 220, "下一步：关闭")
    step("监理", "关闭意见", 219, "未关闭的问题 0 个；尚未发出通知的不合格项 0 个")


def hand_in_the_lots(office):
    for name, asked, button, days, then in (
        ("施工", "的桩体已具备条件，请报验", "提交报验", 215, "报验，待监理验收"),
        ("监理", "已报验，请监理验收", "同意交工", 214, "同意中间交工，可铺设褥垫层"),
    ):
        page = office(name)
        assert f"检验批 L1、L2 {asked}" in to_do(page)
        go(page, "检验批")
        for lot in ("L1", "L2"):
            choose(page, "检验批", lot)
            fill(page, {"日期": ago(days)})
            submit(page, button, f"检验批 {lot} ", then)
    sheet = pypdf.PdfReader(io.BytesIO(downloaded(page, "中间交工证书"))).pages[0].extract_text()
    assert ("BG-01" in sheet, "草稿" in sheet) == (True, False)
    upload(page, files.cushion())
    go(page, "验收")
    shown(page, "暂不能签认：质量验收合格")


def fill_until_the_alarm(office):
    page = office("监理")
    go(page, "设置")
    page.get_by_test_id("stExpander").get_by_text("监测方案", exact=True).click()
    plan = {"最终填筑高度（m）": "0.5", "超载高度": "0.4", "填筑完成后的观测间隔": "15"}
    fill(page, plan | {"监测方案审查人": "监理", "监测方案审查日期": ago(340)})
    save(page, "保存工点")
    seen(page, "设置已保存")
    upload(office("监测"), files.points(), files.readings({135: (0, 0), 134: (1, 0), 133: (5, 1), 132: (8, 2)}))
    page = office("施工")
    go(page, "监测", "录入")
    for days, height_m in ((134, "0.5"), (132, "0.9")):
        fill(page, {"填筑时间": ago(days, 10), "填筑高度": height_m})
        submit(page, "保存", f"当前填筑高度：{height_m} m")
    page = office("监测")
    upload(page, files.readings({131: (22, 4)}), says="最大速率 14 mm/d")
    seen(page, "起暂停施工")


def release_the_hold(office):
    page = office("监测")
    go(page, "监测")
    expect(page.get_by_role("heading", name="处理预警")).to_be_in_viewport()
    expect(page.get_by_role("row", name=re.compile("^T1")).locator(".badge")).to_have_text(["? 逾期未测"])
    fill(page, {"原因分析及措施": "局部软弱，停止填筑"})
    submit(page, "登记原因", "已保存。")
    expect(page.get_by_role("button", name="解除暂停")).to_be_disabled()
    page = office("监理")
    go(page, "监测")
    fill(page, {"原因分析及措施": "尚未复测"})
    submit(page, "解除暂停", "不能解除")
    upload(office("监测"), files.readings({130: (26, 5), 129: (28, 6)}), files.preloading(), says="可以保存")
    page = office("监理")
    go(page, "监测")
    fill(page, {"原因分析及措施": "此后各次观测均正常"})
    submit(page, "解除暂停", "已保存。", "预压期")


def accept_the_lots_again(office):
    page = office("监理")
    assert "检验批 L1、L2 验收后情况有变，须重新验收" in to_do(page)
    go(page, "检验批")
    for lot in ("L1", "L2"):
        choose(page, "检验批", lot)
        shown(page, "S1")
        submit(page, "同意交工", f"检验批 {lot} 的桩体已由 监理", "可铺设褥垫层")


def unload(office):
    # Fill that comes off in the very minute of the release counts as a measure under the hold, and needs no decision.
    go(page := office("施工"), "总览")
    go(page, "监测", "录入")
    now = dt.datetime.fromisoformat(page.get_by_role("textbox", name="填筑时间").input_value())
    time = f"{now + dt.timedelta(minutes=1):%Y-%m-%d %H:%M}"

    def enter_it(then):
        page = office("施工")
        go(page, "监测", "录入")
        fill(page, {"填筑时间": time, "填筑高度": "0.5"})
        if not page.get_by_role("checkbox", name="本次为卸载").is_checked():
            page.get_by_text("本次为卸载").click()
        submit(page, "保存", then)
        return page

    go(enter_it("卸载须事先经设计和监理单位同意"), "总览")
    for name in ("设计", "监理"):
        page = office(name)
        assert to_do(page)[0] == "预压期。具备卸载条件。尚未获同意。"
        follow(page, "尚未获同意", "登记意见")
        page.get_by_test_id("stRadio").get_by_text("同意", exact=True).click()
        page.get_by_role("textbox", name="意见").fill("沉降已稳定")
        submit(page, "保存意见", "意见已登记")
    shown(enter_it("当前填筑高度：0.5 m"), "已卸载")
    page = office("设计")
    go(page, "监测", "状态")
    choose(page, "涉及的桩位或部位", "A")
    page.keyboard.press("Escape")
    fill(page, {"处理措施": "路段很短，同意只设两个测点"})
    submit(page, "保存处理记录", "处理记录已保存")


def hand_over(office):
    page = office("施工")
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
    page = office("监理")
    go(page, "验收资料")
    for clause in page.get_by_test_id("stForm").last.get_by_test_id("stCheckbox").all():
        clause.locator("label").click()
    submit(page, "确认所勾选的条文", "各方可以签认")
    assert "尚待签认：建设单位、设计单位、施工单位、监理单位" in to_do(office("建设"))
    for name, then in (
        ("建设", "尚待签认：设计"),
        ("设计", "尚待签认：施工"),
        ("施工", "尚待签认：监理"),
        ("监理", "四方均已签认"),
    ):
        go(page := office(name), "验收资料")
        submit(page, "签认", then)
    press(page, "生成验收资料包")
    dossier = zipfile.ZipFile(io.BytesIO(downloaded(page, "下载验收资料包")))
    assert "生成验收资料包" not in to_do(page)
    return dossier


def check_signed(dossier):
    texts = {
        name: "".join(each.extract_text() for each in pypdf.PdfReader(dossier.open(name)).pages)
        for name in dossier.namelist()
        if "/" not in name and name.endswith(".pdf")
    }
    assert len(texts) > 1
    assert not any("（草稿）" in text for text in texts.values())
    assert "BG-01" in "".join(texts.values())


def each_part(page):
    """Opens every page, and every part of each."""
    page.reload()
    settled(page)
    for name, (label, _, _) in PAGES.items():
        turn_to(page, re.sub(r"/\w*\?", f"/{name.replace('overview', '')}?", page.url.split("&part=")[0]))
        expect(page.get_by_test_id("stMain").locator("h1")).to_have_text(label.zh)
        yield name
        for tab in page.get_by_role("radiogroup", name="栏目").get_by_role("radio").all()[1:]:
            with answered(page):
                tab.click()
            yield f"{name} {tab.inner_text()}"


def check_on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 844})
    for part in each_part(page):
        shown(page, "")
        assert "未能完整显示" not in page.get_by_test_id("stMain").inner_text(), part
        assert page.get_by_test_id("stMain").evaluate(BEYOND) == [], part
    page.get_by_test_id("stExpandSidebarButton").click()
    go(page, "监测")


@pytest.fixture
def page(visitor, tmp_path):
    """A tab on a computer that has no projects, not even those of other tests."""
    with serving(tmp_path, tmp_path) as address:
        yield visitor(address)


def test_from_an_empty_project_to_a_signed_dossier(page):
    office = Office(page, PROJECT)
    create_the_project(page)
    add_the_people(office, page)
    lay_out_two_lots(office)
    prepare(office)
    build_the_first_lot(office)
    lengthen_the_second_lot(office)
    measure_the_month(office)
    treat(office, sample_and_test(office))
    hand_in_the_lots(office)
    fill_until_the_alarm(office)
    release_the_hold(office)
    accept_the_lots_again(office)
    unload(office)
    check_signed(hand_over(office))
    check_on_a_phone(office("监理"))
