"""Tables and the plot for `benchmarks.compare`."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean, median

LONGEST_TABLE = 20


def markdown(headings: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"


class Report:
    def __init__(self, outcomes: Iterable[tuple[str, float, int, str, float]]) -> None:
        self.gaps: dict[tuple[str, float, str], list[float]] = defaultdict(list)
        for instance, budget, _, solver, gap in outcomes:
            self.gaps[instance, budget, solver].append(gap)
        self.instances = list(dict.fromkeys(key[0] for key in self.gaps))
        self.budgets = sorted({key[1] for key in self.gaps})
        self.solvers = list(dict.fromkeys(key[2] for key in self.gaps))

    def tables(self) -> str:
        return "\n".join(
            f"Mean gap in percent at {each:g} s\n\n{self.table(each)}" for each in self.budgets
        )

    def table(self, budget: float) -> str:
        """A long suite lists only the instances that some run missed."""
        runs = {
            name: [self.gaps[name, budget, each] for each in self.solvers]
            for name in self.instances
        }
        rows = [
            [name, *(f"{fmean(gaps):.3f}" for gaps in row)]
            for name, row in runs.items()
            if len(runs) <= LONGEST_TABLE or max(map(max, row)) > 0
        ]
        columns = list(zip(*runs.values(), strict=True))
        # Beating a listed value must not make up for a miss elsewhere.
        means = (fmean(max(gap, 0) for gaps in column for gap in gaps) for column in columns)
        rows.append(["mean", *(f"{mean:.3f}" for mean in means)])
        hits = (
            median(sum(gap <= 0 for gap in seed) for seed in zip(*column, strict=True))
            for column in columns
        )
        rows.append(["at best known, median run", *(f"{count:g}" for count in hits)])
        return markdown(["instance", *self.solvers], rows)

    def plot(self, path: Path) -> None:
        from matplotlib.figure import Figure

        columns = min(len(self.instances), 5)
        rows = -(-len(self.instances) // columns)
        figure = Figure(figsize=(2.5 * columns, 2.2 * rows + 0.6), layout="constrained")
        for number, name in enumerate(self.instances, 1):
            axes = figure.add_subplot(rows, columns, number, title=name, xscale="log")
            for solver in self.solvers:
                gaps = [fmean(self.gaps[name, budget, solver]) for budget in self.budgets]
                axes.plot(
                    self.budgets, gaps, "o-", label=solver, linewidth=3 if solver == "auto" else 1
                )
            axes.set_yscale("symlog", linthresh=0.1, linscale=0.5)
            axes.set_ylim(bottom=0)
            axes.set_xticks(self.budgets, [f"{budget:g}" for budget in self.budgets])
            axes.yaxis.set_major_formatter("{x:g}")
        figure.supxlabel("Budget in seconds")
        figure.supylabel("Mean gap to the best known, in percent")
        handles, labels = axes.get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside upper center", ncols=len(labels), frameon=False)
        figure.savefig(path, dpi=80)
