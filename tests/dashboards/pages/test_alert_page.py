from tests.alert_services import KEY, SECRET, DingTalk, MailServer

PASSWORD = "p@ss #1&%/?: 密码"


def test_a_robot_is_added_without_its_secret_then_corrected_and_removed(screen, job):
    with DingTalk().running() as robot:
        robot.secret = SECRET
        screen.visit("monitoring", "part=alerts", lang="zh")
        screen.fill({"Webhook 地址": KEY})
        screen.press("添加地址")
        screen.shown("该地址无法用于发送通知")
        screen.fill({"Webhook 地址": robot.url, "名称（如群名）": "<b>监理群</b>"})
        screen.press("添加地址")
        screen.shown("<b>监理群</b>")
        screen.press("发送测试消息")
        screen.shown("钉钉拒收（310000）")
        assert "请确认对方已收到" not in screen.text
        screen.fill({"Webhook 地址": robot.url})
        screen.press("添加地址")
        screen.shown("未作改动")
        screen.fill({"Webhook 地址": robot.url, "加签密钥": SECRET})
        screen.press("添加地址")
        screen.shown("已保存")
        sent = [str(each.proto) for each in screen.app.main] + [box.value or "" for box in screen.app.text_input]
        assert not any(KEY in each or SECRET in each for each in sent)
        screen.press("发送测试消息")
        assert robot.arrived.wait(60)
        screen.visit("monitoring", "part=alerts", lang="zh")
        screen.press("删除该地址")
        screen.shown("请先选择接收方")
        screen.choose("接收方", "1 · <b>监理群</b>")
        screen.press("改名")
        screen.shown("新名称不能为空")
        screen.fill({"新名称": "总监办"})
        screen.press("改名")
        screen.shown("已改名")
        screen.choose("接收方", "1 · 总监办")
        screen.press("删除该地址")
        screen.shown("已删除")
    assert job.project.alerts.targets() == []


def test_mail_is_set_up_from_the_form(screen, job):
    with MailServer(PASSWORD).running() as mock:
        screen.visit("monitoring", "part=alerts", lang="zh")
        form = {"发件服务器": "127.0.0.1", "端口": str(mock.port), "账号": mock.user, "密码或授权码": PASSWORD}
        screen.fill(form | {"收件邮箱": "张工"})
        screen.choose("加密方式", "不加密")
        screen.press("保存邮箱")
        screen.shown("收件邮箱“张工”格式不对")
        screen.fill({"收件邮箱": "zhang@example.invalid"})
        screen.press("保存邮箱")
        screen.shown("mailto://zhang@example.invalid")
        assert screen.box("密码或授权码", "text_input").value == ""
        screen.press("发送测试消息")
        assert mock.arrived.wait(60)
        job.project.alerts.remove(1)
