"""Database URLs, which may hold passwords. This loads nothing heavy, so that the command line can use it anywhere."""

import re


def is_url(project: str) -> bool:
    return re.match(r"[A-Za-z][\w+]+:[/\\]", project) is not None


def without_secrets(message: str) -> str:
    """A message in which no URL shows its password."""
    message = re.sub(r"(\w:/+[^\s:/@]*):.*@", r"\1:***@", message)
    return re.sub(r"(password=)[^\s&]+", r"\1***", message)
