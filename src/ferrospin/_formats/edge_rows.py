"""Reads the rows of a list of edges."""

import re
from collections.abc import Hashable, Iterable, Iterator

from ferrospin._formats.body import Body
from ferrospin._formats.columns import find_columns
from ferrospin._formats.listing import Listing
from ferrospin._formats.numerals import is_number, whole
from ferrospin._formats.source import shown
from ferrospin._formats.weights import check_unweighted

_ATTRIBUTE = re.compile(r"""['"]([^'"]*)['"]\s*:\s*(?:np\.\w+\()?([^,})]*)""")


class EdgeRows:
    """``listing`` holds the ids themselves if ``names`` is None, and otherwise positions in ``names``."""

    def __init__(self, body: Body) -> None:
        self.body, self.table, self.source = body, body.table, body.source
        self.columns = find_columns(body)
        self.comments: list[tuple[int, str]] = []  # the first among names, with their lines
        self.names: tuple[Hashable, ...] | None = None
        if not self._read_integers():
            self._read_names()

    def _restart(self) -> None:
        self.table.rewind(self.body.start)
        self.listing = Listing(self.source, self.table.separator)
        if self.columns.weight is not None:
            self.listing.weight_name = self.body.name(self.columns.weight) or None

    def _read_integers(self) -> bool:
        self._restart()
        lines = self.listing.scan(self.columns.roles(self.body))
        for first, second, weight in self._edges(lines, named=False):
            u, v = whole(first), whole(second)
            if u is None or v is None or max(abs(u), abs(v)) >= 2**63 or _padded(first) or _padded(second):
                return False
            self.listing.add(u, v, weight)
        return True

    def _read_names(self) -> None:
        self._restart()
        number: dict[str, int] = {}
        add, assign = self.listing.add, number.setdefault
        for first, second, weight in self._edges(self.source, named=True):
            add(assign(first, len(number)), assign(second, len(number)), weight)
        self.names = tuple(number)
        values = [value for value in map(whole, number) if value is not None]
        if len(values) < len(number):
            return
        if len(set(values)) < len(values) and any(map(_padded, number)):
            cause = "some ids differ only in their leading zeros, so all are read as text and kept apart."
            self.source.warn(cause, 0)
            return
        if all(abs(value) < 2**63 for value in values):
            self.names = None
        else:
            self.names = tuple(sorted(set(values)))
            rank = {value: vertex for vertex, value in enumerate(self.names)}
            values = [rank[value] for value in values]
        self.listing.renumber(values)

    def _edges(self, lines: Iterable[str], named: bool) -> Iterator[tuple[str, str, float | None]]:
        table, columns = self.table, self.columns
        u, v, width = columns.u, columns.v, columns.width
        header = self.body.header.cells if self.body.header else None
        real, weight = self.listing.reals.read, None
        for text in lines:
            cells = table.cells(text)
            if not cells:
                if named and table.is_comment(text) and len(self.comments) < 1000:
                    self.comments.append((self.source.line, text[:1000]))
                continue
            if cells == header:  # files joined end to end
                continue
            if len(cells) != width or not (cells[u] and cells[v]):
                cells = self._regular(cells)
            if columns.attributes and self.source.options.weight is not None:
                weight = self._attribute(",".join(cells[2:]))
            elif columns.weight is not None:
                weight = real(cells[columns.weight])
            if table.separator == ";" and ".000" in text:
                self._check_thousands(cells[u], cells[v])
            yield cells[u], cells[v], weight
        if columns.attributes and self.listing.weight_name is None:
            check_unweighted(self.source, self.listing.numeric, "attribute")

    def _regular(self, cells: list[str]) -> list[str]:
        """The cells of a row that is short or long, if it can be read all the same."""
        columns, options, source = self.columns, self.source.options, self.source
        padded = cells + [""] * (columns.width - len(cells))
        if not (padded[columns.u] and padded[columns.v]):
            found = shown((self.table.separator or " ").join(cells))
            raise source.error(f"expected the two ends of an edge, but found {found}. Correct or remove it.")
        if columns.attributes or (self.body.header and self.table.separator and len(cells) < columns.width):
            return padded
        found = f"the line has {len(cells)} columns where {columns.width} are expected"
        if not self.body.header and all(map(is_number, cells[2:])):
            if min(len(cells), columns.width) == 2 and options.weight is not None:
                raise source.error(f"{found}. Give every edge a weight{source.or_unweighted}.")
            if options.format or max(len(cells), columns.width) <= 3:
                return padded
            raise source.error(f'{found}. If each line starts with an edge, pass format="edgelist".')
        raise source.error(f"{found}. Put quotation marks around any cell that holds the separator.")

    def _attribute(self, text: str) -> float | None:
        if text and not text.rstrip().endswith("}"):
            raise self.source.error(f"the attributes {shown(text)} are not closed. Correct the line.")
        return self.listing.weight_among(dict(_ATTRIBUTE.findall(text)))

    def _check_thousands(self, *ends: str) -> None:
        """Spreadsheets that write semicolons write a thousand as 1.000."""
        if end := next(filter(re.compile(r"[1-9]\d?\d?\.000").fullmatch, ends), None):
            raise self.source.error(f"the id {end} could be {end[:-4]} or {end[:-4]}000. Remove its point.")


def _padded(text: str) -> bool:
    """Whether an integer has leading zeros, which may be part of a name."""
    return text[0] == "0" and text[1:2].isdigit()
