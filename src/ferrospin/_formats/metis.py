"""METIS graphs: a line of counts, then each vertex's neighbours on a line of its own."""

from typing import NamedTuple

import numpy as np

from ferrospin import _limits
from ferrospin._formats.duplicates import Repeats
from ferrospin._formats.listing import Listing
from ferrospin._formats.numerals import Batch, count
from ferrospin._formats.source import Source, shown
from ferrospin._formats.weights import wants_value
from ferrospin._graph.graph import Graph


class Header(NamedTuple):
    n: int
    m: int
    skipped: int  # numbers before the neighbours: the vertex's size and weights
    stride: int  # numbers for each neighbour: 2 if the edge has a weight


def read(source: Source) -> Graph:
    header = _header(source)
    n, m, line = header.n, header.m, source.line
    listing = Listing(source)
    listing.repeats = Repeats.SYMMETRIC
    weighted = wants_value(source, header.stride == 2)
    vertices = 0
    for batch in listing.reals.rows(_cells):
        _add(listing, header, batch, vertices, weighted)
        vertices += len(batch[1])
        if listing.rows > 2 * m:
            raise source.error(f"the file lists more than the {m:,} edges that it promises.", line)
    loops = np.count_nonzero(listing.ids[:, 0] == listing.ids[:, 1])
    # Editors strip the empty lines of the last vertices, which is harmless if every edge is there.
    if 2 * m not in (listing.rows, listing.rows + loops):
        cause = f"the file promises {m:,} edges, each listed from both ends, but lists {listing.rows:,}."
        raise source.error(f"{cause} It may be cut short.", line)
    return listing.numbered(n)


def _cells(text: str) -> list[str] | None:
    return None if text.lstrip().startswith(("%", "#")) else text.split()


def _header(source: Source) -> Header:
    cells = next(filter(None, map(_cells, source)), [])
    if not 2 <= len(cells) <= 4:
        raise source.error(f"expected 'n m [fmt [ncon]]', but found {shown(' '.join(cells))}.")
    n, m, code, constraints = (count(source, cell, "a count") for cell in [*cells, "0", "0"][:4])
    source.check(_limits.VERTICES, n, "the file declares")
    flags = f"{code:03}"
    if len(flags) > 3 or flags.strip("01") or constraints > _limits.LINE.value:
        raise source.error(f"{shown(' '.join(cells[2:]))} is not a METIS format code such as 1, 10 or 011.")
    sizes, vertex_weights, edge_weights = map(int, flags)
    return Header(n, m, sizes + vertex_weights * max(constraints, 1), 1 + edge_weights)


def _add(listing: Listing, header: Header, batch: Batch, before: int, weighted: bool) -> None:
    """Adds the rows of the vertices that follow the first ``before``."""
    source, (numbers, counts, lines) = listing.source, batch
    vertex = before + 1 + np.arange(len(counts))
    extra = (vertex > header.n) & (counts > 0)
    if extra.any():
        cause = f"the file declares {header.n:,} vertices, but has more lines. An empty line is a vertex too."
        raise source.error(cause, int(lines[extra][0]))
    degree, odd = np.divmod(np.where(vertex > header.n, 0, counts - header.skipped), header.stride)
    wrong = (degree < 0) | (odd != 0)
    if wrong.any():
        cause = f"the format code calls for {header.skipped} numbers, and {header.stride} for each neighbour"
        raise source.error(f"{cause}, but the line has {counts[wrong][0]}.", int(lines[wrong][0]))
    if header.skipped:
        places = np.arange(len(numbers)) - np.repeat(counts.cumsum() - counts, counts)
        numbers = numbers[places >= header.skipped]
    neighbour, lines = numbers[:: header.stride], np.repeat(lines, degree)
    wrong = (neighbour < 1) | (neighbour > header.n) | (neighbour != np.floor(neighbour))
    if wrong.any():
        cause = f"there is no vertex {neighbour[wrong][0]:.15g}: they run from 1 to {header.n:,}."
        raise source.error(cause, int(lines[wrong][0]))
    ends = np.column_stack([np.repeat(vertex, degree), neighbour.astype(np.int64)])
    listing.extend(ends, numbers[1::2] if weighted else None, lines)
