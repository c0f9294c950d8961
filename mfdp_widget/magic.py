"""The notebook extension: after ``%load_ext mfdp_widget``, ``%mfdp table`` opens an explorer."""

from __future__ import annotations

import argparse
import keyword
import os
import shlex
from collections.abc import Mapping
from contextlib import suppress
from functools import reduce
from typing import TYPE_CHECKING, Any

from mfdp_widget import flags
from mfdp_widget.errors import InputError

if TYPE_CHECKING:
    from mfdp_widget.widget.explorer.explorer import Explorer

_DESCRIPTION = """\
Open the explorer on a variable or a file, and return it.

    %mfdp results --gamma 0.1
    explorer = %mfdp "my results.csv" --p pvalue --record state.json

The options are those of mfdp_widget.explore. Write {name} for the value of a variable.
"""


def load_ipython_extension(ipython: Any) -> None:
    """Register ``%mfdp``. IPython calls this on ``%load_ext mfdp_widget``."""
    from IPython.core.error import UsageError

    parser = _parser()

    def mfdp(line: str, local_ns: Mapping[str, Any] | None = None) -> Explorer | None:
        try:
            words = _split(line)
            if "--help" in words or "-h" in words:
                print(parser.format_help())
                return None
            given, rest = flags.parse(parser, words)
            if rest:
                parser.error(f"unrecognized arguments: {' '.join(rest)}")
            return _open(given, {**ipython.user_ns, **(local_ns or {})})
        except flags.UsageError as error:
            raise UsageError(str(error)) from None

    mfdp.__doc__ = parser.format_help()
    mfdp.needs_local_scope = True  # type: ignore[attr-defined]
    ipython.register_magic_function(mfdp, "line", "mfdp")


def _parser() -> flags.Parser:
    parser = flags.Parser(
        prog="%mfdp",
        usage="%%mfdp DATA [options]",
        description=_DESCRIPTION,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        add_help=False,
    )
    parser.add_argument("data", metavar="DATA", help="a variable, its attribute, or a file")
    flags.add_explorer_flags(parser, variables=True)
    flags.add_data_flags(parser, variables=True)
    return parser


def _split(line: str) -> list[str]:
    """Split as a shell does, but leave the backslashes of a Windows path, and a # in a word."""
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.escape, lexer.commenters = True, "", ""
    words = []
    try:
        while not line[lexer.instream.tell() :].lstrip().startswith("#"):  # type: ignore[attr-defined]
            if (word := lexer.get_token()) is None:
                break
            words.append(word)
    except ValueError as error:
        raise flags.UsageError(f"{error} in {line!r}.") from None
    return words


def _open(given: argparse.Namespace, variables: Mapping[str, Any]) -> Explorer:
    from mfdp_widget.widget.explorer.explorer import Explorer
    from mfdp_widget.widget.explorer.opening import prepare

    options = flags.options_in(given, flags.READING, flags.FITTING, flags.CHOOSING)
    written = {"data": given.data}
    for name in ("shape", "weight"):
        # A variable x of the user's must not replace the weight "x".
        if callable(function := variables.get(options.get(name, ""))):
            written[name], options[name] = options[name], function
    for name in options.keys() & {"null", "mask"}:
        written[name], options[name] = options[name], _variable_or_file(options[name], variables)
    if options.get("where") in variables:
        written["where"], options["where"] = options["where"], variables[options["where"]]
    if "sets" in options:
        options["sets"] = _variable_or_file(options["sets"], variables)
    if len(ids := options.get("selection", [])) == 1 and ids[0] in variables:
        options["selection"] = variables[ids[0]]
        ids = []

    data = _variable_or_file(given.data, variables)
    return Explorer(prepare(data, options, written, selection_is_text=bool(ids)))


def _variable_or_file(word: str, variables: Mapping[str, Any]) -> Any:
    """Look a name up; nothing is evaluated. ``results.csv`` is the file, if there is one."""
    if word in variables:
        return variables[word]
    if os.path.exists(os.path.expanduser(word)):
        return word
    name, *attributes = word.split(".")
    if all(part.isidentifier() and not keyword.iskeyword(part) for part in attributes):
        with suppress(KeyError, AttributeError):
            return reduce(getattr, attributes, variables[name])
    raise InputError(f"There is neither a variable nor a file named {word!r}.")
