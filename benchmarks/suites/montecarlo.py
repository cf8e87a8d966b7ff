"""Monte Carlo: insertions a second, a million edges, rare failures and national grids."""

import random
import time
import warnings

import networkx as nx
import numpy as np

import relpoly as rp
from benchmarks.case import Case
from benchmarks.networks import backbone

SIDE = 20
EDGES = 2 * SIDE * (SIDE - 1)
INSERTIONS_A_SECOND = 20e6
INSERTIONS = 40_000_000
LOOP_SAMPLES = 10_000


def grid():
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(SIDE, SIDE))


def ours(build, p, field="value", **options):
    def setup():
        G, estimate = build(), rp.estimate
        estimate([(0, 1)], 0.5, measure=rp.DisconnectedPairs(), samples=2)  # the imports

        def run():
            result = estimate(G, p, rng=1, **options)
            error = "standard_error" if field == "value" else "unreliability_standard_error"
            return getattr(result, field), getattr(result, error)

        return run

    return setup


def networkx_loop(p, measure, samples):
    """The usual loop: draw a state, build its graph and look at the components."""

    def score(G, works):
        if measure == rp.NodeConnectedness():
            return nx.number_connected_components(G.subgraph(v for v in G if works())) == 1
        H = nx.Graph()
        H.add_nodes_from(G)
        H.add_edges_from(edge for edge in G.edges if works())
        match measure:
            case rp.KTerminal():
                return nx.has_path(H, *measure.terminals)
            case rp.ConnectedNodes():
                return len(nx.node_connected_component(H, measure.root))
            case rp.DisconnectedPairs():
                return sum(len(c) * (len(H) - len(c)) for c in nx.connected_components(H)) / 2
        return nx.is_connected(H)

    def setup():
        G, rng = grid(), random.Random(1)

        def run():
            scores = [score(G, lambda: rng.random() < p) for _ in range(samples)]
            return np.mean(scores), np.std(scores, ddof=1) / samples**0.5

        return run

    return setup


def agree(ours, peer):
    return abs(ours[0] - peer[0]) < 4 * np.hypot(ours[1], peer[1])


def near(exact, error):
    """The standard error is within ``error``, relatively, and so is the true one."""
    return lambda ours, _: max(ours[1], abs(ours[0] - exact)) <= error * exact


def insertions(measure):
    # A sample stops once the terminals are joined. `share` is less than it inserts on average.
    size = SIDE**2 if measure == rp.NodeConnectedness() else EDGES
    share = 0.5 if isinstance(measure, rp.KTerminal) else 0.75 if measure == rp.AllTerminal() else 1
    samples = int(INSERTIONS / (share * size))
    return Case(
        f"estimate {type(measure).__name__}, 20×20 grid, 40 million insertions on one core",
        ours(grid, 0.8, measure=measure, samples=samples, workers=1),
        networkx_loop(0.8, measure, 1000),
        "NetworkX loop, 1,000 samples",
        seconds=INSERTIONS / INSERTIONS_A_SECOND,
        check=agree,
    )


def million_edges():
    nodes = np.arange(708 * 708).reshape(708, 708)
    sides = [(rows[:-1].ravel(), rows[1:].ravel()) for rows in (nodes, nodes.T)]
    return np.concatenate([np.column_stack(side) for side in sides])


def two_tori():
    """The one minimum cut has three edges that lie far apart."""
    G = nx.disjoint_union(*[nx.grid_2d_graph(14, 14, periodic=True)] * 2)
    G.add_edges_from((v, 196 + v) for v in (0, 65, 130))
    return G


def rare(name, build, exact, **options):
    call = ours(build, 1 - 1e-6, "unreliability", **options)
    return Case(f"estimate, q = 1e-6, 2%: {name}", call, seconds=10, check=near(exact, 0.02))


def power_grid(name):
    """A grid, and the demand that its generators reach."""
    import pandapower.networks

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        G = rp.from_pandapower(getattr(pandapower.networks, name)())
    return G, rp.ConnectedNodes(list(G.graph["sources"]), "demand")


def caida(name):
    return backbone(f"caida/2024-08/{name.split()[-1]}"), rp.DisconnectedPairs()


