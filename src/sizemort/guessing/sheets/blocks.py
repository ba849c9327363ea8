"""Several tables on one sheet, one under another."""

import re
from dataclasses import dataclass

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.guessing.sheets.headers import KeyTest, is_data, is_word, width
from sizemort.tables import header_classes
from sizemort.tables.grid import Cells, Grid
from sizemort.tables.numbers import are_shares, looks_numeric
from sizemort.tables.ranges import address_of
from sizemort.tables.words import is_missing, is_statistic, is_total, words

_MOST_TESTED = 2_000
_SHARES = re.compile(r"%|percent|porcent|proporti|relativ|\bshares?\b", re.IGNORECASE)
_NUMBER = re.compile(r"-?\d+([.,]\d+)?")


@dataclass(frozen=True)
class Block:
    """One table on a sheet, as the indexes in the grid of its title, header and body rows."""

    title: Ints
    header: Ints
    body: Ints

    @property
    def rows(self) -> Ints:
        """The indexes of the header and body rows, without the title."""
        return np.concatenate([self.header, self.body])


def own_rows(
    grid: Grid, whole: Block, is_key: KeyTest, key: int, is_chosen: bool, reading: Reading
) -> tuple[Ints, Ints]:
    """Return the rows that belong under the first header, and those that only repeat it.

    `key` is a column that holds numbers. `is_chosen` says that the user named that header.
    """
    starts, repeats = _later_headers(grid, whole, key)
    blocks = _split(grid, whole, starts, repeats, key)
    first, *others = blocks
    if not is_chosen and not all(_holds_shares(grid, block, key) for block in others):
        raise _several(grid, blocks, is_key)
    for block in others:
        reason = "another table" if is_chosen else "another table, of shares"
        rows = np.concatenate([block.title, block.rows])
        reading.note(f"{grid.name}: set aside {address_of(grid, rows)} ({reason}).")
    return first.body, whole.body[[at for at in repeats if at < first.body.size]]


def _later_headers(grid: Grid, whole: Block, key: int) -> tuple[list[int], list[int]]:
    """Return the places in the body of other headers, and of repeats of this one."""
    body, headers = whole.body, [grid.row(index) for index in whole.header]
    if not headers or body.size < 2:
        return [], []
    after_gap = np.diff(body, prepend=body[0]) > 1
    last = max(i for i, cell in enumerate(headers[-1]) if cell)
    suspects = after_gap | _starts_with_letter(grid.columns[key].take(body))
    cells = grid.columns[last]
    suspects |= cells.codes[body] == cells.codes[whole.header[-1]]
    top = [grid.row(index) for index in body[:20]]
    numeric = [
        i for i in range(len(top[0])) if sum(looks_numeric(row[i]) for row in top) > len(top) / 2
    ]
    spelt = [list(map(words, header)) for header in headers]
    series_tests = [
        test
        for test in (header_classes.is_class_row, header_classes.is_period_row)
        if any(map(test, headers))
    ]
    starts, repeats = [], []
    for at in np.flatnonzero(suspects[:-1])[:_MOST_TESTED].tolist():
        row = grid.row(body[at])
        if list(map(words, row)) in spelt:
            repeats.append(at)
            continue
        if any(row == grid.row(index) for index in whole.title) and width(row) < max(
            3, width(headers[-1])
        ):
            continue
        over_numbers = {row[i] for i in numeric if is_word(row[i])}
        is_wordy = not any(_NUMBER.fullmatch(row[i]) for i in numeric)
        shares_a_name = any(
            is_word(cell) and cell == header[i] for header in headers for i, cell in enumerate(row)
        )
        # A row that has a label of the rows before it is data, though it lacks its numbers.
        has_a_label = not after_gap[at] and any(
            is_word(cell) and cell == grid.columns[i][body[at - 1]] for i, cell in enumerate(row)
        )
        fewest_words = 1 if shares_a_name else 2
        is_header = not (at and has_a_label) and (
            (is_word(row[key]) and any(row[key] == header[key] for header in headers))
            or (is_wordy and len(over_numbers) >= fewest_words)
            or (after_gap[at] and is_wordy and bool(over_numbers) and width(row) > 1)
            or (after_gap[at] and any(test(row) for test in series_tests))
        )
        below = grid.row(body[at + 1])
        if (
            is_header
            and not is_total(row[key])
            and (is_data(below) or header_classes.is_period_row(below))
        ):
            starts.append(at)
    return starts, repeats


