"""A mistyped command in Chinese. Typer words these in English alone."""

import re

from schemas.wording.text import Text

_IN_CHINESE = (
    (r"Missing option (.*?)\.(?= |$)", r"缺少选项 \1。"),
    (r"Missing argument (.*?')\.", r"缺少 \1。"),
    (r"Missing command\.", "缺少命令。"),
    (r"No such option:? (\S+)", r"没有选项 \1。"),
    (r"No such command (.*?')\.", r"没有命令 \1。"),
    (r" ?\(Possible options: (.*)\)| ?Did you mean (.*)\?", r"是否为 \1\2？"),
    (r" ?Choose from:\s*", "可选："),
    (r"Invalid value for (.*?): ", r"\1 填写有误："),
    (r"Value error, ", ""),
    (r"Input should be a valid integer.*", "须为整数。"),
    (r"Input should be a (valid|finite) number.*", "须为数字。"),
    (r"Input should be greater than or equal to (\S+)", r"不得小于 \1。"),
    (r"Input should be less than or equal to (\S+)", r"不得大于 \1。"),
    (r"(\S+) is not one of (.*)\.", r"\1 不在可选之列。可选：\2。"),
    (r" is not a valid int\w*( range)?\.", " 不是整数。"),
    (r" is not a valid float( range)?\.", " 不是数字。"),
    (r" is not in the range (.*)\.", r" 不在 \1 的范围内。"),
    (r"Option (\S+) requires (?:an argument|\d+ arguments)\.", r"选项 \1 后须填写内容。"),
    (r"Option (\S+) does not take a value\.", r"选项 \1 后不能填写内容。"),
    (r"Got unexpected extra argument\S* \((.*)\)", r"多写了 \1。含空格的内容请加引号。"),
)


def usage_error(message: str) -> Text:
    """Typer's message in both languages. Wording that is not known stays English.

    >>> usage_error("Missing option '--rule'.").zh
    "缺少选项 '--rule'。"
    """
    chinese = message
    for pattern, words in _IN_CHINESE:
        chinese = re.sub(pattern, words, chinese)
    return Text(message, chinese)
