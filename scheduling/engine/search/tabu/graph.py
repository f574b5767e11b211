"""A schedule of a classic job shop as a disjunctive graph, kept up to date while steps move.

After the steps come two kinds of anchor: one node for each machine and one for each lot. An anchor ends when its
machine is free or its lot arrives, and closes the ring of its steps, so no link is ever empty.
"""

from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import inline, routine, unsigned
from scheduling.engine.model.features import Feature, supporting
from scheduling.engine.model.problem import NONE, Ints, Problem, Table, machines_per_type, record

NODE = record(
    end="i8",
    tail="i8",  # the longest path from its start to the end of all work
    length="i8",
    lot_before="i4",
    lot_after="i4",
    before="i4",
    after="i4",
    machine="i4",
    position="i4",  # in `Graph.order`; NONE for an anchor
    first_way="i4",
    stop_way="i4",
    marked="i4",
)
WAY = record(machine="i8", length="i8")

# In the graph a step's start is just the later of two ends, and its length is fixed by its machine.
tabu_supports = supporting(
    Feature.ALTERNATIVES,
    Feature.FIXED_MACHINES,
)


class Graph(NamedTuple):
    nodes: Table
    order: Ints  # the steps, each after all that it waits for
    ways: Table  # the machines that each step may use
    spare: Ints


def new_graph(problem: Problem) -> Graph:
    lots, ops, options = problem.lots, problem.ops, problem.options
    size = len(ops)
    counts = machines_per_type(problem)[options["type"]]
    option = np.repeat(np.arange(len(options)), counts)
    member = np.arange(len(option)) - np.repeat(np.cumsum(counts) - counts, counts)
    machine = problem.members[problem.types["first_member"][options["type"][option]] + member]
    only = ops["machine"][options["op"][option]]
    allowed = (only == NONE) | (only == machine)
    ways = np.zeros(np.count_nonzero(allowed), WAY)
    # The tests for cycles compare times, which needs every step to take some.
    ways["machine"], ways["length"] = machine[allowed], options["work"][option[allowed]].clip(1)
    edges = np.searchsorted(options["op"][option[allowed]], np.arange(size + 1))

    nodes = np.zeros(size + len(problem.machines) + len(lots), NODE)
    nodes["position"] = NONE
    nodes["end"][size:] = np.append(problem.machines["free_from"], ops["release"][lots["first_op"]])
    nodes["first_way"][:size], nodes["stop_way"][:size] = edges[:-1], edges[1:]
    nodes["lot_before"][:size], nodes["lot_after"][:size] = np.arange(size) - 1, np.arange(size) + 1
    anchors = size + len(problem.machines) + np.arange(len(lots))
    nodes["lot_before"][lots["first_op"]] = nodes["lot_after"][lots["stop_op"] - 1] = anchors
    nodes["lot_before"][anchors] = lots["stop_op"] - 1
    return Graph(nodes, np.zeros(size, np.int64), ways, np.zeros(size, np.int64))


@routine
def arrange(graph: Graph, machines: int) -> None:
    """Links the steps as `order` and each node's machine say, and times them."""
    nodes, size = graph.nodes, len(graph.order)
    for anchor in range(size, size + machines):
        nodes[anchor].before = nodes[anchor].after = anchor
    for position in range(size):
        op = graph.order[position]
        node = nodes[op]
        node.position = position
        for way in range(node.first_way, node.stop_way):
            if graph.ways[way].machine == node.machine:
                node.length = graph.ways[way].length
        _link(nodes, op, nodes[size + node.machine].before)
    _retime(nodes, graph.order, 0, size - 1)


@routine
def move(graph: Graph, op: int, behind: int) -> None:
    """Puts a step directly behind a node, which must close no cycle. Its machine and length are already set."""
    nodes, order, node = graph.nodes, graph.order, graph.nodes[op]
    was_before, was_after = node.before, node.after
    nodes[was_before].after, nodes[was_after].before = was_after, was_before
    _link(nodes, op, behind)
    first = last = node.position
    if nodes[behind].position > last:
        last = nodes[behind].position
        _reorder(graph, first, last, 1)
    elif NONE < nodes[node.after].position < first:
        first = nodes[node.after].position
        _reorder(graph, last, first, -1)
    _retime(nodes, order, first, last)


@inline
def _link(nodes: Table, op: int, behind: int) -> None:
    ahead = nodes[behind].after
    nodes[op].before, nodes[op].after = behind, ahead
    nodes[behind].after = nodes[ahead].before = op


@routine
def _reorder(graph: Graph, origin: int, target: int, direction: int) -> None:
    """Carries the step at `origin` past `target` in the order, with all between them that must stay beyond it."""
    nodes, order = graph.nodes, graph.order
    carried = 0
    free = origin  # the next position to fill
    for position in range(origin, target + direction, direction):
        op = order[position]
        node = nodes[op]
        one, other = (node.lot_before, node.before) if direction > 0 else (node.lot_after, node.after)
        if position == origin or nodes[one].marked or nodes[other].marked:
            node.marked, graph.spare[carried] = 1, op
            carried += 1
        else:
            order[free], node.position = op, free
            free += direction
    for index in range(carried):
        node = nodes[graph.spare[index]]
        order[free], node.position = graph.spare[index], free
        node.marked = 0
        free += direction


@inline
def _retime(nodes: Table, order: Ints, first: int, last: int) -> None:
    for position in range(first, len(order)):
        node = nodes[unsigned(order[unsigned(position)])]
        node.end = max(nodes[np.uint32(node.lot_before)].end, nodes[np.uint32(node.before)].end) + node.length
    for position in range(last, -1, -1):
        node = nodes[unsigned(order[unsigned(position)])]
        node.tail = max(nodes[np.uint32(node.lot_after)].tail, nodes[np.uint32(node.after)].tail) + node.length
