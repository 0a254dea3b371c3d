"""Evaluate the rules of the Pyomo model on whole arrays of indices, to get its matrix at once.

Pyomo calls a rule once for each step, which takes longer than solving. This module has the few names of
`pyomo.environ` that `model.py` uses, and calls each rule once for all steps. A test holds the two to the same optimum.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from models.tariff import Ints
from models.units import Flags, Floats

Binary = "binary"


class Linear:
    """An array of linear expressions: a constant, and pairs of coefficients and columns that broadcast to it."""

    __array_ufunc__ = None  # So that NumPy leaves `array * linear` to us.

    def __init__(self, terms: list[tuple[Any, Any]], constant: Any = 0.0) -> None:
        self.terms = terms
        self.constant = constant

    def __add__(self, other: Any) -> "Linear":
        if isinstance(other, Linear):
            return Linear(self.terms + other.terms, self.constant + other.constant)
        return Linear(self.terms, self.constant + other)

    def __mul__(self, factor: Any) -> "Linear":
        return Linear([(value * factor, column) for value, column in self.terms], self.constant * factor)

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Any) -> "Linear":
        return self.__add__(other * -1.0)

    def __rsub__(self, other: Any) -> "Linear":
        return self.__mul__(-1.0).__add__(other)

    def __le__(self, other: Any) -> "_Relation":
        return _Relation(self - other, -np.inf, 0.0)

    def __ge__(self, other: Any) -> "_Relation":
        return _Relation(self - other, 0.0, np.inf)

    def __eq__(self, other: Any) -> "_Relation":  # type: ignore[override]
        return _Relation(self - other, 0.0, 0.0)


class _Relation(NamedTuple):
    body: Linear
    low: float
    high: float


class _Family:
    def __init__(self, *sets: Sequence[int]) -> None:
        self.indices = np.ix_(*(np.asarray(each, dtype=np.int64) for each in sets))
        self.shape = tuple(map(len, sets))
        self.places: Ints = np.arange(int(np.prod(self.shape))).reshape(self.shape)
        """Its columns or its rows."""

    def spread(self, values: Any) -> Any:
        """Broadcast `values` over all the indices, and flatten them."""
        return np.full(self.shape, values).ravel()


class Var(_Family):
    """A family of variables. The values of each index set must rise."""

    def __init__(self, *sets: Sequence[int], bounds: Callable[..., Any], domain: str | None = None) -> None:
        super().__init__(*sets)
        self.bounds = bounds(None, *self.indices)
        self.is_binary = domain == Binary

    def __getitem__(self, key: Any) -> Linear:
        keys = key if isinstance(key, tuple) else (key,)
        at = tuple(known.ravel().searchsorted(each) for known, each in zip(self.indices, keys, strict=True))
        return Linear([(1.0, self.places[at])])


class Constraint(_Family):
    """A family of constraints."""

    def __init__(self, *sets: Sequence[int], rule: Callable[..., Any] | None = None, expr: Any = None) -> None:
        super().__init__(*sets)
        self.rule = rule or (lambda _: expr)


class Expression(_Family):
    """A family of expressions, which is evaluated wherever it is used."""

    model: "ConcreteModel"

    def __init__(self, *sets: Sequence[int], rule: Callable[..., Linear]) -> None:
        super().__init__(*sets)
        self.rule = rule

    def __getitem__(self, key: Any) -> Linear:
        return self.rule(self.model, *(key if isinstance(key, tuple) else (key,)))

    def values(self) -> list[Linear]:
        """Return the expressions for `quicksum`, already added up into one."""
        each = self[self.indices]
        terms = [(self.spread(value), self.spread(column)) for value, column in each.terms]
        return [Linear(terms, self.spread(each.constant).sum())]


def quicksum(parts: Iterable[Linear]) -> Linear:
    """Add up single expressions."""
    parts = list(parts)
    values, columns = zip(*(term for part in parts for term in part.terms), strict=True)
    return Linear([(np.hstack(values), np.hstack(columns))], sum(part.constant for part in parts))


class Objective(NamedTuple):
    """The expression to minimise."""

    expr: Linear


@dataclass(frozen=True, eq=False)
class Programme:
    """A linear programme: minimise cost @ x + offset, with x and matrix @ x between their bounds."""

    cost: Floats
    offset: float
    low: Floats
    high: Floats
    binary: Flags
    matrix: Any
    row_low: Floats
    row_high: Floats
    places: dict[str, Ints]
    """The columns of each variable, and the rows of each constraint."""


class ConcreteModel:
    """A model that numbers the columns and the rows of each part as it is added."""

    objective: Objective

    def __setattr__(self, name: str, part: Any) -> None:
        if isinstance(part, Expression):
            part.model = self
        elif isinstance(part, Var | Constraint):
            part.places += sum(each.places.size for each in self._all(type(part)))
        super().__setattr__(name, part)

    add_component = __setattr__

    def _all(self, kind: type) -> list[Any]:
        return [part for part in vars(self).values() if type(part) is kind]

    def programme(self) -> Programme:
        """Evaluate all the rules, and return the matrices. The model is empty afterwards."""
        variables = self._all(Var)
        entries = []
        row_bounds = []
        for each in self._all(Constraint):
            body, *bounds = each.rule(self, *each.indices)
            row_bounds.append([each.spread(bound - body.constant) for bound in bounds])
            for value, column in body.terms:
                shape = each.shape or np.shape(column)
                entries.append([np.full(shape, part).ravel() for part in (value, each.places, column)])
        low, high = np.hstack([[each.spread(bound) for bound in each.bounds] for each in variables], dtype=float)
        row_low, row_high = np.hstack(row_bounds)
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        matrix = sparse.csc_array((values, (rows, columns)), shape=(len(row_low), len(low)))
        matrix.eliminate_zeros()
        total = quicksum([self.objective.expr])
        ((prices, priced),) = total.terms
        cost = np.bincount(priced, prices, len(low)).astype(np.float64)
        binary = [each.spread(each.is_binary) for each in variables]
        places = {name: part.places for name, part in vars(self).items() if isinstance(part, Var | Constraint)}
        vars(self).clear()  # Its expressions point back at it, which would keep their arrays until a collection.
        return Programme(cost, total.constant, low, high, np.hstack(binary), matrix, row_low, row_high, places)
