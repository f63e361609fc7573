"""Tables 1 and 2 of Triviño, Muñoz and Domínguez (2011), beside our runs of the same dynamics."""

from statistics import median

from benchmarks.instances import load
from benchmarks.report import markdown
from qapnet import solver

SEEDS = range(30)
RESTARTED_SEEDS = range(5)
DYNAMICS = ("potential", "pairwise", "best_partner", "steepest")

# Gap in percent, and seconds. Table 1 has a figure for each dynamic.
TABLE_1 = {
    "nug30": [(4.2129, 0.36759), (4.0823, 1.2107), (2.4167, 11.8443), (1.8942, 5.9817)],
    "sko100a": [(5.9736, 5.0183), (5.0539, 24.0721), (3.0671, 20.0509), (5.8565, 203.4079)],
}
# Table 2 does not name its dynamic, so all four are held to it.
TABLE_2 = {
    "wil100": (1.9902, 22.7115),
    "tai256c": (4.9068, 123.032),
    "tho150": (7.0377, 50.9777),
    "esc128": (3.125, 129.6653),
}


def row(name: str, dynamic: str, paper_gap: float, paper_s: float) -> list[str]:
    instance = load(name)

    def run(seed: int, seconds: float, restarts: bool) -> solver.Result:
        return solver.solve(
            instance.flow,
            instance.distance,
            dynamic=dynamic,
            seed=seed,
            time_budget_s=seconds,
            restarts=restarts,
        )

    singles = [run(seed, 60, restarts=False) for seed in SEEDS]
    gaps = [instance.gap(result.energy) for result in singles]
    worst = max(instance.gap(run(seed, paper_s / 100, True).energy) for seed in RESTARTED_SEEDS)
    return [
        name,
        dynamic,
        f"{paper_gap:.2f} in {paper_s:.3g} s",
        f"{min(gaps):.2f} / {median(gaps):.2f} / {max(gaps):.2f}",
        f"{1000 * median(result.elapsed_s for result in singles):.1f}",
        f"{worst:.2f}" + ("" if worst < paper_gap else " (not below)"),
    ]


def main() -> None:
    figures = TABLE_1 | {name: [figure] * len(DYNAMICS) for name, figure in TABLE_2.items()}
    rows = (
        row(name, dynamic, *figure)
        for name, printed in figures.items()
        for dynamic, figure in zip(DYNAMICS, printed, strict=True)
    )
    headings = [
        "instance",
        "dynamic",
        "paper",
        "one descent: least / median / most",
        "ms",
        "restarted",
    ]
    print(markdown(headings, rows))


if __name__ == "__main__":
    main()
