"""The solver with one part switched off, and the problems on which that part matters most."""

from pathlib import Path
from typing import Any, NamedTuple

CHOICE, MEMETIC = "qapnet.solver.methods.auto.choose", "qapnet.solver.methods.memetic."
TABU, DESCENTS, ANNEALS = (
    f"{MEMETIC}{each}" for each in ("WITH_TABU_SEARCH", "FROM_DESCENTS", "FROM_ANNEALS")
)
SPARSE = "qapnet.solver.methods.sparse_annealing."
NEW, RE_LAYOUT, SHARED, LIMITS = (
    f"{SPARSE}parameters.{each}" for each in ("NEW_LAYOUT", "RE_LAYOUT", "SHARED", "LIMITS")
)
PLACEMENT = "qapnet.solver.methods.global_placement.PARAMETERS"
TOURS = "qapnet.solver.methods.tour_annealing.parameters.PARAMETERS"
OVERLAP, SLICING = "qapnet.solver.blocks.overlap.", "qapnet.solver.blocks.slicing.PARAMETERS"
BLOCKED = "separated:90,banned:120"
CORDEAU = "cordeau-30-20-95,cordeau-35-15-95"


class Variant(NamedTuple):
    changes: dict[str, Any]  # see `worker.changed`
    problems: str = ""
    seconds: float = 0.3
    seeds: int = 20
    checkout: Path = Path()


VARIANTS = {
    "sparse annealing only": Variant({CHOICE: "sparse_annealing"}, "tai50a,tai100b"),
    "annealing only": Variant({CHOICE: "annealing"}, "tai50a,tai100b"),
    "no tabu search": Variant({TABU: ANNEALS}, "tai50a,dre56"),
    "no large population": Variant({DESCENTS: ANNEALS}, "tai150b,tai75e01"),
    "no annealed population": Variant({ANNEALS: DESCENTS}, "sko72,sko81"),
    "no distance between members": Variant({DESCENTS: {"radius": 0}}, "tai80b,tai75e01"),
    "one child at a time": Variant({DESCENTS: {"generation_work": (0, 0)}}, "chr25a", 0.04, 400),
    "no transposition": Variant({"qapnet.solver.model.reduction.rows_touched": 0}, "swapped:500"),
    "no construction": Variant(
        {"qapnet.solver.methods.first_layout.is_worth_constructing": 0}, "cells-224", 0.3
    ),
    "no global placement": Variant({LIMITS: {"fewest_placed": 10**9}}, "cells-40"),
    "one candidate in placement": Variant(
        {PLACEMENT: {"most_candidates": 1}}, "bintree10,randomG4", 0.3, 80
    ),
    "no memory in placement": Variant({PLACEMENT: {"memory": 0}}, "mesh-40,randomG4"),
    "no more heat on a line": Variant({f"{SPARSE}annealer.elongation": 1}, "randomA1"),
    "no vectors": Variant({"qapnet.solver.model.graph.MANHATTAN": -1}, "open1000,lines-40"),
    "no potentials": Variant({"qapnet.solver.model.graph.WIDEST_POTENTIALS": 0}, CORDEAU, 0.2, 100),
    "no repeated batches": Variant({NEW: {"repeats": (1, 1)}}, "cells-224", 6, 6),
    "no re-layout preset": Variant({RE_LAYOUT: NEW}, "best20_150,best10_trap"),
    "no cheap early moves": Variant({RE_LAYOUT: {"cheap_moves": 0}}, "best10_trap"),
    "no candidate list": Variant({RE_LAYOUT: {"candidates": (10, 10**9)}}, "relayout:10000:100"),
    "no soft rules": Variant({"qapnet.solver.model.model.Model.blocked_share": 0}, BLOCKED),
    "no shared preset": Variant({SHARED: NEW}, "zones:500:10,zones:200:20"),
    "no location swaps": Variant({SHARED: {"location_swaps": 0}}, "zones:200:20"),
    "no reheating": Variant({SHARED: {"reheating": 0}}, CORDEAU),
    "tours: slots ranked by distance": Variant({TOURS: {"rounds": 0}}, "tours:14780", 0.5),
    "slicing: no selection": Variant({SLICING: {"selection": 0}}, "AB20-ar3,Du62", 1),
    "slicing: a high first penalty": Variant({SLICING: {"first_weight_power": 0}}, "Ba12:1", 1),
    "overlaps: one member": Variant(
        {f"{OVERLAP}FROM_RANDOM": {"most_members": 1}}, "factory30", 0.5, 40
    ),
    "overlaps: no exact fits": Variant(
        {f"{OVERLAP}EXACT_FITS": f"{OVERLAP}REHEATED"}, "Ba12:2,Ba12:4", 0.5
    ),
}
