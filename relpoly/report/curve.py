"""The page's picture of the outage distribution."""

import base64
import io

import numpy as np

from ..plot import exceedance
from . import words
from .outages import Outages

_DEPTH = 1e-5  # the picture ends this far below the chance of any outage
_STYLE = {"svg.hashsalt": "relpoly", "font.size": 9, "axes.edgecolor": "0.6"}


def visible(found: Outages) -> int:
    """The largest size, in units, that is likely enough to show."""
    tail = found.tail.astype(np.float64)
    return int(np.sum(tail[1:] > _DEPTH * tail[1])) if len(tail) > 1 else 0


def picture(found: Outages, total: float | None) -> str:
    """An SVG image as a data URL. Sizes are shares of ``total``, or else numbers of nodes."""
    from matplotlib import style
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator, NullFormatter

    unit, last = float(found.unit) / (total or 1), visible(found)
    tail = found.tail.astype(np.float64)
    with style.context(["default", _STYLE]):
        figure = Figure(figsize=(7.2, 3), layout="constrained")
        ax = exceedance(found.law, unit=unit, ax=figure.subplots())
        ax.lines[0].set(color="#b3202c", linewidth=2)
        low, high = 10 ** np.floor(np.log10(tail[last])), 10 ** np.ceil(np.log10(tail[1]))
        ax.set(xlim=(0, last * unit * 1.02), ylim=(low / 1.5, high * 1.5))
        ax.yaxis.set_major_formatter(lambda y, _: words.one_in(y) or words.round_percent(y))
        ax.yaxis.set_minor_formatter(NullFormatter())
        ax.spines[["top", "right"]].set_visible(False)
        if total:
            ax.xaxis.set_major_formatter(lambda x, _: words.round_percent(x))
        else:
            ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ax.set_xlabel("Share of the demand cut off at once" if total else "Nodes cut off at once")
        ax.set_ylabel("Chance of this much or more")
        figure.savefig(image := io.BytesIO(), format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()
