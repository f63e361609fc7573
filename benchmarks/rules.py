"""`auto` under hard rules, and the cost of a move with many spare locations."""

from statistics import fmean
from typing import Any

import numpy as np

from benchmarks import generated
from benchmarks.instances import Instance, load
from benchmarks.report import markdown
from qapnet import solver

SEEDS = range(10)


def best_layout(instance: Instance) -> list[int]:
    words = instance.path.with_suffix(".sln").read_text().replace(",", " ").split()
    return [int(word) - 1 for word in words[2:]]


def rules_kept_by(layout: list[int], distance: Any, rng: np.random.Generator) -> dict[str, Any]:
    """20% pinned, 30% of places forbidden, and ten separations with no slack."""
    n = len(layout)
    places = [(i, k) for i in range(n) for k in range(n) if k != layout[i] and rng.random() < 0.3]
    pairs = [rng.choice(n, 2, replace=False).tolist() for _ in range(10)]
    return {
        "fixed": [
            {"facility": i, "location": layout[i]} for i in rng.choice(n, n // 5, replace=False)
        ],
        "forbidden": [{"facility": i, "location": k} for i, k in places],
        "separations": [
            {
                "a": a,
                "b": b,
                ("min_distance", "max_distance")[number % 2]: distance[layout[a], layout[b]],
            }
            for number, (a, b) in enumerate(pairs)
        ],
    }


def five_displaced(layout: list[int], _: Any, rng: np.random.Generator) -> dict[str, Any]:
    current, movers = np.array(layout), rng.choice(len(layout), 5, replace=False)
    current[movers] = current[np.roll(movers, 1)]
    return {"current_permutation": current, "max_moves": 5}


def recoveries() -> str:
    rows = []
    cases = [(name, rules_kept_by) for name in ("nug30", "ste36a", "sko49")]
    for name, draw in [*cases, ("sko100a", five_displaced)]:
        instance = load(name)
        results = [
            solver.solve(
                instance.flow,
                instance.distance,
                seed=seed,
                target_energy=instance.best_known,
                **draw(best_layout(instance), instance.distance, np.random.default_rng(seed)),
            )
            for seed in SEEDS
        ]
        reached = sum(result.energy <= instance.best_known for result in results)
        slowest = max(result.elapsed_s for result in results)
        rows.append([name, draw.__name__, f"{reached} of {len(SEEDS)}", f"{slowest:.3f}"])
    return markdown(["instance", "rules", "best known reached in 1 s", "slowest, s"], rows)


def harmless_additions() -> str:
    """A ban, or 1e18 on a twentieth of the routes, that the best-known layout does not feel."""
    rows = []
    for name in ("tai50a", "sko100a", "tai100b", "tai256c", "chr25a", "ste36a"):
        instance, rng = load(name), np.random.default_rng(0)
        flow, distance, layout = instance.flow, instance.distance, np.array(best_layout(instance))
        if name.startswith("ste"):  # its first matrix is the floor
            flow, distance, layout = distance, flow, layout.argsort()
        is_used = np.eye(len(flow), dtype=bool)
        is_used[np.ix_(layout, layout)] |= flow != 0
        is_cut = ~is_used & (rng.random(flow.shape) < 0.05)
        plain = {"F": flow, "D": distance / 7.3, "target_energy": (instance.best_known + 0.5) / 7.3}
        variants: list[dict[str, Any]] = [
            {"time_budget_s": 0.5},
            {"forbidden": [{"facility": 0, "location": layout[1]}]},
            {"D": np.where(is_cut, 1e18, distance / 7.3)} if name[:3] in ("chr", "ste") else {},
        ]
        rows.append(
            [name, *(mean_gap(instance, plain | each) if each else "" for each in variants)]
        )
    return markdown(["instance", "0.5 s", "1 s, a ban", "1 s, 1e18"], rows)


def mean_gap(instance: Instance, request: dict[str, Any]) -> str:
    energies = [solver.solve(**request, seed=seed).energy for seed in range(5)]
    return f"{instance.gap(round(7.3 * fmean(energies))):.2f}"


def spare_locations() -> str:
    rows = []
    for m in (250, 500, 1000, 2000):
        result = solver.solve(*generated.dense(100, m, seed=0), dynamic="tabu", time_budget_s=2)
        seconds = result.elapsed_s / result.iterations
        rows.append([m, f"{1e6 * seconds:.1f}", f"{1e9 * seconds / (100 * m):.2f}"])
    return markdown(["locations for 100 facilities", "µs a tabu move", "ns ÷ (n·m)"], rows)


if __name__ == "__main__":
    print(recoveries())
    print(harmless_additions())
    print(spare_locations())
