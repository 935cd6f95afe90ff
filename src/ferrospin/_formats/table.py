"""Text in rows and columns: its separator, its comments, and the cells of a line."""

import csv
import re
from itertools import chain
from typing import NamedTuple

from ferrospin._formats.numerals import ERRORS, is_number, whole
from ferrospin._formats.source import Source

_HEAD_ROWS = 100
_HEAD_CHARACTERS = 1 << 20
_SEPARATORS = "\t;|,"

_COMMENT = re.compile(rf"(?i)(?!{'|'.join(map(re.escape, sorted(ERRORS)))})[#%]|//|```")
_COMMENT_AMONG_HASHTAGS = re.compile(r"#(?!\w)|%|//|```")
_QUOTED = re.compile(r'"[^"]*"')
# Quoted text; a tuple or a dictionary as NetworkX prints them; or a run of anything else.
_WORD = re.compile(r""""((?:[^"\\]|\\.|"")*)"(?!\S)|'([^']*)'(?!\S)|(\([^()]*\)(?!\S)|\{['"].*|\S+)""")
_HEADER = re.compile(r'(?i)\bsource"?([;|,]| +)\s*"?target\b')
_NOT_PLAIN = re.compile(r"""["'({#%]""")


class Row(NamedTuple):
    line: int  # its last, if a quoted cell spans several
    text: str
    cells: list[str]


class Table:
    """Made from the first rows of a source. An empty ``separator`` stands for any run of blanks."""

    def __init__(self, source: Source, separator: str | None = None) -> None:
        self.source, comments = source, source.options.comments
        self.rows: list[Row] = []  # the first that are neither empty nor comments
        self.comments: list[Row] = []  # of those above the first row: the first hundred, and the last
        marks = "|".join(map(re.escape, re.findall(r"//|\S", comments or "")))
        self._comment = _COMMENT if comments == "auto" else re.compile(marks or "(?!)")
        source.rewind()
        declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*', next(source, ""))  # Excel's own way to say it
        self._start = 1 if declared else 0
        lines, marked = self._first_lines()
        if comments == "auto" and _has_hashtags(lines, marked):
            self._comment = _COMMENT_AMONG_HASHTAGS
            lines, _ = self._first_lines()
        self.separator = _separator(lines) if separator is None else separator
        if declared and declared[1] in _SEPARATORS:
            self.separator = declared[1]
        self.complete = self._read_head()  # whether those rows are all

    def rewind(self, row: int) -> None:
        """Goes back to just above one of the first rows."""
        self.source.rewind(self.rows[row - 1].line if row else self._start)

    def is_comment(self, text: str) -> bool:
        return bool(self._comment.match(text.lstrip()))

    def cells(self, text: str) -> list[str]:
        """The cells of the line just read, up to the last that is not empty. A comment has none."""
        if self.is_comment(text):
            return []
        tabbed_numbers = self.separator == "\t" and starts_with_integers(text.partition("\t")[0].split())
        if not self.separator or tabbed_numbers:
            return _words(text, self._comment)
        cells = self._quoted_cells(text) if '"' in text else text.split(self.separator)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if "#" in text and len(cells) > 1:
            number, mark, _ = cells[-1].partition(" #")
            cells[-1] = number.strip() if mark and is_number(number.strip()) else cells[-1]
        return cells

    def _quoted_cells(self, text: str) -> list[str]:
        start = self.source.line
        try:
            reader = csv.reader([text, ""], delimiter=self.separator, skipinitialspace=True)
            cells = next(reader)
            if reader.line_num == 1:
                return cells
            lines = (line + "\n" for line in chain([text], self.source))
            return next(csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True))
        except csv.Error as error:
            cause = f"a quotation mark is not closed ({error}). Inside a quoted name, write it twice."
            raise self.source.error(cause, start) from None

    def _first_lines(self) -> tuple[list[str], list[str]]:
        """The first lines that hold something, and the first comments."""
        self.rewind(0)
        lines: list[str] = []
        marked: list[str] = []
        size = 0
        for text in self.source:
            if self.is_comment(text):
                if len(marked) < _HEAD_ROWS:
                    marked.append(text)
            elif text.strip(_SEPARATORS + ' "'):
                lines.append(text[:_HEAD_CHARACTERS])
                size += len(text)
                if _is_enough(len(lines), size):
                    break
        return lines, marked

    def _read_head(self) -> bool:
        self.rewind(0)
        size = 0
        for text in self.source:
            if cells := self.cells(text):
                if _is_enough(len(self.rows), size):
                    return False
                self.rows.append(Row(self.source.line, text, cells))
                size += len(text)
            elif not self.rows and self.is_comment(text):
                comment = text[:1000].strip().lstrip("#%/ \t")
                self.comments[_HEAD_ROWS:] = [Row(self.source.line, text, comment.split())]
        return True


