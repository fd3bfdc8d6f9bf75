"""Sorts geckos by size."""

from dataclasses import dataclass


@dataclass
class Gecko:
    name: str
    length: float = 0.1  # in metres


def describe(gecko: Gecko, /, *, unit: str = "cm") -> str:
    match gecko:
        case Gecko(name, length) if 0 < length <= 0.05:
            return f"{name} is tiny"
        case _:
            return f"{gecko.name}: {gecko.length * 100:.0f} {unit}"


geckos = [
    Gecko("Tokay", length=0.35),
    Gecko("Dwarf", 1.6e-2),
]
for rank, gecko in enumerate(sorted(geckos, key=lambda g: -g.length), 1):
    print(rank, describe(gecko))
