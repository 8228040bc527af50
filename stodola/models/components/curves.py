"""Characteristic curves: a part's efficiency or conductance from a table, scaled to its design."""

from collections.abc import Mapping
from typing import Any

from stodola.equations import Eq, Table, Variable, machines, streams
from stodola.errors import InputError, listing, quoted, suggestion
from stodola.models.base import Model
from stodola.models.tree import contents
from stodola.units.headers import header, split_header
from stodola.units.measure import Measure

_RELATIVE = "_rel"
_SPELLINGS = {"eta": "efficiency", "eta_is": "efficiency", "Efficiency": "efficiency"}
_SPELLINGS |= {"Load": "load"}


def plain_columns(table: Any) -> dict[str, list[Any]]:
    """A checked table as lists, which a saved design can hold."""
    Table("curve", table)
    return {
        str(text): [cell if isinstance(cell, str) else _plain(cell) for cell in cells]
        for text, cells in table.items()
    }


def _plain(cell: Any) -> float | str:
    return str(cell) if hasattr(cell, "units") else float(cell)


class Curves:
    """The option `curve` of a part, which may be None.

    Its first column is one of the `arguments`, or with `_rel` that over its design value; `load` is
    the same for the argument of that name. The others are among the `results`.
    """

    def __init__(self, part: Model, table: Any, *results: str) -> None:
        self._part, self._units, self._argument = part, dict[str, str](), None
        if table is None:
            return
        columns = contents(part).options["curve"] = plain_columns(table)
        for name, unit in map(split_header, columns):
            self._units[_SPELLINGS.get(name, name)] = unit
        self._along, *given = self._units
        if len(self._units) < len(columns):
            raise InputError(f"The curve has one quantity twice: {listing(columns)}.")
        for name in set(given) - set(results):
            raise InputError(
                f"After its first column, this curve may give {listing(results)}, "
                f"not {quoted(name)}.{suggestion(name, results)}"
            )
        headers = (header(name, unit) for name, unit in self._units.items())
        self._table = Table("curve", dict(zip(headers, columns.values(), strict=True)))

    def __contains__(self, result: str) -> bool:
        return result in list(self._units)[1:]

    def follow(
        self, result: str, variable: Variable, arguments: Mapping[str, Any], load: str | None
    ) -> None:
        """Declares that `variable` follows the column `result`, times the hardware `scale_<result>`."""
        if self._argument is None:
            self._argument = self._read(arguments, load)
        own = Measure.of(self._units[result]).dimension == variable.measure.dimension
        if not own and Measure.of(self._units[result]).dimension != Measure.of("").dimension:
            raise InputError(f"The curve's {result} cannot be in {self._units[result]}.")
        scale = self._part.variable(
            f"scale_{result}",
            "" if own else variable.measure.unit.text,
            f"Scale of the curve's {result}",
            role="hardware",
            min=0,
        )
        value = self._table.at(result, self._argument)
        self._part.equation(f"curve_{result}", machines.characteristic(variable, scale, value))
        self._part.start(variable, scale * value)

    def _read(self, arguments: Mapping[str, Any], load: str | None) -> Any:
        """Declares and returns what the first column stands for."""
        known = [*(["load"] if load else []), *arguments, *(n + _RELATIVE for n in arguments)]
        if self._along not in known:
            raise InputError(
                f"The first column of this curve must be one of {listing(known, 20)}, "
                f"not {quoted(self._along)}."
            )
        name = load if load and self._along == "load" else self._along.removesuffix(_RELATIVE)
        part, value = self._part, arguments[name]
        if not isinstance(
            value, Variable
        ):  # the volume flow, which a port works out only on demand
            volume = part.variable(name, "m**3/s", "Volume flow at the inlet")
            part.equation("volume_flow", Eq(volume, value), description="Volume flow.")
            value = volume
        relative = name != self._along
        needed = Measure.of("") if relative else value.measure
        if Measure.of(self._units[self._along]).dimension != needed.dimension:
            example = header(self._along, needed.unit.text or "%")
            raise InputError(f"The first column of the curve needs a unit such as in {example}.")
        if not relative:
            return value
        is_declared = contents(part).member_names.library_has(f"{name}_nom")
        nominal = part[f"{name}_nom"] if is_declared else part.nominal(value, f"{name}_nom")
        share = part.variable(self._along, "", f"{name} over its nominal value", guess=1)
        part.equation(self._along, streams.load_ratio(share, value, nominal))
        return share