def _words(text: str, comment: re.Pattern[str]) -> list[str]:
    """The cells of a line that has blanks between them, without a comment at its end."""
    if not _NOT_PLAIN.search(text):
        return text.split()
    cells: list[str] = []
    for double, single, bare in _WORD.findall(text):
        if (bare in ("#", "%") or len(cells) >= 2) and comment.match(bare):
            break
        cells.append(bare or single or double.replace('\\"', '"').replace('""', '"'))
    return cells if any(cells) else []


def _is_enough(rows: int, size: int) -> bool:
    return rows >= _HEAD_ROWS or (rows >= 4 and size > _HEAD_CHARACTERS)


def _has_hashtags(lines: list[str], marked: list[str]) -> bool:
    """Whether ``#`` begins names, as it must if it begins the second cell of a row."""
    second = re.compile(r'[^\s,;|]+[\s,;|]+"?#\w[^\s,;|]*(?:[\s,;|]+[-+.\d]+)?\s*$')
    return any(map(second.match, lines)) or (len(lines) < 2 and sum(map(bool, map(second.match, marked))) > 1)


def _separator(lines: list[str]) -> str:
    """The one in the header, or else that most lines have, unless blanks explain them better."""
    for text in lines[:5]:
        if header := _HEADER.search(text[:1000]):
            return header[1].strip(" ")
    bare = [_QUOTED.sub("q", text).strip(" ") for text in lines]
    bare = [re.sub(r"\([^()]*\)|\{['\"].*|\s[#%] .*", "q", text) for text in bare]
    tallies = {mark: sum(mark in text.strip() for text in bare) for mark in _SEPARATORS}
    best = max(tallies, key=tallies.__getitem__)
    rare = 2 * tallies[best] <= len(bare) and any(len(text.split()) > 1 for text in bare)
    if not tallies[best] or (rare and best not in bare[-1].strip()):
        return ""
    holding = [text for text in bare if best in text.strip()]
    if best == "\t":
        # Tabs that only align the columns, or alternate with spaces between numbers.
        if any(starts_with_integers(text.split("\t")[0].split()) for text in holding):
            return ""
        cells = [text.split("\t") for text in holding]
        aligned = any(not cell.strip() for row in cells[1:] for cell in row[:2])
        regular = len({len(text.split()) for text in holding[1:] or holding}) == 1
        spaced = any(" " in cell.strip() for row in cells[1:] for cell in row)
        unsplit = any(len(text.split()) > 1 for text in bare[bare.index(holding[0]) :] if "\t" not in text)
        if regular and not spaced and (aligned or unsplit):
            return ""
        # A tab after each comma or semicolon is padding.
        return next((mark for mark in ";," if all(mark + "\t" in text for text in holding)), best)
    return "" if 2 * sum(_has_blanks_between(text, best) for text in holding) > len(holding) else best


def starts_with_integers(cells: list[str]) -> bool:
    return len(cells) >= 2 and whole(cells[0]) is not None and whole(cells[1]) is not None


def _has_blanks_between(text: str, mark: str) -> bool:
    """Whether the line reads as numbers, or two names and numbers, with ``mark`` as a decimal comma."""
    cells = text.split()
    if len(cells) < 2 or mark in cells or any(cell.endswith(mark) or cell[0] == mark for cell in cells):
        return False
    if all(map(is_number, cells)):
        return True
    named = len(cells) > 2 and mark not in cells[0] + cells[1]
    return named and (all(map(is_number, cells[2:])) or starts_with_integers(cells))
