"""Small pictures of a lattice's states for a notebook, made without Matplotlib."""

import base64
import html
import math
import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ferrospin._graph.graph import Graph
from ferrospin._pictures import colours, plane

MOST_SHOWN = 4
_SIDE = 200  # pixels, at most
_WIDEST_SITE = 16


def as_html(caption: str, graph: Graph, rows: NDArray[Any], groups: bool) -> str:
    """``rows`` hold spins, or if ``groups`` the numbers of clusters."""
    vertex = _pixels(graph) if plane.is_image(graph) else _discs(graph)
    tags = []
    for row in np.reshape(rows, (-1, graph.n)):
        seen = colours.of_groups(row)[vertex.ravel()] if groups else colours.of_spins(row[vertex.ravel()])
        image = np.dstack([seen.reshape(*vertex.shape, 3), np.uint8(255) * (vertex >= 0)])
        data = base64.b64encode(_png(image)).decode()
        tags.append(
            f'<img src="data:image/png;base64,{data}" alt="a sample" style="display:inline;margin:2px">'
        )
    return f"<div><pre>{html.escape(caption)}</pre>{''.join(tags)}</div>"


def _scale(length: float) -> float:
    """Pixels from a site to the next: a whole number if there is room, or the picture would have stripes."""
    room = (_SIDE - 2) / length
    return min(int(room) or room, _WIDEST_SITE)


def _pixels(graph: Graph) -> NDArray[np.intp]:
    """The vertex at each pixel. A large lattice shows only some, evenly spaced."""
    rows, columns = plane.image_shape(graph)
    scale = _scale(max(rows, columns))
    down, across = (
        max(int(side * scale), _WIDEST_SITE * (scale < 1 or side == 1)) for side in (rows, columns)
    )
    return np.add.outer(np.arange(down) * rows // down * columns, np.arange(across) * columns // across)


def _discs(graph: Graph) -> NDArray[np.intp]:
    """Likewise, with a disc at each true position, and -1 between them."""
    shown, points = plane.dots(graph)
    points -= points.min(axis=0)
    scale = _scale(points.max() + 1)
    reach = int(radius := max(0.48 * scale, 0.5))
    x, y = np.rint(points * scale).astype(int).T + reach
    vertex = np.full((y.max() + reach + 1, x.max() + reach + 1), -1)
    for right, up in np.argwhere(np.ones((2 * reach + 1,) * 2)) - reach:
        if math.hypot(right, up) <= radius:
            vertex[y + up, x + right] = shown
    return vertex[::-1]


def _png(image: NDArray[np.uint8]) -> bytes:
    """Of red, green, blue and opacity."""
    height, width, _ = image.shape
    lines = np.pad(image.reshape(height, -1), [(0, 0), (1, 0)])  # each starts with 0, for no filter
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
        b"IDAT" + zlib.compress(lines.tobytes()),
        b"IEND",
    ]
    framed = (
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
