"""Matrix Market files, coordinate or array, as specified by Boisvert, Pozo and Remington (NIST IR 5935)."""

import numpy as np

from ferrospin import _limits
from ferrospin._formats.duplicates import Repeats
from ferrospin._formats.listing import Listing
from ferrospin._formats.numerals import count, whole
from ferrospin._formats.source import Source, shown
from ferrospin._formats.weights import wants_value
from ferrospin._graph.graph import Graph

_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}


def read(source: Source) -> Graph:
    layout, field, symmetry = _banner(source)
    n, entries = _size(source, 3 if layout == "coordinate" else 2)
    size_line = source.line
    source.check(_limits.VERTICES, n, "the matrix has")
    weighted = wants_value(source, field != "pattern")
    listing = Listing(source)
    listing.repeats = Repeats.MATRIX
    if layout == "array":
        _read_array(listing, n, symmetry, weighted)
    else:
        _read_coordinates(listing, _VALUES[field])
        listing.expect(entries, size_line)
        listing.drop_zeros(keep_weights=weighted)
    return listing.numbered(n)


def _banner(source: Source) -> tuple[str, str, str]:
    text = next((text for text in source if text.strip()), "")
    match text.lower().lstrip("% \t").split():
        case ["matrixmarket", "matrix", "coordinate" | "array" as layout, field, *rest] if field in _VALUES:
            symmetry = rest[0] if rest else "general"
        case _:
            example = "%%MatrixMarket matrix coordinate real symmetric"
            raise source.error(f"expected a banner such as {example!r}, but found {shown(text)}.")
    if symmetry not in ("general", "symmetric", "skew-symmetric", "hermitian"):
        raise source.error(f"the symmetry {shown(symmetry)} is unknown. Write general or symmetric.")
    if layout == "array" and _VALUES[field] != 1:
        raise source.error(f"a {field} array is not a graph. Save the matrix in coordinate form.")
    if source.options.weight is not None and (field == "complex" or symmetry == "skew-symmetric"):
        raise source.error(f"weights must be real and symmetric. Save such a matrix{source.or_unweighted}.")
    return layout, field, symmetry


def _size(source: Source, width: int) -> tuple[int, int]:
    """The order and the number of entries. Leaves the source just after the line that gives them."""
    commented: tuple[int, list[int]] | None = None
    cells: list[str] = []
    for text in source:
        words = text.replace("%", " ").split()
        if _cells(text):
            cells = words
            break
        if len(words) == 3 and all(word.isdigit() and whole(word) is not None for word in words):
            commented = source.line, [int(word) for word in words]
    if commented and width == 3 and not _is_size_line(source, cells, commented[1]):
        source.rewind(commented[0])
        a, b, c = commented[1]
        # The Network Repository has both orders: this format's, and KONECT's with the entries first.
        sizes = [b, c, a] if a != b and b == c else [a, b, c]
    elif len(cells) == width:
        sizes = [count(source, cell, "a size") for cell in cells]
    else:
        raise source.error(f"expected {width} numbers that give the matrix's size, but found {len(cells)}.")
    if sizes[0] != sizes[1]:
        raise source.error(f"the matrix is {sizes[0]} by {sizes[1]}, and a graph's must be square.")
    return sizes[0], sizes[-1]


def _is_size_line(source: Source, cells: list[str], commented: list[int]) -> bool:
    """Whether the line just read gives the size, although a comment seems to. It may be a diagonal entry."""
    sizes = [whole(cell) for cell in cells]
    if len(sizes) != 3 or None in sizes or sizes[0] != sizes[1]:
        return False
    line, entries, highest = source.line, 0, 0
    for entry in filter(None, map(_cells, source)):
        entries, highest = entries + 1, max(highest, *(whole(cell) or 0 for cell in entry[:2]))
    source.rewind(line)
    fits = entries == sizes[2] and highest <= (sizes[0] or 0)
    return fits or entries + 1 not in commented or set(sizes) == set(commented)


def _read_coordinates(listing: Listing, values: int) -> None:
    source = listing.source
    roles = "uv" + "w" * (values == 1) + "--" * (values == 2)
    for cells in filter(None, map(_cells, listing.scan(roles))):
        # Some pattern files carry a column of ones.
        if len(cells) != 2 + values and (values or cells[2:] != ["1"]):
            raise source.error(f"the banner calls for {2 + values} numbers a line, but found {len(cells)}.")
        weight = listing.reals.read(cells[2]) if values == 1 else None
        listing.add(count(source, cells[0], "a row"), count(source, cells[1], "a column"), weight)


def _read_array(listing: Listing, n: int, symmetry: str, weighted: bool) -> None:
    """Entries run down each column in turn, from the diagonal unless the matrix is general."""
    source, side, total = listing.source, n - (symmetry == "skew-symmetric"), 0
    expected = n * n if symmetry == "general" else side * (side + 1) // 2
    for numbers, widths, lines in listing.reals.rows(_cells):
        filled = np.flatnonzero(numbers[: max(expected - total, 0)])
        column, row = np.divmod(total + filled, max(n, 1))
        if symmetry != "general":  # from the last entry backwards, the columns have 1, 2, 3, ... entries
            left = expected - 1 - total - filled
            later = (np.sqrt(8.0 * left + 1) - 1).astype(np.int64) // 2
            column, row = side - 1 - later, n - 1 - (left - later * (later + 1) // 2)
        weights = numbers[filled] if weighted else None
        listing.extend(np.column_stack([row, column]) + 1, weights, np.repeat(lines, widths)[filled])
        total += len(numbers)
    if total != expected:
        raise source.error(f"a matrix of this size has {expected:,} entries, but the file has {total:,}.", 0)


def _cells(text: str) -> list[str]:
    return text.partition("%")[0].split()
