"""Sharing work among methods by what each has lately achieved with it."""

from collections.abc import Sequence
from random import Random
from typing import Generic, TypeVar

Method = TypeVar("Method")

MEMORY = 0.97  # of a method's record, at each of its turns
LEAST_SHARE = 0.2  # of the leader's, so that a method whose time comes later is not lost


class Portfolio(Generic[Method]):
    def __init__(self, methods: Sequence[Method], random: Random) -> None:
        self._methods, self._random = methods, random
        self._successes = [0.5] * len(methods)  # a turn
        self._work = [0.0] * len(methods)  # a turn
        self._turn = 0

    def choose(self) -> Method:
        if 0 in self._work:
            self._turn = self._work.index(0)
        else:
            rates = [
                (won + 0.01) / work for won, work in zip(self._successes, self._work, strict=True)
            ]
            least = LEAST_SHARE * max(rates)
            odds = [max(rate, least) / work for rate, work in zip(rates, self._work, strict=True)]
            (self._turn,) = self._random.choices(range(len(odds)), odds)
        return self._methods[self._turn]

    def report(self, work: int, successes: int) -> None:
        """On the method last chosen."""
        turn = self._turn
        self._successes[turn] = MEMORY * self._successes[turn] + (1 - MEMORY) * successes
        self._work[turn] = MEMORY * (self._work[turn] or work) + (1 - MEMORY) * work
