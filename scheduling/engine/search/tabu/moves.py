"""Tabu search for makespan, on the blocks of one critical path.

Within a block it tries the N7 moves (Zhang, Li, Guan and Rao, 2007), judged by heads and tails (Balas and Vazacopoulos,
1998). Between machines it tries every place that is sure to close no cycle (Mastrolilli and Gambardella, 2000).
"""

from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import inline, kernel, routine
from scheduling.engine.model.problem import NEVER, NONE, Ints, Row, Table, record
from scheduling.engine.search.tabu.graph import Graph, arrange, move

PROGRESS = record(
    iteration="i8",
    best="i8",  # the least makespan since the graph was loaded; NEVER makes the next call arrange it
    improved="i8",  # the iteration that found it
    machines="i8",
    tenure="i8",  # for how many iterations a move may not be undone, at least
    machine_tenure="i8",  # the same for a move between machines
)
CHOICE = record(
    estimate="i8",  # of the makespan after the move
    ties="i8",  # how many moves had that, of which this is one at random
    op="i8",
    behind="i8",  # the node after which it goes
    way="i8",  # its new machine, or NONE
    first="i8",  # the part of the critical path that it jumps
    last="i8",
)
_ALLOWED, _ANY = range(2)
_REACH = 40  # the most steps that one move jumps; more would cost the square of a long block
_BANS = 2**16  # slots; only a few dozen are in force at once, so few collide
_PAST_EVERY_BAN = 1000  # iterations
_GOLDEN = 40503  # 2**16 ÷ the golden ratio, which spreads neighbours over the slots


class TabuMemory(NamedTuple):
    progress: Table  # one row
    bans: Ints  # by a hash of two nodes: until when the first may not be put before the second
    choices: Table  # the best move that is allowed, and one at random in case none is
    path: Ints
    ends: Ints
    best_machine: Ints
    best_end: Ints


def new_memory(size: int, machines: int) -> TabuMemory:
    progress = np.zeros(1, PROGRESS)
    progress["machines"] = machines
    return TabuMemory(progress, np.zeros(_BANS, np.int64), np.zeros(2, CHOICE), *np.zeros((4, size), np.int64))


@kernel
def tabu_search(graph: Graph, memory: TabuMemory, iterations: int, seed: int) -> bool:
    """Returns False where no move is left."""
    np.random.seed(seed)
    nodes, size = graph.nodes, len(graph.order)
    progress, path = memory.progress[0], memory.path
    if progress.best == NEVER:
        arrange(graph, progress.machines)
        progress.iteration += _PAST_EVERY_BAN
    for _ in range(iterations):
        progress.iteration += 1
        first = _critical_path(nodes, size + progress.machines, path)
        if nodes[path[size - 1]].end < progress.best:
            progress.best, progress.improved = nodes[path[size - 1]].end, progress.iteration
            for op in range(size):
                memory.best_machine[op], memory.best_end[op] = nodes[op].machine, nodes[op].end
        for kind in range(2):
            memory.choices[kind].estimate, memory.choices[kind].ties = NEVER, 0
        block = first
        for at in range(first, size):
            if at == size - 1 or nodes[path[at]].after != path[at + 1]:
                if at > block:
                    _weigh_block(nodes, memory, block, at, block == first, at == size - 1)
                block = at + 1
            if nodes[path[at]].stop_way - nodes[path[at]].first_way > 1:
                _weigh_machines(graph, memory, path[at])
        choice = memory.choices[_ALLOWED if memory.choices[_ALLOWED].ties else _ANY]
        if not choice.ties:
            return False
        _make(graph, memory, choice)
    return True


@inline
def _critical_path(nodes: Table, first_lot: int, path: Ints) -> int:
    """Fills the end of `path` with a longest path, chosen at random, and returns where it begins."""
    op, ties = nodes[first_lot].lot_before, 0
    for anchor in range(first_lot, len(nodes)):
        last = nodes[anchor].lot_before
        if nodes[last].end >= nodes[op].end:
            ties = ties + 1 if nodes[last].end == nodes[op].end else 1
            if ties == 1 or np.random.random() * ties < 1:
                op = last
    at = len(path)
    while op < len(path):
        at -= 1
        path[at], node = op, nodes[op]
        by_lot, by_machine = nodes[node.lot_before].end, nodes[node.before].end
        follows_lot = by_lot > by_machine or (by_lot == by_machine and np.random.random() < 0.5)
        op = node.lot_before if follows_lot else node.before
    return at


@inline
def _ban(one: int, other: int) -> int:
    return (one * _GOLDEN + other * 7) & (_BANS - 1)


@inline
def _may_lead_to(nodes: Table, source: int, target: int) -> bool:
    """False only if there is no path from one node to the other."""
    one, other = nodes[source], nodes[target]
    if one.position == NONE or one.position > other.position:
        return False
    return source == target or (one.end <= other.end - other.length and one.tail - one.length >= other.tail)


