"""Annealing of free positions and shapes, with a penalty on overlaps."""
