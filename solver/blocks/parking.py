"""The fewest moves to park, so that no others wait for one another.

That is a feedback vertex set, found with the reductions of Levy and Low (1988), and by branching.
"""

MOST_BRANCHINGS = 200  # in one group of moves. Past these, the busiest move is parked

Graph = dict[int, set[int]]  # for each move, those that it waits for


class Parking:
    def __init__(self) -> None:
        self._branchings = 0

    def fewest(self, graph: Graph) -> set[int]:
        """It uses the graph up."""
        waiting: Graph = {move: set() for move in graph}
        for move, others in graph.items():
            for other in others:
                waiting[other].add(move)
        parked = reduce_graph(graph, waiting, list(graph))
        while graph:
            busiest = max(graph, key=lambda move: len(graph[move]) * len(waiting[move]))
            if self._branchings < MOST_BRANCHINGS and len(graph) < 60:
                self._branchings += 1
                rest = {k: others - {busiest} for k, others in graph.items() if k != busiest}
                passed = {
                    k: rest[k] | graph[busiest] if k in waiting[busiest] else {*rest[k]}
                    for k in rest
                }
                return parked | min(self.fewest(rest) | {busiest}, self.fewest(passed), key=len)
            parked |= {busiest} | reduce_graph(graph, waiting, take_out(graph, waiting, busiest))
        return parked


def take_out(graph: Graph, waiting: Graph, move: int) -> list[int]:
    """Its neighbours."""
    after, before = graph.pop(move) - {move}, waiting.pop(move) - {move}
    for other in after:
        waiting[other].discard(move)
    for other in before:
        graph[other].discard(move)
    return [*after, *before]


def reduce_graph(graph: Graph, waiting: Graph, unchecked: list[int]) -> set[int]:
    """A move that waits for itself is parked. One with a single neighbour on a side need not be."""
    parked = set()
    while unchecked:
        if (move := unchecked.pop()) not in graph:
            continue
        after, before = graph[move], waiting[move]
        if move in after:
            parked.add(move)
        elif min(len(after), len(before)) > 1:
            continue
        else:
            for other in before:
                graph[other] |= after
            for other in after:
                waiting[other] |= before
        unchecked += take_out(graph, waiting, move)
    return parked
