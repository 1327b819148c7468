"""A small cut of DejaVu Sans, which makes saving a PDF several times quicker.

For each PDF, matplotlib takes the letters in use from the whole font, and that takes longer than
all the drawing. A process that saves several figures does better to cut the font down once.
"""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

_FULL, _SLIM = "DejaVu Sans", "DejaVu Sans Slim"
_LETTERS = "".join(map(chr, range(0x20, 0x7F))) + "°²³¹×⁰⁴⁵⁶⁷⁸⁹⁻−–…∞"
_FAMILY_NAMES = (1, 16)  # records of a font's `name` table


def use_slim_font(figure: Figure) -> None:
    """Set the figure's text in the small font. Text with any other letter keeps the full one."""
    for text in figure.findobj(Text):
        if set(text.get_text()) <= {*_LETTERS, "\n"}:
            text.set_fontfamily([_registered(), _FULL])


@cache
def _registered() -> str:
    options = subset.Options(legacy_kern=True, hinting=False, notdef_outline=True)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "FFTM"]
    cutter = subset.Subsetter(options)
    cutter.populate(text=_LETTERS)
    folder = Path(tempfile.mkdtemp(prefix="tailcast-font-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with TTFont(str(font_manager.findfont(_FULL)), recalcTimestamp=False, lazy=True) as font:
        cutter.subset(font)
        for record in font["name"].names:
            if record.nameID in _FAMILY_NAMES:
                record.string = _SLIM
        font.save(folder / "slim.ttf")
    font_manager.fontManager.addfont(folder / "slim.ttf")
    return _SLIM
