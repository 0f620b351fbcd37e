"""Database URLs, which may hold passwords. This loads nothing heavy, so that the command line can use it anywhere."""

import re


def is_url(project: str) -> bool:
    """Whether a project is named by a URL and not by a folder. A Windows drive is not a scheme.

    >>> is_url("postgresql://host/db"), is_url("C:/projects")
    (True, False)
    """
    return re.match(r"[A-Za-z][\w+]+:[/\\]", project) is not None


def without_secrets(message: str) -> str:
    """A message in which no URL shows its password. One that Windows has taken for a path has backslashes.

    >>> without_secrets("postgresql://me:secret@host/db")
    'postgresql://me:***@host/db'
    """
    message = re.sub(r"((?:\w:/+|\w\w:\\+)[^\s:/@]*):.*@", r"\1:***@", message)
    return re.sub(r"(password=)[^\s&]+", r"\1***", message)
