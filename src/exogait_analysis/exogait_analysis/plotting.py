"""The look of every plot, and its way into a page as inline SVG.

Figures get fixed margins: matplotlib's layout engines draw everything twice, which doubles a report's time.
"""

import io
import re
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import matplotlib as mpl
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from exogait_core.samples import Side

# From the Okabe-Ito palette, which stays distinct with colour blindness. page.css repeats the sides'.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")
SIDE_COLOURS = {Side.LEFT: PALETTE[0], Side.RIGHT: PALETTE[1], Side.CENTER: "#35566f"}
# The sides differ in shape too, for printers without colour.
SIDE_LINES = {Side.LEFT: "-", Side.RIGHT: (0, (4, 1.5)), Side.CENTER: "-"}
SIDE_MARKERS = {Side.LEFT: "o", Side.RIGHT: "s", Side.CENTER: "o"}
INK, MUTED, FAINT = "#1c2733", "#5b6875", "#e3e8ed"

PAGE_WIDTH_IN = 7.6

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#aab4be",
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.labelcolor": MUTED,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titley": 1.0,
    "font.family": "DejaVu Sans",  # for measuring only: the page sets the font
    "font.size": 8,
    "grid.color": FAINT,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "exogait",  # the same input gives the same page
    "text.color": INK,
    "text.parse_math": False,  # a dollar sign in a name is no formula
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "ytick.major.size": 0,
}

_P = ParamSpec("_P")


def svg_plot(draw: Callable[_P, Figure]) -> Callable[_P, Markup]:
    """Makes a function that draws a figure return it as SVG. Pass users' text through `text.printable`."""

    @wraps(draw)
    def render(*args: _P.args, **kwargs: _P.kwargs) -> Markup:
        buffer = io.StringIO()
        with mpl.rc_context(), warnings.catch_warnings():
            mpl.rcdefaults()
            mpl.rcParams.update(_STYLE)
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser's fonts draw the text
            FigureCanvasSVG(draw(*args, **kwargs)).print_svg(buffer)
        return Markup(_inline(buffer.getvalue()))

    return render


def new_figure(
    columns: int = 1, rows: int = 1, *, row_height_in: float = 2.3, width_in: float = PAGE_WIDTH_IN
) -> tuple[Figure, list[Axes]]:
    """A grid of axes, row by row, each with room for a title and two axis labels."""
    left_in, right_in, below_in, above_in = 0.62, 0.12, 0.44, 0.28
    height_in, column_in = rows * row_height_in, width_in / columns
    figure = Figure(figsize=(width_in, height_in), frameon=False)
    width = (column_in - left_in - right_in) / width_in
    height = (row_height_in - below_in - above_in) / height_in
    return figure, [
        figure.add_axes(
            (
                (column * column_in + left_in) / width_in,
                (row * row_height_in + below_in) / height_in,
                width,
                height,
            )
        )
        for row in reversed(range(rows))
        for column in range(columns)
    ]


def add_legend(axes: Axes) -> None:
    """One row above the axes and opposite the title, where it hides no data."""
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=8,
        borderaxespad=0,
        columnspacing=1.2,
        handletextpad=0.5,
    )


def _inline(svg: str) -> str:
    """Drops what only a file needs, the ids that would repeat within a page, and needless digits."""
    box = re.search(r'viewBox="[^"]*"', svg)
    assert box
    body = svg[svg.index("</defs>") + len("</defs>") :]
    body = re.sub(r'<g id="[^"]*"', "<g", body)
    body = re.sub(r'<path d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+| \n", r"\1", path[0]), body)
    return f'<svg {box[0]} role="img">{body}'
