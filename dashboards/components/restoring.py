"""Restoring a backup as a new project, from a page or from a route."""

from pathlib import Path

from dashboards.components import relay
from dashboards.launch import new_location
from pilebook import Project, Text
from pilebook.page_access import backup_title

_MOST_FAULTS = 3


def restore(backup: Path, name: str) -> dict[str, str]:
    """Restores a backup whose file was called `name`. Returns the parameters that open the project and say how it went."""
    key, location = new_location(backup_title(name))
    project = Project.restore(backup, location)
    verification = project.verify()
    text = Text("Restored from {name} into {place}. ", "已从 {name} 恢复到 {place}。").format(
        name=name, place=project.location
    )
    text += verification.summary
    for fault in verification.faults[:_MOST_FAULTS]:
        text += Text(" ", "") + fault.message
    return {"project": key} | relay.leave(relay.Notice(text, verification.intact))