def torus(_):
    return nx.grid_2d_graph(60, 60, periodic=True), rp.ConnectedNodes((0, 0))


def share_lost(name, what, build, q):
    """The target is a 95% interval within 2% of the estimate."""

    def setup():
        G, measure = build(name)

        def run():
            result = rp.estimate(G, 1 - q, measure=measure, rng=1)
            return result.unreliability, *result.unreliability_interval()

        return run

    return Case(
        f"estimate, q = {q:g}, 2%: {name}, share of {what}",
        setup,
        seconds=10,
        check=lambda ours, _: 0.98 * ours[0] < ours[1] <= ours[2] < 1.02 * ours[0],
        remark=lambda ours: f"{ours[0]:.5g}, in an interval of {(ours[2] - ours[1]) / ours[0]:.3%}",
    )


def plain_seconds(G, measure, q, length=0.001, samples=50_000):
    """The seconds on one core that plain Monte Carlo needs for a 95% interval of this length.

    The length is relative to the share lost. The time is extrapolated from the variance and the
    rate of ``samples`` random states. Large outages that they miss would add to it.
    """
    from relpoly.inexact.montecarlo.curves import Curves
    from relpoly.inexact.montecarlo.orders import OrderJob, scoring_of
    from relpoly.inexact.montecarlo.wiring import masses_of
    from relpoly.model.posing import pose
    from relpoly.runtime.budget import Budget

    with Budget({"workers": 1}) as budget:
        problem = pose("estimate", G, measure, 1 - q)
        scoring = scoring_of(problem, masses_of(problem))
        job = OrderJob(1, samples, problem.n + problem.m, scoring, np.full(problem.m, 1 - q))
        start = time.process_time()
        lost = Curves(job, budget).at_state()[1]
        seconds = time.process_time() - start
    return float(seconds * (2 * 1.96 * lost.error[0] / (length * lost.mean[0])) ** 2)


def plain(name):
    def setup():
        G, measure = power_grid(name)
        return lambda: plain_seconds(G, measure, 0.001)

    return Case(
        f"plain Monte Carlo, q = 0.001: {name}, share of demand lost, a trial of 50,000 states",
        setup,
        check=lambda ours, _: ours > 0,
        remark=lambda ours: f"a 95% interval of 0.1% would take {ours:,.0f} s on one core",
    )


# The chance that no node of the large grid is isolated at q = 0.03. Other cuts add under 1%.
NONE_ISOLATED = np.exp(-(4 * 0.03**2 + 4 * 706 * 0.03**3 + 706**2 * 0.03**4))

CASES = [
    insertions(rp.AllTerminal()),
    insertions(rp.KTerminal([0, SIDE**2 - 1])),
    insertions(rp.DisconnectedPairs()),
    insertions(rp.ConnectedNodes(0)),
    insertions(rp.NodeConnectedness()),
    Case(
        "estimate, 20×20 grid, 10,000 samples on one core",
        ours(grid, 0.9, samples=LOOP_SAMPLES, workers=1),
        networkx_loop(0.9, rp.AllTerminal(), LOOP_SAMPLES),
        "NetworkX loop",
        ratio=100,
        check=agree,
    ),
    Case(
        "estimate, grid of a million edges, 100 samples",
        ours(million_edges, 0.97),
        megabytes=1000,
        check=lambda ours, _: agree(ours, (NONE_ISOLATED, 0.005)),
    ),
    rare("20×20 grid", grid, 4e-12),
    rare("two inner nodes of the 20×20 grid", grid, 2e-24, measure=rp.KTerminal([105, 294])),
    rare("two tori joined by three edges", two_tori, 1e-18),
    *(
        share_lost(name, what, build, q)
        for name, what, build in (
            ("case9241pegase", "demand lost", power_grid),
            ("CAIDA 3356", "pairs disconnected", caida),
            ("CAIDA 7922", "pairs disconnected", caida),
            ("60×60 torus", "nodes cut off", torus),
        )
        for q in (1e-3, 1e-9)
    ),
    plain("case6470rte"),
    plain("case9241pegase"),
]
