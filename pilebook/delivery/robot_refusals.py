"""What the error codes of WeCom, DingTalk and Feishu mean for the person who set the robot up."""

import re

from pilebook.delivery.channel import SendFailure
from schemas.results.alerts import SERVICES, Service
from schemas.wording.text import Text

_UNKNOWN_ROBOT = Text(
    "The robot does not exist or is turned off. Copy its webhook from the group again, add it, and remove this address.",
    "机器人不存在或已停用。请到群里重新复制 Webhook 地址并添加，再删除本地址。",
)
_TOO_FAST = Text(
    "The robot has been sent too many messages. Give Pilebook a robot that nothing else uses.",
    "机器人发送过于频繁，已被限流。请为 Pilebook 单独建一个机器人。",
)
_BUSY = Text("The service is busy. The message will be tried again.", "对方系统繁忙，稍后会重试。")
_KEYWORD = Text(
    "The message lacks the robot's keyword. Add the keyword Pilebook in the robot's security settings.",
    "消息不含机器人的自定义关键词。请在机器人的安全设置中添加关键词 Pilebook。",
)
_SIGNATURE = Text(
    "The signature is missing or wrong. Add the address again with the robot's signing secret, and check this "
    "computer's clock and time zone.",
    "签名校验未通过。请填上机器人的加签密钥后重新添加该地址，并核对本机的时间和时区。",
)
_CLOCK = Text(
    "The signature's time is missing or over an hour out. Check this computer's clock and time zone, and that the "
    "address was added with its signing secret.",
    "签名时间缺失或相差超过 1 小时。请核对本机的时间和时区，并确认添加地址时填写了加签密钥。",
)
_NOT_LISTED = Text(
    "This computer's IP address is not allowed. Add it in the robot's security settings, or use signing instead.",
    "本机 IP 不在机器人的白名单内。请在机器人的安全设置中添加，或改用加签。",
)
_SECURITY = Text(
    "The robot's security check failed. Check its keyword, signing secret and IP addresses.",
    "未通过机器人的安全校验。请核对其关键词、加签密钥和 IP 白名单。",
)
_CONTENT = Text(
    "The text is not allowed. Tell the group yourself, and check the names of the project, the site and its points.",
    "消息内容未通过审核。请另行通知群内人员，并检查项目、工点和测点的名称。",
)
_OTHER = Text("Look the code up in the service's documentation.", "请按错误码查阅其开发文档。")

_CAUSES: dict[Service, dict[Text, tuple[int, ...]]] = {
    "wecom": {_UNKNOWN_ROBOT: (93000,), _TOO_FAST: (45009,), _BUSY: (-1,)},
    "dingtalk": {
        _UNKNOWN_ROBOT: (300001, 300005, 400013, 400101, 400102, 400106),
        _TOO_FAST: (130101, 410100, 660026),
        _BUSY: (-1,),
        _SECURITY: (310000,),
        _CONTENT: (430101, 430102, 430103, 430104),
    },
    "feishu": {
        _UNKNOWN_ROBOT: (19001,),
        _TOO_FAST: (11232,),
        _SIGNATURE: (19021,),
        _NOT_LISTED: (19022,),
        _KEYWORD: (19024,),
    },
}
# DingTalk has one code for all its security checks. Only its words, in either language, tell them apart.
_SECURITY_CAUSES = {
    "keyword|关键词": _KEYWORD,
    "whitelist|白名单": _NOT_LISTED,
    "sign not match|签名不匹配": _SIGNATURE,
    "timestamp|时间戳|过期": _CLOCK,
}


def failure(service: Service, code: str, words: str) -> SendFailure:
    """The failure for a robot's error code. Its own `words` are quoted only if the code is not known."""
    cause = next((text for text, codes in _CAUSES[service].items() if code in map(str, codes)), _OTHER)
    if cause is _SECURITY:
        cause = next((text for pattern, text in _SECURITY_CAUSES.items() if re.search(pattern, words)), cause)
    refusal = Text("{service} refused the message ({answer}).", "{service}拒收（{answer}）。").format(
        service=SERVICES[service], answer=f"{code} {words}".strip() if cause is _OTHER else code
    )
    # A keyword may be a site's name, which only some messages hold.
    return SendFailure(refusal + cause, about_content=cause in (_CONTENT, _KEYWORD, _OTHER))
