"""Arithmetic on keys, for `derived` and `exclude`. A formula is parsed and checked once, and never passed to `eval`."""

import ast
import inspect
import math
import operator
import re
from collections.abc import Callable
from numbers import Real
from typing import Any

from sim.checks import InputError, suggest
from studies.common.labels import as_data, label

Lookup = Callable[[str], Any]  # from a key to its value in one cell


class UnknownKey(InputError):
    """A formula or a pattern names a key that the cell does not have."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def _power(base: float, exponent: float) -> float:
    """Raise to a power, but refuse 9 ** 9 ** 9, which would take hours, and the root of a negative number."""
    approximation = math.pow(base, exponent)
    return base**exponent if isinstance(base, int) and isinstance(exponent, int) else approximation


_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: _power,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_COMPARISONS: dict[type, Callable[..., Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": abs,
    "min": min,
    "max": max,
    "round": round,
    "int": int,
    "float": float,
    "floor": math.floor,
    "ceil": math.ceil,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "log2": math.log2,
    "log10": math.log10,
    "sin": math.sin,
    "cos": math.cos,
}
_CONSTANTS = {"pi": math.pi, "true": True, "false": False, "null": None}
_STRUCTURE = (ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.Call, ast.List, ast.Not, ast.And, ast.Or)
_OPERANDS = (ast.Constant, ast.Name, ast.Attribute, ast.Load)
_LAMBDA = "_key_lambda"  # `lambda` is a common name in statistics, and a reserved word in Python


class Formula:
    """A value that is computed from the keys of a cell.

    Parameters
    ----------
    given
        The text of an expression, a function whose parameters are keys, or a constant.
    where
        Its place, such as "study/size.yaml: derived.trends", with which every error begins.
    """

    def __init__(self, given: Any, where: str) -> None:
        self.given = given
        self.where = where
        self._tree = self._parse(given) if isinstance(given, str) else None

    @property
    def keys(self) -> list[str]:
        """The keys that it may read."""
        if self._tree is not None:
            return _keys_in(self._tree)
        if callable(self.given):
            return list(inspect.signature(self.given).parameters)
        return []

    def value(self, lookup: Lookup) -> Any:
        """Compute the value in one cell. An error names the keys that were read, with their values."""
        used: dict[str, Any] = {}

        def recording_lookup(key: str) -> Any:
            used[key] = lookup(key)
            return used[key]

        try:
            if self._tree is not None:
                return _tidied(_evaluate(self._tree, recording_lookup))
            if callable(self.given):
                return self._call(recording_lookup)
            return self.given
        except UnknownKey as error:
            raise UnknownKey(error.key, f"{self.where}: {error}") from None
        except InputError:
            raise
        except Exception as error:  # a user's function may raise anything
            cell = ", ".join(f"{key}={label(value)}" for key, value in used.items())
            place = f" for {cell}" if cell else ""
            raise InputError(f"{self.where}: {label(self.given)} cannot be computed{place} ({error}).") from None

    def _call(self, lookup: Lookup) -> Any:
        """Call the user's function with the keys that its parameters name. One with a default may lack its key."""
        arguments = {}
        for name, parameter in inspect.signature(self.given).parameters.items():
            if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
                continue
            try:
                arguments[name] = lookup(name)
            except UnknownKey:
                if parameter.default is parameter.empty:
                    raise
        result = self.given(**arguments)
        return as_data(result) if isinstance(result, Real) else result

    def _parse(self, text: str) -> ast.expr:
        """Parse an expression, in which `${n}` means n, and refuse all that is no arithmetic."""
        source = re.sub(r"\$\{([\w.]+)\}", r"\1", text.strip())
        try:
            tree = ast.parse(re.sub(r"\blambda\b", _LAMBDA, source), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise InputError(f"{self.where}: `{text}` is no formula. Write one such as 2 * n + 1.") from None
        for node in ast.walk(tree):
            if fault := _fault(node):
                raise InputError(f"{self.where}: `{text}` cannot be used. {fault}")
        return tree


def _fault(node: ast.AST) -> str:
    """Say what is wrong with one node of an expression, or nothing."""
    if isinstance(node, ast.BitXor):
        return "Write a power with **."
    if isinstance(node, ast.Call) and ast.unparse(node.func) not in _FUNCTIONS:
        return f"There is no function {ast.unparse(node.func)}. {suggest(ast.unparse(node.func), _FUNCTIONS)}"
    is_allowed = isinstance(node, _STRUCTURE + _OPERANDS) or type(node) in _ARITHMETIC | _COMPARISONS
    is_attribute_of_a_value = isinstance(node, ast.Attribute) and not isinstance(node.value, ast.Name | ast.Attribute)
    if not is_allowed or is_attribute_of_a_value:
        return "A formula has keys, numbers, + - * / // % **, comparisons, `a if b else c`, and functions such as sqrt."
    return ""


def _key(node: ast.AST) -> str:
    """Return the key that a name in an expression stands for, such as `n` or `process.c`."""
    return ast.unparse(node).replace(_LAMBDA, "lambda")


def _keys_in(node: ast.AST) -> list[str]:
    """List the keys in an expression. The name of a function is none."""
    if isinstance(node, ast.Name | ast.Attribute):
        return [_key(node)]
    members = node.args if isinstance(node, ast.Call) else ast.iter_child_nodes(node)
    return [key for member in members for key in _keys_in(member)]


def _evaluate(node: ast.expr, lookup: Lookup) -> Any:
    """Compute an expression that has been checked."""
    match node:
        case ast.Constant(value):
            return value
        case ast.Name() | ast.Attribute():
            return _value_of_name(_key(node), lookup)
        case ast.List(members):
            return [_tidied(_evaluate(member, lookup)) for member in members]
        case ast.UnaryOp(ast.Not(), operand):
            return not _evaluate(operand, lookup)
        case ast.UnaryOp(sign, operand):
            return _ARITHMETIC[type(sign)](_number(operand, lookup))
        case ast.BinOp(left, operation, right):
            return _ARITHMETIC[type(operation)](_number(left, lookup), _number(right, lookup))
        case ast.BoolOp(operation, conditions):
            combine = all if isinstance(operation, ast.And) else any
            return combine(_evaluate(condition, lookup) for condition in conditions)
        case ast.Compare(first, comparisons, others):
            values = [_tidied(_evaluate(operand, lookup)) for operand in (first, *others)]
            steps = zip(comparisons, values, values[1:], strict=False)
            return all(_COMPARISONS[type(comparison)](left, right) for comparison, left, right in steps)
        case ast.IfExp(condition, if_true, if_false):
            branch = if_true if _evaluate(condition, lookup) else if_false
            return _evaluate(branch, lookup)
        case ast.Call(function, arguments):
            numbers = [_tidied(_number(argument, lookup)) for argument in arguments]
            return _FUNCTIONS[ast.unparse(function)](*numbers)
    raise AssertionError("A formula was checked when it was parsed.")


def _value_of_name(name: str, lookup: Lookup) -> Any:
    """Look a name up as a key, and only then as a constant such as pi."""
    try:
        return lookup(name)
    except UnknownKey:
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        raise


def _number(node: ast.expr, lookup: Lookup) -> Any:
    value = _evaluate(node, lookup)
    if not isinstance(value, Real):
        raise ValueError(f"{label(value)} is no number")
    return value


def _tidied(value: Any) -> Any:
    """Remove the rounding error of binary fractions, so that 0.1 + 0.2 is 0.3, and 1000 ** (1 / 3) the integer 10."""
    if not isinstance(value, float):
        return value
    if not math.isfinite(value):
        raise ValueError("the result is not finite")
    rounded = float(f"{value:.12g}")
    if math.isclose(rounded, value, rel_tol=1e-15):
        value = rounded
    if value.is_integer() and abs(value) < 2**53:  # from there on every float is a whole number
        return int(value)
    return float(value)
