"""What charts are drawn on, and how charts and photos become pictures."""

import io
import threading
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, Concatenate, ParamSpec

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from PIL import Image, ImageOps

from pilebook_reports.documents.model import Paragraph, Picture, plain_text
from pilebook_reports.documents.pdf import FONT_FOLDER
from schemas.wording.text import Lang, Text

P = ParamSpec("P")
# Matplotlib's settings are shared by every thread.
_LOCK = threading.Lock()


@cache
def _style() -> Any:
    for font in FONT_FOLDER.glob("*.ttc"):
        font_manager.fontManager.addfont(font)
    return {
        "font.family": "Noto Sans CJK SC",
        "font.size": 8,
        "text.parse_math": False,
        "svg.fonttype": "path",
        "svg.hashsalt": "pilebook",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "grid.color": "#E4E4E4",
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-9, 9),
        "lines.linewidth": 1,
        "lines.markersize": 3,
        "legend.frameon": False,
    }


def _add_legend(figure: Figure) -> None:
    """List everything that has a `gid` under that name."""
    labelled = [artist for axes in figure.axes for artist in axes.get_children() if artist.get_gid()]
    if not labelled:
        return
    names = [plain_text(str(artist.get_gid()))[:40] for artist in labelled]
    for artist in labelled:
        artist.set_gid(None)
    # Labels are passed outright, or one that starts with an underscore would be dropped.
    figure.legend(
        labelled,
        [f" {name}" for name in names],
        loc="outside upper left",
        ncols=min(5, 110 // (max(map(len, names)) + 10)),
        handletextpad=0.3,
    )


def chart(
    height_mm: float,
) -> Callable[[Callable[Concatenate[Figure, Lang, P], Text]], Callable[Concatenate[Lang, P], Picture]]:
    """Turns a function that draws on a figure, and returns its caption, into one that returns the picture."""

    def decorate(draw: Callable[Concatenate[Figure, Lang, P], Text]) -> Callable[Concatenate[Lang, P], Picture]:
        @wraps(draw)
        def picture(lang: Lang, /, *args: P.args, **kwargs: P.kwargs) -> Picture:
            with _LOCK, matplotlib.rc_context(_style()):
                figure = Figure((172 / 25.4, height_mm / 25.4), layout="constrained")
                svg = io.StringIO()
                png = io.BytesIO()
                caption = draw(figure, lang, *args, **kwargs)
                _add_legend(figure)
                figure.savefig(
                    svg, format="svg", transparent=True, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
                )
                figure.savefig(png, format="png", dpi=170)
            return Picture(plain_text(caption(lang)), png.getvalue(), svg.getvalue())

        return picture

    return decorate


def photo(content: bytes, caption: str, lang: Lang) -> Picture | Paragraph:
    """A copy of a photo that is upright and small enough to print, or a note that it cannot be shown."""
    stream = io.BytesIO()
    try:
        with Image.open(io.BytesIO(content)) as image:
            image.thumbnail((1400, 1400))
            ImageOps.exif_transpose(image).convert("RGB").save(stream, "JPEG", quality=85)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return Paragraph(
            Text("The photo “{name}” cannot be shown.", "照片“{name}”无法显示。").format(name=plain_text(caption))(lang)
        )
    return Picture(plain_text(caption), stream.getvalue())
