"""Names that fit a box, and can still be told apart."""

import textwrap
from collections import defaultdict
from collections.abc import Sequence


def short_labels(names: Sequence[str], width: int, most_lines: int) -> list[list[str]]:
    """Where several would be cut alike, the words that they share give way to the others."""
    labels = [fitted(name, width, most_lines) for name in names]
    room = width if most_lines > 1 else width * 2 // 3
    for group in alike(labels):
        shared = set.intersection(*(set(names[index].split()) for index in group))
        for index in group:
            rest = " ".join(word for word in names[index].split() if word not in shared)
            # What differs within a long word, or among many words, is mostly at the end.
            labels[index] = joined(names[index], rest[-room:].strip(), width, most_lines)
    for group in alike(labels):
        for index in group:
            labels[index] = joined(names[index], f"#{index}", width, most_lines)
    return labels


def alike(labels: list[list[str]]) -> list[list[int]]:
    groups = defaultdict(list)
    for index, label in enumerate(labels):
        groups[tuple(label)].append(index)
    return [group for group in groups.values() if len(group) > 1]


def fitted(name: str, width: int, most_lines: int) -> list[str]:
    lines = textwrap.wrap(name, width) or [""]
    if len(lines) > most_lines:
        lines[most_lines - 1 :] = [" ".join(lines[most_lines - 1 :])[: width - 1].rstrip() + "…"]
    return lines


def joined(name: str, end: str, width: int, most_lines: int) -> list[str]:
    if most_lines > 1:
        return [name[: width - 1].rstrip() + "…", end]
    return [name[: width - 1 - len(end)].rstrip() + "…" + end]
