"""How the user wrote the arguments of `explore`, so that generated code can write them again.

To look a variable up by its value would find `table`, but not `table["p"]`.
"""

import ast
import builtins
import inspect
import linecache
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from types import FrameType, ModuleType
from typing import Any

import numpy as np

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.settings import Settings
from mfdp_widget.facade import unwrap
from mfdp_widget.inputs.contrasts.wide import as_list, names_columns
from mfdp_widget.inputs.values.numbers import is_pandas

# Calls that give the same data each time. Any other might draw random numbers.
_REPEATABLE = {
    *("example", "read", "analyze", "Hypotheses", "Path", "DataFrame", "Series", "from_array"),
    *("array", "asarray", "astype", "list", "to_list", "to_numpy", "tolist"),
    *("dropna", "head", "isin", "notna", "query", "reset_index", "set_index", "sort_values"),
    *("resample", "linear_model", "load", "startswith", "endswith", "contains"),
}


@dataclass(frozen=True)
class Origin:
    """Source text for the arguments of one call. It holds on to none of their values."""

    # By argument, with "data" for the first. None if there is no way to write the value.
    expressions: Mapping[str, str | None] = field(default_factory=dict)
    # As given, and made absolute at the time of the call.
    path: tuple[str, str] | None = None
    # The settings of the data, if that was an `Analysis`.
    fitted: Settings | None = None
    # The absolute paths of the files that the data's expression reads, as in pd.read_csv("a.csv").
    files: tuple[str, ...] = ()
    # The module that each name in the expressions stood for, if it stood for one.
    modules: Mapping[str, str] = field(default_factory=dict)

    def data(self) -> str | None:
        """Return the data's expression. A relative path stays so while it means the same file."""
        if self.path is None:
            return self.expressions.get("data")
        given, absolute = self.path
        return literal(given if _absolute(given) == absolute else absolute)


def trace(arguments: Mapping[str, Any], written: Mapping[str, str]) -> Origin:
    """Describe a call, given the source text of those arguments for which it is known."""
    data, listed = arguments["data"], as_list(arguments.get("p"))

    def lists_columns(name: str, value: Any) -> bool:
        return bool(listed) and (
            name == "p" or (name in ("ids", "effect") and names_columns(value, len(listed or ())))
        )

    expressions = {
        name: literal(value)
        if is_constant(value) or lists_columns(name, value)
        else written.get(name)
        for name, value in arguments.items()
        if value is not None
    }
    path = os.fsdecode(data) if isinstance(data, str | os.PathLike) else None
    return Origin(
        expressions,
        path=None if path is None else (path, _absolute(path)),
        fitted=unwrap(data).settings if isinstance(data, Analysis) else None,
        files=tuple(map(_absolute, _files_read(written.get("data", "")))),
    )


def modules_of(caller: FrameType | None) -> dict[str, str]:
    """Return the modules that the caller has imported, by the names that it gave them."""
    named = caller.f_globals.items() if caller else ()
    return {name: held.__name__ for name, held in named if type(held) is ModuleType}


def _files_read(expression: str) -> list[str]:
    with suppress(SyntaxError):  # What the magic gives may be a path.
        calls = (node for node in ast.walk(ast.parse(expression)) if isinstance(node, ast.Call))
        first = [
            call.args[0] for call in calls if call.args and _name(call.func).startswith("read")
        ]
        return [a.value for a in first if isinstance(a, ast.Constant) and isinstance(a.value, str)]
    return []


def as_written(arguments: Mapping[str, Any], caller: FrameType | None) -> dict[str, str]:
    """Return each argument's text in the caller's source, or else a variable that holds it."""
    if caller is None:
        return {}
    # Reading a function's locals would copy them, and so keep alive what it later deletes.
    in_function = caller.f_code.co_flags & inspect.CO_OPTIMIZED
    variables = {**caller.f_globals, **({} if in_function else caller.f_locals)}
    written = {
        argument: name
        for argument, value in arguments.items()
        for name, held in variables.items()
        if held is value and str(name).isidentifier() and not name.startswith("_")
    }
    if call := _running_call(caller):
        nodes = {keyword.arg: keyword.value for keyword in call.keywords if keyword.arg}
        nodes |= zip(["data"], call.args, strict=False)
        written |= {name: ast.unparse(node) for name, node in nodes.items() if _repeatable(node)}
    return written


def free_names(expression: str) -> set[str]:
    """Return the variables that an expression needs."""
    nodes = list(ast.walk(ast.parse(expression)))
    bound = {node.arg for node in nodes if isinstance(node, ast.arg)}
    return {node.id for node in nodes if isinstance(node, ast.Name)} - bound - set(dir(builtins))


def literal(value: Any) -> str:
    """Write text, a number, None, or a tuple or a list of them as Python, on one line."""
    if isinstance(value, np.generic):
        value = value.item()
    if (
        isinstance(value, list | np.ndarray)
        or is_pandas(value, "Index")
        or is_pandas(value, "Series")
    ):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, tuple):
        return f"({', '.join(map(literal, value))}{',' * (len(value) == 1)})"
    if not isinstance(value, str):
        return repr(value)
    text = str.__repr__(value)
    return text if '"' in value or "'" in value else f'"{text[1:-1]}"'


def is_constant(value: Any) -> bool:
    """Return whether it is a column's name or position, and not an array of values."""
    return isinstance(value, str | int | np.integer)


def _absolute(path: str) -> str:
    return os.path.abspath(os.path.expanduser(path))


def _running_call(frame: FrameType) -> ast.Call | None:
    """Return the call of `explore` that the frame is in, if its source is at hand."""
    first, last, start, end = inspect.getframeinfo(frame, 0).positions or (None,) * 4
    if first is None or last is None or start is None or end is None:
        return None
    source = linecache.getlines(frame.f_code.co_filename)
    lines = [line.encode() for line in source[first - 1 : last]]  # Columns count bytes.
    with suppress(IndexError, SyntaxError, ValueError):
        lines[-1] = lines[-1][:end]
        lines[0] = lines[0][start:]
        call = ast.parse(b"(" + b"".join(lines) + b")", mode="eval").body
        if isinstance(call, ast.Call) and _name(call.func) == "explore":
            return call
    return _only_call_of_size("".join(source), last - first, end - start)


def _only_call_of_size(source: str, lines: int, columns: int) -> ast.Call | None:
    """`marimo run` names the whole file, but gives places in a cell that it has cut out of it."""
    with suppress(SyntaxError, ValueError):
        calls = {
            ast.unparse(node): node
            for node in ast.walk(ast.parse(source))
            if isinstance(node, ast.Call) and _name(node.func) == "explore"
            if (node.end_lineno, node.end_col_offset)
            == (node.lineno + lines, node.col_offset + columns)
        }
        if len(calls) == 1:
            return calls.popitem()[1]
    return None


def _repeatable(node: ast.AST) -> bool:
    if isinstance(node, ast.Lambda):
        return True
    if isinstance(node, ast.Starred | ast.NamedExpr | ast.Await | ast.comprehension):
        return False
    if isinstance(node, ast.Name) and node.id.startswith("_"):  # IPython's are soon overwritten.
        return False
    if isinstance(node, ast.Call):
        name = _name(node.func)
        if name not in _REPEATABLE and not name.startswith("read_"):
            return False
    return all(map(_repeatable, ast.iter_child_nodes(node)))


def _name(function: ast.expr) -> str:
    return str(getattr(function, "attr", getattr(function, "id", "")))
