"""Reads a stream table. What is ambiguous is refused, with its row, its column and the cause."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError, excerpt, listing, unknown_name
from ..quantities import Unit
from ..spreadsheet import Numbers, Rows, read_grids, text_of
from .headings import UNITS, heading_of, unit_of
from .streams import SAME_TEMPERATURE, HeatStream

_YEAR = 365.25 * 86400  # Pint's
_HOTTEST, _GREATEST_DUTY = 1e4, 1e15
_HEADER_WITHIN = 200  # rows
_BLANK = {"", "-", "–", "—", "n/a", "na"}
_TOTAL = re.compile(r"(grand |sub-? ?)?(totals?|sum)\b:?(.*)", re.IGNORECASE)
# Whether it is hot, if that is said, and whether it is a utility.
_TYPES: dict[str, tuple[bool | None, bool]] = {
    **dict.fromkeys(("", "process"), (None, False)),
    **dict.fromkeys(("hot", "h", "hot stream"), (True, False)),
    **dict.fromkeys(("cold", "c", "cold stream"), (False, False)),
    **dict.fromkeys(("hot utility", "hotutility", "hu"), (True, True)),
    **dict.fromkeys(("cold utility", "coldutility", "cu"), (False, True)),
    "utility": (None, True),
}
_EXAMPLE = "name, supply [degC], target [degC], cp [kW/K]"


class StreamTable(NamedTuple):
    """The streams are in SI; the units are those in which to show results."""

    streams: list[HeatStream]
    temperature: Unit
    power: Unit
    warnings: list[str]
    files: tuple[Path, ...] = ()  # that the streams came from


class _Column(NamedTuple):
    position: int
    heading: str
    unit: Unit | None


def read_stream_table(path: Path, sheet: str | None = None) -> StreamTable:
    try:
        grids, is_workbook = read_grids(path)
        if sheet is not None:
            if not is_workbook:
                raise InputError("it is not a workbook, so it has no sheets to choose from.")
            if sheet not in grids:
                raise unknown_name(sheet, grids, "sheet")
            grids = {sheet: grids[sheet]}
        found = [key for key, rows in grids.items() if _header_row(rows) is not None]
        if is_workbook and len(found) > 1:
            raise InputError(f"the sheets {listing(found)} all hold streams. Choose with --sheet.")
        if not found:
            raise _no_header([row for rows in grids.values() for row in rows[:_HEADER_WITHIN]])
        table = table_from_rows(grids[found[0]], "" if is_workbook else found[0])
        return table._replace(files=(path.absolute(),))
    except InputError as error:
        raise error if str(path) in str(error) else type(error)(f"{path}: {error}") from None


def table_from_rows(rows: Rows, separator: str = "") -> StreamTable:
    header = _header_row(rows)
    if header is None:
        raise _no_header(rows[:_HEADER_WITHIN])
    return _Reader(rows, header, separator).table()


def _fields_in(row: list[Any]) -> set[str]:
    headings = (heading_of(text_of(cell)) for cell in row if isinstance(cell, str))
    return {heading.fields[0] for heading in headings if heading}


def _header_row(rows: Rows) -> int | None:
    numbered = islice(enumerate(rows), _HEADER_WITHIN)
    return next((at for at, row in numbered if _fields_in(row) >= {"supply", "target"}), None)


def _no_header(rows: Rows) -> InputError:
    nearest = max(rows, key=lambda row: len(_fields_in(row)), default=[])
    if len(fields := _fields_in(nearest)) < 2:
        return InputError(f"it has no header row of a stream table, such as `{_EXAMPLE}`.")
    missing = listing(field for field in ("supply", "target") if field not in fields)
    headings = excerpt(", ".join(map(text_of, nearest)), 200)
    return InputError(f"the header `{headings}` lacks {missing}. Write it like `{_EXAMPLE}`.")


def _is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.strip().lower() in _BLANK)


class _Reader:
    def __init__(self, rows: Rows, header: int, separator: str) -> None:
        self.warnings: list[str] = []
        self.columns: dict[str, _Column] = {}
        self._negative: InputError | None = None
        self._header = rows[header]
        self._formula_hint = "" if separator else ", or only a formula that was never calculated"
        self._rows = [
            (number, row)
            for number, row in enumerate(rows[header + 1 :], header + 2)
            if not all(map(_is_blank, row)) and row != self._header
        ]
        self._find_columns(header + 1)
        if separator == ",":
            self._refuse_split_numbers()
        numeric = [column.position for field, column in self.columns.items() if field in UNITS]
        cells = (row[at] for _, row in self._rows for at in numeric if at < len(row))
        self._numbers = Numbers(cells, separator)
        self._first_units = {field: column.unit for field, column in self.columns.items()}

    def _find_columns(self, number: int) -> None:
        texts = list(map(text_of, self._header))
        headings = {at: found for at, text in enumerate(texts) if (found := heading_of(text))}
        below = dict(enumerate(map(text_of, self._rows[0][1] if self._rows else ())))
        ends = [at for at, each in headings.items() if each.fields[0] in ("supply", "target")]
        if all(unit_of(below.get(at, "")) for at in ends):  # a row of units
            del self._rows[0]
        else:
            below = {}
        for position, heading in headings.items():
            place = f"row {number}, column `{texts[position]}`"
            field: str | None = heading.fields[0]
            unit = None
            if field == "contribution":
                self.warnings.append(
                    f"`{texts[position]}` is ignored: one dtmin serves all streams."
                )
                continue
            if field in UNITS:
                second = "" if _is_blank(below.get(position)) else below[position]
                written = heading.unit or second
                unit = unit_of(written)
                if second and unit_of(second) != unit:
                    raise InputError(f"{place}: the row below gives another unit, `{second}`.")
                example = UNITS[field].label
                field = heading.field_for(unit) if unit or _is_blank(written) else None
                if field is None:
                    fault = f"`{written}` is not a unit that fits here, as {example} would"
                    if heading.fields[0] in ("supply", "target", "cp", "duty"):
                        raise InputError(f"{place}: {fault}.")
                    self.warnings.append(f"`{texts[position]}` is ignored: {fault}.")
                    continue
                if re.search(r"mw|Mw", written):
                    self.warnings.append(f"In `{texts[position]}`, the unit is read as megawatts.")
                if field == "price" and unit and "year" not in unit.symbol:
                    self.warnings.append(f"`{texts[position]}` is taken for all 8766 h of a year.")
            self._keep(str(field), _Column(position, texts[position], unit), place)
        if not (
            {"cp", "duty"} & set(self.columns)
            or {"mass flow", "specific heat"} <= set(self.columns)
        ):
            raise InputError(
                f"row {number}: the header needs `cp [kW/K]`, which is mass flow times specific "
                "heat, or `duty [kW]`."
            )
        if "name" not in self.columns and "number" in self.columns:
            self.columns["name"] = self.columns["number"]

    def _keep(self, field: str, column: _Column, place: str) -> None:
        if field in ("name", "number") and field in self.columns:
            if "name" in column.heading.lower():
                self.columns[field] = column
        elif field in self.columns:
            other = self.columns[field].heading
            raise InputError(f"{place}: `{other}` gives the {field} too. Remove one of them.")
        else:
            self.columns[field] = column

    def _refuse_split_numbers(self) -> None:
        width = max(at for at, cell in enumerate(self._header, 1) if text_of(cell))
        shortest = min((len(row) for _, row in self._rows if len(row) >= width), default=0)
        for number, row in self._rows:
            is_long = len(row) > max(len(self._header), shortest)
            if (is_long and len(row) > width) or not all(map(_is_blank, row[width:])):
                raise InputError(
                    f"row {number} has more cells than the header. If a comma stands in a number "
                    "or a name, put that cell in quotes, or separate the cells by semicolons."
                )

    def _cell(self, row: list[Any], field: str) -> Any:
        column = self.columns.get(field)
        return row[column.position] if column and column.position < len(row) else None

    def _fault(self, field: str, text: str) -> InputError:
        column = f", column `{self.columns[field].heading}`" if field in self.columns else ""
        return InputError(f"row {self._number} (`{excerpt(self._name)}`){column}: {text}.")

    def _value(self, row: list[Any], field: str) -> float | None:
        """In SI, or None if the cell is blank."""
        if _is_blank(cell := self._cell(row, field)):
            return None
        try:
            value, written = self._numbers.read(cell)
        except ValueError as error:
            raise self._fault(field, f"`{excerpt(text_of(cell))}` {error}") from None
        unit, example = self.columns[field].unit, UNITS[field]
        if written:
            unit = unit_of(written)
            if unit is None or unit.dimensions != example.dimensions:
                fault = f"is not a number, alone or with a unit such as {example.label}"
                raise self._fault(field, f"`{excerpt(text_of(cell))}` {fault}")
            self._first_units[field] = self._first_units[field] or unit
        if unit is None:
            heading = f"{self.columns[field].heading} [{example.symbol}]"
            raise self._fault(field, f"there is no unit. Give it in the header, as in `{heading}`")
        return unit.to_si(value)

    def _temperature(self, row: list[Any], field: str) -> float:
        if (value := self._value(row, field)) is None:
            raise self._fault(field, "there is no number" + self._formula_hint)
        if not 0 < value <= _HOTTEST:
            raise self._fault(field, f"{value:.6g} K is not between 0 and {_HOTTEST:,.0f} K")
        return value

    def _kind(self, row: list[Any], fall: float) -> tuple[bool, bool]:
        cell = self._cell(row, "type")
        word = "" if _is_blank(cell) else re.sub(r"[\s_-]+", " ", text_of(cell).lower())
        choices = "`hot`, `cold`, `hot utility` or `cold utility`"
        if word not in _TYPES:
            raise self._fault("type", f"`{excerpt(text_of(cell))}` is not {choices}")
        is_hot, is_utility = _TYPES[word]
        if abs(fall) <= SAME_TEMPERATURE:
            if is_hot is None:
                raise self._fault("type", f"it is isothermal, so it needs a `type`: {choices}")
            return is_hot, is_utility
        if is_hot == (fall < 0):
            side = "above" if is_hot else "below"
            raise self._fault("type", f"it is `{word}`, but its target is {side} its supply")
        return fall > 0, is_utility

    def _duty(self, row: list[Any], span: float) -> float:
        duty, flow = self._value(row, "duty"), self._value(row, "cp")
        if flow is None and duty is None:
            mass, specific = self._value(row, "mass flow"), self._value(row, "specific heat")
            flow = None if mass is None or specific is None else mass * specific
        field = "cp" if duty is None and "cp" in self.columns else "duty"
        if span <= SAME_TEMPERATURE:
            if duty is None:
                raise self._fault("duty", "it is isothermal, so it needs a `duty`")
        elif duty is None:
            if flow is None:
                raise self._fault(field, "it needs a `cp` or a `duty`, unless it is a utility")
            duty = flow * span
        elif flow is not None and abs(abs(flow) * span - abs(duty)) > 0.02 * abs(duty):
            fault = (
                f"its cp gives {abs(flow) * span / 1e3:.6g} kW, its duty {abs(duty) / 1e3:.6g} kW"
            )
            raise self._fault(field, f"{fault}. Correct or clear one of them")
        if abs(duty) > _GREATEST_DUTY:
            raise self._fault(field, f"the duty is above the limit of {_GREATEST_DUTY:g} W")
        if duty < 0:
            self._negative = self._negative or self._fault(field, "it must not be negative")
        return duty

    def _stream(self, row: list[Any]) -> HeatStream:
        supply, target = self._temperature(row, "supply"), self._temperature(row, "target")
        is_hot, is_utility = self._kind(row, supply - target)
        duty = 0.0 if is_utility else self._duty(row, abs(supply - target))
        if is_utility and not all(_is_blank(self._cell(row, each)) for each in ("cp", "duty")):
            self.warnings.append(f"`{self._name}` is a utility, so its cp or duty is ignored.")
        film, price = self._value(row, "h"), self._value(row, "price") if is_utility else None
        if film is not None and film <= 0:
            raise self._fault("h", "it must be above zero")
        price = price and price * _YEAR
        return HeatStream(self._name, is_hot, supply, target, duty, film, price, is_utility)

    def _streams(self) -> Iterator[HeatStream]:
        names: set[str] = set()
        for number, row in self._rows:
            self._number = number
            self._name = text_of(self._cell(row, "name")) or f"Row {number}"
            filled = [cell for cell in row if not _is_blank(cell)]
            first = text_of(filled[0])
            total = _TOTAL.fullmatch(first) or _TOTAL.fullmatch(self._name)
            if total and (not total[3] or _is_blank(self._cell(row, "supply"))):
                self.warnings.append(f"Row {self._number} is left out as a total.")
            elif len(filled) == 1 and not first[:1].isdigit():
                self.warnings.append(
                    f"Row {self._number} is left out as a note: `{excerpt(first)}`."
                )
            else:
                if self._name in names:
                    self.warnings.append(f"Row {self._number} repeats the name `{self._name}`.")
                    self._name += f" (row {self._number})"
                names.add(self._name)
                stream = self._stream(row)
                if stream.duty or stream.is_utility:
                    yield stream
                else:
                    self.warnings.append(f"`{self._name}` is left out, since it has no duty.")

    def table(self) -> StreamTable:
        streams = list(self._streams())
        process = [each for each in streams if not each.is_utility]
        if not process:
            raise InputError("it has no process streams below its header.")
        if self._negative:
            # A sign for every hot stream, or for every cold one, is only a convention.
            if len({(each.duty < 0) == each.is_hot for each in process}) > 1:
                raise self._negative
            streams = [each._replace(duty=abs(each.duty)) for each in streams]
        units = self._first_units
        flow = units.get("cp")
        power = units.get("duty") or (flow and Unit(re.sub(r"/(K|delta_degF)", "", flow.symbol)))
        return StreamTable(
            streams, units["supply"] or Unit("K"), power or Unit("kW"), self.warnings
        )
