"""Lays out a study's findings as one HTML page. The templates escape every name."""

from collections.abc import Sequence
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from .. import __version__
from ..model.network import FAILS_WITH
from . import curve, maps, words
from .findings import Figure, Listing
from .names import idle_tanks, link_names, node_names
from .outages import Outages
from .parts import Options, compute
from .study import Study

_LINK_BANDS, _RISK_BANDS = (0.5, 0.1, 0.02), (0.7, 0.4, 0.15)  # as shares of the highest value
_FILTERS = "number percent round_percent near_whole one_in span guarantee count some"
_SIZES = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)  # in units: the rows under the outage curve


class About(NamedTuple):
    """What only the caller knows of a study, in words."""

    file: str
    title: str
    failures: list[str]
    """Sentences on how the elements fail."""
    notes: list[str]
    """What the reader of the file left out or guessed."""
    time_unit: str | None


class Row(NamedTuple):
    """Of a ranking of links or of groups."""

    place: int
    """In the network's edges, or in the groups."""
    q: float
    gain: float
    """The share that is cut off when it is down, and not when it is up."""
    blame: float
    """The share of the expected loss that would go if it never failed."""


def page(study: Study, about: About, options: Options) -> tuple[str, list[str]]:
    """The HTML, and the parts that were out of reach."""
    import jinja2

    found, refused = compute(study, options)
    network, nodes = study.network, node_names(study.network)
    values: dict[str, Any] = {
        **found,
        "refused": refused,
        "study": study,
        "about": about,
        "version": __version__,
        "supplied": bool(study.sources),
        "nodes": nodes,
        "link_names": (links := link_names(network, nodes)),
        "map": maps.Map(network),
        "roots": [network.index[v] for v in study.roots],
        "repairs": options.repairs,
        "weighted": any(study.demand[v] != 1 for v in study.customers),
        "idle_tanks": idle_tanks(network, study.sources),
    }
    share = found.get("share")
    if "links" in found:
        values |= _links(study, found["links"], share, options.top)
    if "groups" in found:
        chances = [float(1 - group.p) for group in study.failures["groups"]]
        values["group_rows"] = _ranked(chances, found["groups"], share)[: options.top]
    if "risks" in found:
        values |= _customers(study, found["risks"], options.top)
    if "outages" in found:
        values |= _curve(study, found["outages"])
    templates = files(__package__) / "templates"
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (templates / name).read_text("utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {name: getattr(words, name) for name in _FILTERS.split()}
    environment.filters |= {"name": nodes.get, "link_title": lambda e: " ".join(links[e]).strip()}
    environment.globals |= {"HOURS": words.HOURS, "WIDTH": maps.WIDTH}
    return environment.get_template("page.jinja").render(values), list(refused)


def _ranked(chances: Sequence[float], gains: Listing, share: Figure | None) -> list[Row]:
    """Those that are known to matter. Without the expected loss, ``blame`` is of the whole."""
    loss = float(share.value) if share and share.value else 1.0
    rows = [
        Row(place, q, gain, min(q * gain / loss, 1))
        for place, (q, gain) in enumerate(zip(chances, gains.values.values(), strict=True))
        if q and gain > gains.error
    ]
    return sorted(rows, key=lambda row: -float(f"{row.blame:.9e}"))


def _links(study: Study, gains: Listing, share: Figure | None, top: int) -> dict[str, Any]:
    rows = _ranked(study.edge_q, gains, share)
    labels = study.network.attribute(FAILS_WITH)
    once: dict[Any, Row] = {}  # links that are one element have one row
    for row in rows:
        once.setdefault((row.place,) if labels[row.place] is None else labels[row.place], row)
    return {
        "link_rows": list(once.values())[:top],
        "link_bands": maps.bands({row.place: row.blame for row in rows}, _LINK_BANDS, 0),
        "one_q": len(set(study.edge_q)) <= 1,
    }


def _customers(study: Study, risks: Listing, top: int) -> dict[str, Any]:
    """Those that are always cut off have a paragraph of their own, and would fill the table."""
    stranded, index = set(study.stranded), study.network.index
    at_risk = {v: x for v, x in risks.values.items() if x > risks.error and v not in stranded}
    by_number = {index[v]: x for v, x in at_risk.items()}
    return {
        "risk_rows": [(v, index[v], x) for v, x in list(at_risk.items())[:top]],
        "risk_bands": maps.bands(by_number, _RISK_BANDS, risks.error),
        "customer_places": [index[v] for v in study.customers],
        "stranded_places": [index[v] for v in study.stranded],
        "median_risk": float(np.median(list(risks.values.values()))),
    }


def _curve(study: Study, found: Outages) -> dict[str, Any]:
    if not (last := curve.visible(found)):
        return {"picture": None}
    sizes = [*(k for k in _SIZES if k < last), last]
    return {
        "picture": curve.picture(found, float(study.total) if study.sources else None),
        "size_rows": [(float(k * found.unit), float(found.tail[k])) for k in sizes],
        "cut_short": found.open_ended and last == len(found.law) - 1,
    }
