"""A subsystem's formulas as a list of arithmetic steps, so that compiled code can follow any of them as data.

The model is run once with placeholders for its free rates, and every operation on them is recorded.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from arap_verify.problem.maths import NUMPY, Value
from arap_verify.problem.options import Option, SubsystemModel

FAILURE_RATE, REPAIR_RATE = 0, 1
"""Where the rates stand among the values."""


class Operation(IntEnum):
    ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, EXP, EXPM1, LOG, SQRT, TAN, POISSON_TAIL = range(11)


class Step(NamedTuple):
    """``values[result] = operation(values[first], values[second])``."""

    operation: Operation
    first: int
    second: int
    result: int


def _binary(operation: Operation, reflected: bool = False) -> Callable[[Placeholder, Value], Placeholder]:
    def method(self: Placeholder, other: Value) -> Placeholder:
        return Placeholder(operation, *((other, self) if reflected else (self, other)))

    return method


class Placeholder:
    """A value that depends on a free rate. With no ``operation`` it is the rate whose place is ``first``."""

    __array_ufunc__ = None  # so that NumPy's scalars leave arithmetic with it to the methods below

    def __init__(self, operation: Operation | None, first: Value, second: Value = 0.0) -> None:
        self.operation, self.first, self.second = operation, first, second

    __add__, __radd__ = _binary(Operation.ADD), _binary(Operation.ADD, True)
    __sub__, __rsub__ = _binary(Operation.SUBTRACT), _binary(Operation.SUBTRACT, True)
    __mul__, __rmul__ = _binary(Operation.MULTIPLY), _binary(Operation.MULTIPLY, True)
    __truediv__, __rtruediv__ = _binary(Operation.DIVIDE), _binary(Operation.DIVIDE, True)

    def __neg__(self) -> Placeholder:
        return Placeholder(Operation.SUBTRACT, 0.0, self)


def _function(operation: Operation, name: str) -> Callable[..., Value]:
    def method(self: object, *operands: Value) -> Value:
        if any(isinstance(operand, Placeholder) for operand in operands):
            return Placeholder(operation, *operands)
        return getattr(NUMPY, name)(*operands)

    return method


class _RecordingMaths:
    exp, expm1 = _function(Operation.EXP, "exp"), _function(Operation.EXPM1, "expm1")
    log, sqrt = _function(Operation.LOG, "log"), _function(Operation.SQRT, "sqrt")
    tan, power = _function(Operation.TAN, "tan"), _function(Operation.POWER, "power")
    poisson_tail = _function(Operation.POISSON_TAIL, "poisson_tail")


class StepRecorder:
    """The steps of any number of options, over one list of values: the two rates, constants, and room for results."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.values = [0.0, 0.0]

    def record(self, model: SubsystemModel, option: Option) -> list[int]:
        """Add the option's steps, and return where its chance of being down and its uses will stand among the values.

        An option with no free rate needs no step.
        """
        rates = Placeholder(None, FAILURE_RATE), Placeholder(None, REPAIR_RATE)
        maths = _RecordingMaths()
        results = [model.down(option, *rates, maths), *model.use(option, *rates, maths)]
        places: dict[object, int] = {rate: rate.first for rate in rates}
        pending = list(results)
        while pending:  # a loop, since a long queue of repairs nests deeper than Python recurses
            value = pending.pop()
            if value in places:
                continue
            if not isinstance(value, Placeholder):
                places[value] = self._new_value(value)
            elif missing := [operand for operand in (value.first, value.second) if operand not in places]:
                pending += [value, *missing]
            else:
                assert value.operation is not None
                work = (value.operation, places[value.first], places[value.second])
                if work not in places:  # the chance of being down and the uses share some of their steps
                    places[work] = self._new_value(0.0)
                    self.steps.append(Step(*work, places[work]))
                places[value] = places[work]
        return [places[result] for result in results]

    def constants(self, numbers: list[float]) -> list[int]:
        """Add these values, and return their places."""
        return [self._new_value(number) for number in numbers]

    def _new_value(self, value: float) -> int:
        self.values.append(float(value))
        return len(self.values) - 1
