"""Weighted choice in constant time."""

import math

from librt.random import Random


class Lottery:
    """Draws an index in proportion to its weight, by Vose's alias method."""

    def __init__(self, weights: list[float]) -> None:
        scale = len(weights) / math.fsum(weights)
        self._odds = [weight * scale for weight in weights]
        self._alias = [weights.index(max(weights))] * len(weights)
        short = [index for index, odds in enumerate(self._odds) if odds < 1]
        tall = [index for index, odds in enumerate(self._odds) if odds >= 1]
        while short and tall:
            taker, giver = short.pop(), tall.pop()
            self._alias[taker] = giver
            self._odds[giver] -= 1 - self._odds[taker]
            (short if self._odds[giver] < 1 else tall).append(giver)

    def draw(self, random: Random) -> int:
        index: int = random.randrange(len(self._odds))
        return index if random.random() < self._odds[index] else self._alias[index]
