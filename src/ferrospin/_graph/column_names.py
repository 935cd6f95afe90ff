"""What people call the two columns that hold the ends of the edges, in a file or in a pandas table."""

import re
from itertools import product

# Words for a vertex. "from_bus" and "to_bus" say no more than "from" and "to".
VERTEX_WORDS = (
    "node|vertex|index|name|label|id|person|user|gene|protein|city|country|site|spin|actor|author|station"
    "|airport|bus|page|paper"
)
_FILLER = rf"{VERTEX_WORDS}|[\W_]"
# Names that mark a header wherever they stand, and names that only say which column is which.
_ENDS = [
    *product(("source", "src", "origin"), ("target", "dst", "tgt", "dest", "destination")),
    ("from", "to"),
    ("level_0", "level_1"),  # of a stacked pandas table
]
_WEAK_ENDS = (("1", "2"), ("a", "b"), ("u", "v"), ("i", "j"), ("start", "end"), ("row", "col"))
_SEQUEL = {"2": "3", "b": "c"}  # with which the names merely count the columns


def named_ends(cells: list[str], weak: bool = False) -> tuple[int, int] | None:
    """The columns that a header calls source and target, or the like."""
    exact = [cell.strip().lower() for cell in cells[:1000]]
    stems = [re.sub(_FILLER, "", name) for name in exact]
    for first, second in (*_ENDS, *(_WEAK_ENDS if weak else ())):
        for names in (exact, stems):
            if first not in names or second not in names or _SEQUEL.get(second) in names:
                continue
            u, v = names.index(first), names.index(second)
            # After two other columns, a bare "start" is as likely a time.
            if not exact[u].isdigit() and not (exact[u] == "start" and u >= 2):
                return u, v
    return None