def _starts_with_letter(cells: Cells) -> Flags:
    texts = set(re.findall(r"\n([^\W\d].*)", "\n" + "\n".join(cells.texts)))
    texts = {text for text in texts if not is_missing(text)}
    return np.fromiter(map(texts.__contains__, cells.texts), bool, len(cells.texts))[cells.codes]


def _split(
    grid: Grid, whole: Block, starts: list[int], repeats: list[int], key: int
) -> list[Block]:
    """Cut the rows into tables at their headers.

    The same header starts another table if it has a title of its own, or heads shares.
    """
    body, none = whole.body, whole.body[:0]
    places, cuts = sorted(starts + repeats), []
    for at, end in zip(places, [*places[1:], body.size], strict=False):
        top = at
        while top > max(at - 3, 0) and top - 1 not in places and _is_title(grid, whole, top - 1):
            top -= 1
        block = Block(body[top:at], body[at : at + 1], body[at + 1 : end])
        if at in starts or top < at or _holds_shares(grid, block, key):
            cuts.append((top, at))
    ends = [top for top, _ in cuts] + [body.size]
    return [Block(none, whole.header, body[: ends[0]])] + [
        Block(body[top:at], body[at : at + 1], body[at + 1 : end])
        for (top, at), end in zip(cuts, ends[1:], strict=True)
    ]


def _is_title(grid: Grid, whole: Block, at: int) -> bool:
    row = grid.row(whole.body[at])
    first = next(cell for cell in row if cell)
    if is_total(first) or is_statistic(first) or is_missing(first):
        return False
    if any(row == grid.row(index) for index in whole.title):
        return True
    stands_apart = whole.title.size or whole.body[at] - whole.body[at - 1] > 1
    return bool(
        stands_apart and width(row) == 1 and (is_word(first) or header_classes.names_period(first))
    )


def _holds_shares(grid: Grid, block: Block, key: int) -> bool:
    """Say whether a block's numbers add up to 1 or 100, by column or by row."""
    if block.body.size > _MOST_TESTED:
        return False
    rows = [row for row in map(grid.row, block.body) if looks_numeric(row[key])]
    cells = [[cell.rstrip("% ") for i, cell in enumerate(row) if i != key] for row in rows]
    values = np.array(
        [[float(c.replace(",", ".")) if _NUMBER.fullmatch(c) else 0 for c in row] for row in cells]
    )
    said = " ".join(cell for i in (*block.title, *block.header) for cell in grid.row(i))
    is_named = bool(_SHARES.search(said))
    if values.size == 0:
        return False
    # Shares run down each sample's column, or along each sample's row, perhaps to a total.
    for table in (values.T, values, values[:, :-1]):
        lines = [line for line in table if line.any()]
        if lines and all(_adds_up(line, is_named) for line in lines):
            return True
    return False


def _adds_up(values: Floats, may_be_whole: bool) -> bool:
    return are_shares(values) or (may_be_whole and abs(values.sum() - 100) < 5)


def _several(grid: Grid, blocks: list[Block], is_key: KeyTest) -> InputError:
    """Make the error that asks which of several tables is meant, the likeliest first."""

    def described(block: Block) -> str:
        rows = [*block.title[:1], block.header[-1]]
        names = listing([cell for index in rows for cell in grid.row(index) if cell], 4)
        return f"{address_of(grid, block.rows)} ({names})"

    def promise(block: Block) -> tuple[bool, int]:
        return any(is_key(cell) for cell in grid.row(block.header[-1]) if cell), block.body.size

    return InputError(
        f"{grid.name} holds {len(blocks)} tables, one under another: "
        f"{listing(map(described, blocks), 8)}. Choose one with {mention('range')} or "
        f"{mention('header_row')}.",
        doubt=Doubt(
            "range",
            [address_of(grid, one.rows) for one in sorted(blocks, key=promise, reverse=True)],
        ),
    )