@inline
def _weigh_block(nodes: Table, memory: TabuMemory, first: int, last: int, opening: bool, closing: bool) -> None:
    head = nodes[memory.path[first]]
    at_front = not opening or nodes[head.lot_before].end > nodes[head.before].end
    for side in range(2):
        if (side == 0 and not at_front) or (side == 1 and closing):
            continue
        for distance in range(1, min(last - first, _REACH) + 1):
            low, high = (first, first + distance) if side == 0 else (last - distance, last)
            if side == 1 and at_front and low == first:
                break
            for forward in range(1 if distance == 1 else 2):
                _weigh_shift(nodes, memory, low, high, forward == 0)


@inline
def _weigh_shift(nodes: Table, memory: TabuMemory, low: int, high: int, forward: bool) -> None:
    """Weighs putting the path's step at `low` behind that at `high`, or else the one at `high` before it."""
    path, ends, now = memory.path, memory.ends, memory.progress[0].iteration
    op = path[low] if forward else path[high]
    source = nodes[op].lot_after if forward else path[low]
    target = path[high] if forward else nodes[op].lot_before
    if _may_lead_to(nodes, source, target):
        return  # it might close a cycle
    shift, own = (1, high) if forward else (-1, low)
    end, banned = nodes[nodes[path[low]].before].end, False
    for at in range(low, high + 1):
        other = op if at == own else path[at + shift]
        ends[at] = max(end, nodes[nodes[other].lot_before].end)
        end = ends[at] + nodes[other].length
        banned |= at != own and memory.bans[_ban(other, op) if forward else _ban(op, other)] > now
    tail, estimate = nodes[nodes[path[high]].after].tail, 0
    for at in range(high, low - 1, -1):
        node = nodes[op if at == own else path[at + shift]]
        tail = max(tail, nodes[node.lot_after].tail) + node.length
        estimate = max(estimate, ends[at] + tail)
    _consider(memory, estimate, banned, op, path[high] if forward else nodes[path[low]].before, NONE, low, high)


@routine
def _weigh_machines(graph: Graph, memory: TabuMemory, op: int) -> None:
    nodes, node, size = graph.nodes, graph.nodes[op], len(graph.order)
    arrival, rest = nodes[node.lot_before].end, nodes[node.lot_after].tail
    banned = memory.bans[_ban(op, op)] > memory.progress[0].iteration
    for index in range(node.first_way, node.stop_way):
        way = graph.ways[index]
        if way.machine == node.machine or arrival + way.length + rest > memory.choices[_ALLOWED].estimate:
            continue
        behind = size + way.machine  # the machine's anchor
        best, place = NEVER, NONE
        while not _may_lead_to(nodes, node.lot_after, behind):
            ahead = nodes[behind].after
            estimate = max(arrival, nodes[behind].end) + way.length + max(rest, nodes[ahead].tail)
            if estimate < best and not _may_lead_to(nodes, ahead, node.lot_before):
                best, place = estimate, behind
            if ahead >= size or (nodes[ahead].tail <= rest and place != NONE):
                break
            behind = ahead
        if place != NONE:
            _consider(memory, best, banned, op, place, index, 0, 0)


@inline
def _consider(
    memory: TabuMemory, estimate: int, banned: bool, op: int, behind: int, way: int, first: int, last: int
) -> None:
    choice = memory.choices[_ALLOWED]
    if banned and estimate >= memory.progress[0].best:
        if choice.ties:
            return
        choice = memory.choices[_ANY]
    elif estimate > choice.estimate:
        return
    elif estimate < choice.estimate:
        choice.estimate, choice.ties = estimate, 0
    choice.ties += 1
    if choice.ties == 1 or np.random.random() * choice.ties < 1:
        choice.op = op
        choice.way, choice.behind = way, behind
        choice.first, choice.last = first, last


@inline
def _make(graph: Graph, memory: TabuMemory, choice: Row) -> None:
    progress, op = memory.progress[0], choice.op
    if choice.way == NONE:
        until = progress.iteration + progress.tenure + int(np.random.random() * progress.tenure)
        forward = memory.path[choice.first] == op
        for at in range(choice.first, choice.last + 1):
            if memory.path[at] != op:
                memory.bans[_ban(op, memory.path[at]) if forward else _ban(memory.path[at], op)] = until
    else:
        memory.bans[_ban(op, op)] = (
            progress.iteration + progress.machine_tenure + int(np.random.random() * progress.machine_tenure)
        )
        graph.nodes[op].machine, graph.nodes[op].length = graph.ways[choice.way].machine, graph.ways[choice.way].length
    move(graph, op, choice.behind)
