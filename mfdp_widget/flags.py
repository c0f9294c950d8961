"""The options of `analyze` and `explore` as flags, for the command line and the notebook magic."""

import argparse
from contextlib import suppress
from functools import partial
from typing import Any, NoReturn

from mfdp_widget.errors import InputError

READING = ("p", "ids", "effect", "scale", "sheet", "df", "mask")
FITTING = (
    *("c", "t_range", "improved", "permutations", "weight", "shape"),
    *("method", "confidence", "tested", "null", "by", "where", "allow"),
)
_ONE_OR_SEVERAL = ("p", "ids", "effect")
CHOOSING = ("gamma", "thresholds", "selection", "sets", "record", "label", "x")


class UsageError(InputError):
    """The flags themselves are wrong."""


class Parser(argparse.ArgumentParser):
    """Raises where argparse would print its usage and exit. A flag left out sets nothing."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, argument_default=argparse.SUPPRESS, **options)

    def error(self, message: str) -> NoReturn:
        """Raise `UsageError`."""
        raise UsageError(f"{message[0].upper()}{message[1:]}. See {self.prog} --help.")


def add_data_flags(parser: argparse.ArgumentParser, *, variables: bool = False) -> None:
    """Add the options of `analyze`. With `variables`, those that name a variable are added too."""
    add = parser.add_argument_group("columns, by name or position; found if left out").add_argument
    several = partial(add, type=_name_or_position, metavar="COLUMN", nargs="+")
    several("--p", help="the raw p-values; or several columns, one for each contrast")
    several("--ids", help="the identifiers; or a column for each contrast")
    several("--effect", help="the effect sizes; or a column for each contrast")
    add("--by", type=_name_or_position, metavar="COLUMN", help="the contrast of each row")
    add("--scale", help="raw, log10 or -log10: how the p-values are written; or z or t")
    add("--df", type=float, help="the degrees of freedom of --scale t")
    add("--mask", metavar="IMAGE", help="the voxels of an image to test")
    add("--sheet", type=_name_or_position, help="the sheet of a workbook")

    add = parser.add_argument_group("settings, to fix before seeing the data").add_argument
    add(
        "--method",
        help=f"mirror, pooled{', resampling' * variables} or simes; by default, by the data",
    )
    add(
        "--confidence",
        type=float,
        help="0.5 (default), or any other level, which the mirror and pooled cannot give",
    )
    add(
        "--where",
        metavar="RULE",
        help="the rows to test, as in 'baseMean >= 10'"
        + ("; or the name of a mask" if variables else ""),
    )
    add("--tested", type=int, metavar="N", help="how many tests were run, if the file lacks some")
    add("--allow", action="append", metavar="CODE", help="a refusal to go past; it can be repeated")
    add("--c", type=float, help="the envelope's offset; by default 1/(2m)")
    add(
        "--t-range",
        type=float,
        nargs=2,
        metavar=("S1", "S2"),
        help="the thresholds covered; by default 0 0.1",
    )
    add("--improved", action=argparse.BooleanOptionalAction, help="the improved envelope (default)")
    add("--permutations", type=int, metavar="N", help="how many gave these p-values")
    add("--weight", help="1, x or x^2" + (", or the name of a function" if variables else ""))
    if variables:
        add("--shape", metavar="FUNCTION", help="the name of a non-decreasing function")
        add("--null", metavar="COPIES", help="the name of an array of null copies")


def add_explorer_flags(parser: argparse.ArgumentParser, *, variables: bool = False) -> None:
    """Add the options that `explore` has beyond those of `analyze`."""
    add = parser.add_argument_group("choices, which may follow a look at the data").add_argument
    or_variable = ", or the name of a variable" if variables else ""
    add("--gamma", type=float, help="the target FDP; by default 0.05")
    add("--thresholds", type=float, nargs="*", metavar="T", help="the threshold markers")
    add("--selection", nargs="+", metavar="ID", help=f"the ids to select{or_variable}")
    add("--sets", metavar="GMT", help=f"a GMT file of named sets, or an atlas' image{or_variable}")
    add("--label", type=_name_or_position, metavar="COLUMN", help="the names to show, as symbols")
    add("--x", type=_name_or_position, metavar="COLUMN", help="the volcano's x axis")
    add("--record", metavar="JSON", help="the file that keeps the explorer's state")


def parse(parser: Parser, words: list[str]) -> tuple[argparse.Namespace, list[str]]:
    """Return the flags, and the words that are not understood.

    A flag for columns takes one, so that the data may follow it. Only if that leaves words over
    does it take several.
    """
    given, rest = parser.parse_known_args(_joined(words, [f"--{n}" for n in _ONE_OR_SEVERAL]))
    if any(not word.startswith("--") for word in rest):
        with suppress(UsageError):
            return parser.parse_known_args(_joined(words, []))
    return given, rest


def _joined(words: list[str], take_one: list[str]) -> list[str]:
    """Join these flags to their value. argparse would also take ``-log10`` for a flag."""
    result: list[str] = []
    for word in words:
        flag = result[-1] if result else ""
        is_logarithm = flag in ("--scale", "--p") and word.lower().startswith("-log")
        # argparse takes a word with a space in it for a value by itself.
        if (is_logarithm and " " not in word) or (flag in take_one and not word.startswith("--")):
            result[-1] += f"={word}"
        else:
            result.append(word)
    return result


def options_in(flags: argparse.Namespace, *groups: tuple[str, ...]) -> dict[str, Any]:
    """Return those of the named options that were given."""
    given = {name: getattr(flags, name) for group in groups for name in group if name in flags}
    given |= {n: given[n][0] for n in _ONE_OR_SEVERAL if len(given.get(n, ())) == 1}
    return given | {"t_range": tuple(given["t_range"])} if "t_range" in given else given


def _name_or_position(text: str) -> str | int:
    return int(text) if text.isascii() and text.removeprefix("-").isdigit() else text
