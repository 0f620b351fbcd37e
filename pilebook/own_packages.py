"""Checks that Python will import Pilebook's own packages, and not a user's files of the same names.

Packages such as `monitoring` and `design` stand at the top level, and Python looks in a script's folder first.
"""

import sys
from importlib.util import find_spec
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]


def _location(name: str) -> str | None:
    """The file that `import name` gives. Nothing is run to find it."""
    if name in sys.modules:
        return getattr(sys.modules[name], "__file__", None)
    spec = find_spec(name)
    return spec.origin if spec else None


def require(*names: str) -> None:
    """Raises an ImportError that names the file in the way, if one hides any of these packages."""
    for name in names:
        found = _location(name)
        if found and Path(found).resolve().parent != (_ROOT / name).resolve():
            place = Path(found).parent if Path(found).stem == "__init__" else Path(found)
            raise ImportError(
                f"{place} hides Pilebook's own package “{name}”. Rename it, for example to my_{place.name}, and run again.\n"
                f"{place} 与 Pilebook 自带的“{name}”包同名，使其无法加载。请将其改名（如 my_{place.name}）后重新运行。",
                name=name,
            )
