"""DIMACS graphs: the colouring and clique format (``p edge``), shortest paths (``p sp``) and flows."""

from ferrospin import _limits
from ferrospin._formats.listing import Listing
from ferrospin._formats.numerals import count
from ferrospin._formats.source import Source, shown
from ferrospin._formats.weights import wants_value
from ferrospin._graph.graph import Graph


def read(source: Source) -> Graph:
    rows = filter(None, map(_cells, source))
    cells = next(rows, [])
    if len(cells) not in (3, 4) or cells[0].lower() != "p":
        raise source.error(f"expected a line such as 'p edge 5 8', but found {shown(' '.join(cells))}.")
    if cells[1].lower() in ("cnf", "wcnf", "sat"):
        raise source.error("the file holds a Boolean formula, not a graph.")
    n, m = (count(source, cell, "a count") for cell in cells[-2:])
    line = source.line
    source.check(_limits.VERTICES, n, "the file declares")

    # The first edge shows the layout. The PACE challenges leave out the letter.
    cells = next(rows, [])
    letter = cells[0] if cells and cells[0] in "eaEA" and len(cells[0]) == 1 else ""
    width = max(len(cells) - len(letter), 2)
    weighted = wants_value(source, width > 2)
    if weighted and width > 3:
        raise source.error(f"the edge has {width - 2} values. Keep one{source.or_unweighted}.")
    source.rewind(line)
    listing = Listing(source)
    roles = letter + "uv" + ("w" if weighted else "-" * (width - 2))
    for cells in filter(None, map(_cells, listing.scan(roles))):
        cells = cells[1:] if cells[0].lower() in ("e", "a") else cells
        if len(cells) != width and (source.options.weight is not None or len(cells) < 2):
            raise source.error(f"expected {width} numbers like the first edge's, but found {len(cells)}.")
        weight = listing.reals.read(cells[2]) if weighted else None
        listing.add(count(source, cells[0], "a vertex"), count(source, cells[1], "a vertex"), weight)
    if 2 * listing.rows == m > 0 and letter.lower() == "e":
        if source.options.format is None:
            cause = f"the file has half its {m:,} edges, so it counts both directions or is cut short."
            source.warn(f'{cause} Pass format="dimacs" if it is whole.', line)
        m = listing.rows
    return listing.counted(n, m, line)


def _cells(text: str) -> list[str]:
    """A comment has none, and nor has a line about a vertex, the geometry or the generator."""
    return [] if text.lstrip()[:1].lower() in "cndvx#%" else text.split()
