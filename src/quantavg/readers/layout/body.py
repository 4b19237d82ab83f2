"""Tell a table's own rows from further headers, notes, totals and the tables below it."""

import re
from typing import Any

from quantavg.readers.dates.forms import looks_like_date, looks_like_period
from quantavg.readers.layout.cell_kinds import cell_at, filled, is_remark, is_value, is_word, label, starts_block
from quantavg.readers.options import NumberedRows
from quantavg.readers.values import numerals

_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|average|mean):?", re.IGNORECASE)
CODES = re.compile(r"transform.*|t?codes?:?|factors?:?|units?:?", re.IGNORECASE)


class Body:
    """The pattern of the rows below a header: which columns hold values, and which holds the dates."""

    def __init__(self, header: list[Any], rows: NumberedRows) -> None:
        sample = [row for _, row in rows[:60] if not is_remark(row)]
        self.header, self.values = header, []
        for j in range(len(header)):
            cells = [cell for row in sample if not numerals.is_missing(cell := cell_at(row, j))]
            if sum(map(is_value, cells)) > len(cells) / 2:
                self.values.append(j)
        # Further right, numbers that merely begin with a year are more likely amounts.
        tests = {j: looks_like_period if at < 2 else looks_like_date for at, j in enumerate(self.values)}
        keys = (j for j, test in tests.items() if 2 * sum(test(cell_at(row, j)) for row in sample) > len(sample))
        self.key = next(keys, None)  # the column of dates

    def is_dated(self, row: list[Any]) -> bool:
        return self.key is not None and is_value(cell_at(row, self.key))

    def is_text(self, row: list[Any]) -> bool:
        """Whether a row has words where the table has values, and no values."""
        cells = [cell_at(row, j) for j in self.values]
        return not any(map(is_value, cells)) and any(map(is_word, cells))

    def is_further_header(self, row: list[Any]) -> bool:
        """Whether a row holds other names, units or codes."""
        if self.is_dated(row):
            return False
        if self.is_text(row):
            return True
        if self.key is not None:
            stub = cell_at(row, self.key)
            rest = [cell for j, cell in enumerate(row) if j != self.key and not numerals.is_missing(cell)]
            codes = all(re.fullmatch(r"\d", label(cell)) for cell in rest)
            if stub is None:
                return codes or not any(map(is_value, rest))
            return isinstance(stub, str) and (codes or not re.search(r"\d", stub))
        return isinstance(row[0], str) and 0 in self.values and bool(CODES.fullmatch(row[0]))

    def is_footer(self, row: list[Any]) -> bool:
        """Whether a row is a note or a total."""
        cells = [cell for cell in row if cell is not None]
        wide = filled(self.header) > 1 or len(self.values) > 1
        if wide and is_word(cells[0]) and (len(cells) == 1 or _TOTAL.fullmatch(cells[0])):
            return True
        if self.key is not None and is_word(stub := cell_at(row, self.key)) and " " in stub:
            return 2 * sum(map(is_value, cells)) <= len(cells)  # a sentence, which its commas have cut up
        return filled(self.header) > 1 and not self.is_dated(row) and self.is_text(row) and len(self.values) > 1

    def continues(self, rows: NumberedRows, at: int) -> bool:
        """Whether the rows after the repeated header at `at` carry on the table above, as on a new page."""
        if self.key is None or at + 1 == len(rows):
            return filled(rows[at - 1][1]) > 1 or filled(self.header) == 1
        earlier = [label(cell_at(row, self.key)) for _, row in rows[:at] if self.is_dated(row)]
        following = label(cell_at(rows[at + 1][1], self.key))
        shapes = {re.sub(r"\w", "0", text) for text in earlier}
        if len(set(earlier)) < len(earlier):  # a panel repeats its dates anyway
            return re.sub(r"\w", "0", following) in shapes and filled(rows[at - 1][1]) > 1
        return following not in earlier and re.sub(r"\w", "0", following) in shapes

    def end(self, rows: NumberedRows) -> int:
        """The position at which a further table begins, or else the number of rows."""
        for at in range(1, len(rows)):
            number, row = rows[at]
            if row == self.header:
                if not self.continues(rows, at):
                    return at
            elif number - rows[at - 1][0] > 1 or rows[at - 1][1].count(None) >= len(rows[at - 1][1]) - 1:
                names = filled(row) > 1 and not is_remark(row) and starts_block(rows, at) and self.is_text(row)
                if names and (self.key is not None or len(self.values) > 1):
                    return at
        return len(rows)
