"""Paths as people type and paste them."""

import re

_AROUND = ' \t\u3000"“”\u202a\u202c\ufeff'
"""Explorer's “Copy as path” adds quotation marks, and its Properties window an invisible mark of direction."""
_DRIVE = re.compile(r"^([A-Za-z])[:：]\s*[\\/＼、]?")


def typed_folder(typed: str) -> str:
    r"""The folder that is meant. A Chinese input method gives “：” and “、” for the keys that follow a drive's letter.

    >>> print(typed_folder("E：、备份"))
    E:\备份
    """
    return _DRIVE.sub(r"\1:\\", typed.strip(_AROUND))
