"""A column's cells, packed. A million separate strings would take ten times the memory, and miss the cache."""

from collections.abc import Iterator
from itertools import chain, islice


class Cells:
    """Each block is some cells, joined by line ends."""

    def __init__(self, *blocks: str) -> None:
        self.blocks = blocks

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(block.split("\n") for block in self.blocks)

    def __getitem__(self, row: int) -> str:
        return next(islice(self, row, None))

    def head(self, count: int) -> list[str]:
        return list(islice(self, count))

    def has(self, character: str) -> bool:
        return any(character in block for block in self.blocks)
