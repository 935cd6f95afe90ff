"""Which of the numbers that a file gives its edges are their weights."""

import re
from collections.abc import Collection, Mapping

from ferrospin._formats.source import Source, shown

WEIGHT_NAMES = ("weight", "weights", "edge_weight", "coupling", "w", "value", "strength", "wt")
LIKE_WEIGHT = re.compile(r"(?i)weight|coupling|gewicht|poids|peso|^j(_?ij)?$")
BOOKKEEPING = re.compile(r"(?i).*(time|date|year|stamp|unnamed).*|(edge.?)?(id|index|key|type|label|no)|ts?|")


def wants_value(source: Source, present: bool = True) -> bool:
    """Whether to read the one nameless value that a format gives each edge."""
    weight = source.options.weight
    if weight not in (None, "auto") and not (present and weight == "weight"):
        found = "the file's weights have no name" if present else "the file has no weights"
        raise source.error(f"nothing is called {weight!r}: {found}. Leave the name out.", 0)
    return present and weight is not None


def find_weight(weight: str | None, names: Collection[str]) -> str | None:
    """The name that ``weight=`` stands for, in any case."""
    folded = {name.lower(): name for name in reversed(list(names))}
    wanted = WEIGHT_NAMES if weight == "auto" else filter(None, [weight])
    return next((w if w in names else folded[w.lower()] for w in wanted if w.lower() in folded), None)


def check_unweighted(source: Source, numeric: Mapping[str, bool], kind: str, line: int = 0) -> None:
    """For edges among whose names, each of numbers or not, `find_weight` has found none."""
    weight, claimed = source.options.weight, source.options.claimed
    if weight not in (None, "auto"):
        raise absent(source, weight, numeric, "edges")
    unread = [name for name in numeric if numeric[name] and not BOOKKEEPING.fullmatch(name)]
    unread = [name for name in unread if name not in claimed and "fail" not in name.lower()]
    if unread and weight:
        name = shown(next(filter(LIKE_WEIGHT.search, unread), unread[0]))
        remedy = f"Pass weight={name} to use it as the weights, or weight=None to say that there are none."
        source.warn(f"the {kind} {name} is not read. {remedy}", line)


def absent(source: Source, name: str | None, names: Collection[str], owners: str) -> Exception:
    known = ", ".join(map(shown, list(names)[:20])) or "none"
    return source.error(f"{name!r} is not among the attributes of the {owners} ({known}).", 0)
