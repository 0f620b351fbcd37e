"""A mistyped command, or a file that cannot be used, is explained in Chinese."""

import pytest

from pilebook.cli.app import run


@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("remedy P1", "缺少选项 '--rule'。"),
        ("init", "缺少 '"),
        ("chek", "没有命令 'chek'。是否为 'check'"),
        ("check --sight A", "没有选项 --sight。"),
        ("check --site", "选项 '--site' 后须填写内容。"),
        ("check A B", "多写了 A B。"),
        ("undo x --reason 错", "整数。"),
        ("report x --out x.pdf", "填写有误：'x' 不在可选之列。可选：'daily'"),
        ("init nowhere.toml", "文件或文件夹不存在"),
        ("init bad.toml", "第 2 行第 8 个字符处有误"),
    ],
)
def test_the_cause_is_in_chinese(command, says, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.toml").write_text("\nname = “一标段”\n", encoding="utf-8")
    assert run(["--lang", "zh", *command.split()]) == 2
    assert says in capsys.readouterr().err
