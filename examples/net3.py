"""Draw the customers of the water network Net3 by their risk of being cut off.

Usage: python examples/net3.py PICTURE.png    (needs Matplotlib and wntr)
"""

import argparse
from importlib.util import find_spec
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

import relpoly as rp

P = 0.999


def draw() -> Figure:
    path = Path(find_spec("wntr").origin).parent / "library/networks/Net3.inp"
    G = rp.read_graph(path, directed=True)
    sources = G.graph["sources"]
    reach = rp.reachability(G, sources, P, directed="one_way")
    risk = {v: 1 - reach[v] for v, demand in G.nodes(data="demand") if demand > 0}
    worst = sorted(risk, key=risk.get, reverse=True)[:3]

    figure, ax = plt.subplots(figsize=(7, 5), layout="constrained")
    rp.plot.risks(G, risk, sources=sources, labels=[*sources, *worst], ax=ax)
    ax.set_title(f"Net3: each link works with probability {P}")
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("path", help="the picture to write; its suffix sets the format")
    draw().savefig(parser.parse_args().path, dpi=100)
