"""The ``mfdp`` command."""

from __future__ import annotations

import argparse
import importlib.util
import os
import re
import sys
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from mfdp_widget import flags
from mfdp_widget.analysis.options import check_gamma
from mfdp_widget.display.promise import Promise
from mfdp_widget.errors import InputError, MFDPWarning
from mfdp_widget.export import notebooks
from mfdp_widget.export.findings import Findings
from mfdp_widget.export.records.record import last_call
from mfdp_widget.export.state import State
from mfdp_widget.export.writing import as_file, as_path, refuse_to_overwrite, write_atomically
from mfdp_widget.facade import unwrap
from mfdp_widget.fitting import analyze
from mfdp_widget.inputs.annotations.shown import RowDisplay
from mfdp_widget.inputs.loading import from_file
from mfdp_widget.version import __version__

# As a shell reports them: 128 and the signal's number.
_INTERRUPTED, _PIPE_CLOSED = 130, 141
_SERVER_FLAGS = ("ip", "port")
# "Choose with p=5 or p=6" is for Python. Here they are flags.
_CHOICE = re.compile(rf"(?<!\S)({'|'.join(flags.READING)}|by|where|tested|allow)=")
_LIST = re.compile(r"(?<!\S)p=\[(.*)\]")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status: 0, 1 for bad input, 2 for bad flags."""
    try:
        given, rest = flags.parse(_parser(), list(sys.argv[1:] if argv is None else argv))
        # Jupyter's own settings, such as --ServerApp.token=..., go to the server.
        given.server = [word for word in rest if given.run is _lab and _is_for_server(word)]
        if unknown := [word for word in rest if word not in given.server]:
            raise flags.UsageError(f"Not understood: {' '.join(unknown)}. See mfdp --help.")
        with warnings.catch_warnings():
            warnings.simplefilter("default", MFDPWarning)
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            given.run(given)
    except BrokenPipeError:
        # Python flushes once more on exit, and would complain of the same pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except KeyboardInterrupt:
        return _INTERRUPTED
    except (InputError, OSError, MemoryError) as error:
        _say(f"error: {_describe(error)}")
        return 2 if isinstance(error, flags.UsageError) else 1
    return 0


def _parser() -> flags.Parser:
    parser = flags.Parser(
        prog="mfdp",
        description=f"Bounds on the false discovery proportion, with {Promise().level}.",
    )
    parser.add_argument("--version", action="version", version=f"mfdp-widget {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, run: object, text: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=f"{text.capitalize()}.")
        sub.set_defaults(run=run)
        return sub

    lab = command("lab", _lab, "open a notebook for a file, or the quickstart")
    lab.add_argument("file", nargs="?", default=None, metavar="FILE", help="a results table")
    lab.add_argument("--no-browser", action="store_true", help="only print the address")
    for name in _SERVER_FLAGS:
        lab.add_argument(f"--{name}", help=f"the {name} that JupyterLab listens on")
    flags.add_explorer_flags(lab)
    flags.add_data_flags(lab)

    report = command("report", _report, "write a one-file report in which the markers drag")
    report.add_argument("file", metavar="FILE", help="a results table, or - for standard input")
    report.add_argument(
        "-o", "--output", required=True, metavar="HTML", help="- for standard output"
    )
    report.add_argument("--title", help="the page's heading; by default the name of FILE")
    flags.add_explorer_flags(report)
    flags.add_data_flags(report)

    adjust = command("adjust", _adjust, "write the table again, with its adjusted p-values")
    adjust.add_argument(
        "file", nargs="?", default="-", metavar="FILE", help="a results table; - is standard input"
    )
    adjust.add_argument("-o", "--output", default="-", help="by default standard output")
    adjust.add_argument("--gamma", type=float, help="also say which rows this target FDP rejects")
    flags.add_data_flags(adjust)

    for name, whose in {"guides": "the guides'", "workshop": "the workshop's"}.items():
        copy = command(name, partial(_copy, name), f"copy {whose} notebooks, overwriting nothing")
        copy.add_argument("folder", metavar="DIR", help="where to; it is made if need be")
    return parser


def _lab(given: argparse.Namespace) -> None:
    if importlib.util.find_spec("jupyterlab") is None:
        raise InputError(
            f"JupyterLab is not installed here. Run: {sys.executable} -m pip install jupyterlab"
        )
    options = flags.options_in(given, flags.READING, flags.FITTING, flags.CHOOSING)
    if given.file is None or given.file.endswith(".ipynb"):
        if options:
            raise flags.UsageError("These options need a results table. See mfdp lab --help.")
        path, is_new = notebooks.quickstart() if given.file is None else (Path(given.file), False)
        path.stat()
    else:
        path, is_new = notebooks.for_table(given.file, lambda: _tried(given.file, options))
    unused = ", so the options given are not used" if options else ""
    _say(f"wrote {path}" if is_new else f"opening {path} as you left it{unused}")

    arguments = [f"--{name}={getattr(given, name)}" for name in _SERVER_FLAGS if name in given]
    arguments += ["--no-browser"] * ("no_browser" in given) + given.server
    if os.name == "posix" and os.geteuid() == 0:  # As in a container.
        arguments.append("--allow-root")
    # Use this environment's kernel, even if the user has one of the same name.
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    importlib.import_module("jupyterlab.labapp").main([str(path.absolute()), *arguments])


def _tried(file: str, options: dict[str, Any]) -> dict[str, Any]:
    """Report a bad table or option now, and not from inside a notebook that is then kept."""
    from mfdp_widget.widget.explorer.opening import prepare

    start = prepare(file, options | {"record": None}, {}, selection_is_text=True)
    return options | ({"selection": list(start.state.selected)} if "selection" in options else {})


def _report(given: argparse.Namespace) -> None:
    from mfdp_widget.widget.explorer.opening import prepare, report_of

    fitting, choices = (flags.options_in(given, each) for each in (flags.FITTING, flags.CHOOSING))
    _check_streams(given, *(choices[name] for name in ("record", "sets") if name in choices))
    # The record is only read, and a flag that is left out does not count as retuning.
    flagged = list(fitting)
    if (path := choices.get("record")) is not None:
        fitting = last_call(path) | fitting
    reading = flags.options_in(given, flags.READING)
    if given.file == "-":
        data, name = from_file(sys.stdin.buffer, **reading), "standard input"
    else:
        data, name, fitting = given.file, Path(given.file).name, fitting | reading
    start = prepare(data, fitting | choices, {}, selection_is_text=True, spelled_out=flagged)
    overridden = [f"--{flag}" for flag in ("gamma", "thresholds", "selection") if flag in choices]
    if overridden and start.record and start.record.stored:
        _say(f"note: the record overrides {', '.join(overridden)}")
    title = getattr(given, "title", f"False discovery report: {name}")
    _write(given.output, "report", [report_of(start, title)])


def _adjust(given: argparse.Namespace) -> None:
    from mfdp_widget.export.adjusted_file import WithAdjusted  # It loads pandas.

    _check_streams(given)
    gamma = check_gamma(given.gamma) if "gamma" in given else None
    source = sys.stdin.buffer if given.file == "-" else given.file
    rows = from_file(source, as_typed=True, **flags.options_in(given, flags.READING))
    if rows.grid:
        raise InputError("An image is no table to write again. Use mfdp report, or mfdp lab.")
    analysis = analyze(rows, **flags.options_in(given, flags.FITTING))
    fit = unwrap(analysis)
    findings = Findings(fit, State(0.0 if gamma is None else gamma), RowDisplay(fit.dataset))
    output = WithAdjusted(findings, Path(given.output), decide=gamma is not None)
    _write(given.output, "adjusted table", output.chunks())

    if columns := rows.table.taken:
        _say(f"took {columns}")
    for diagnostic in analysis.diagnostics:
        if diagnostic.level == "note":
            _say(f"note: {_with_flags(diagnostic.message)}")
    if output.defused:
        _say(f"note: {output.defused:,} cells that a spreadsheet would compute now begin with '")


def _copy(which: str, given: argparse.Namespace) -> None:
    folder = as_path(given.folder, "DIR")
    copied, kept = notebooks.copy_shipped(which, folder)
    for name in kept:
        _say(f"kept your {name}")
    _say(f"copied {len(copied)} file{'s' * (len(copied) != 1)} to {given.folder}")


def _check_streams(given: argparse.Namespace, *other_inputs: str) -> None:
    """Refuse to wait on a keyboard, or to write over an input by any of its names."""
    if given.file == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise flags.UsageError("Name a FILE, or pipe a table in.")
    for source in (given.file, *other_inputs):
        with suppress(OSError):  # What does not exist is not overwritten.
            read = os.fstat(sys.stdin.fileno()) if source == "-" else as_path(source).stat()
            to_stdout = given.output == "-"
            written = os.fstat(sys.stdout.fileno()) if to_stdout else as_path(given.output).stat()
            if os.path.samestat(read, written) and read.st_size:
                raise InputError("The output would overwrite an input. Give it another name.")


def _write(output: str, kind: str, chunks: Iterable[bytes]) -> None:
    if output != "-":
        refuse_to_overwrite(target := as_file(output, "--output"), kind)
        write_atomically(target, chunks)
        return
    sys.stdout.buffer.writelines(chunks)
    sys.stdout.buffer.flush()


def _is_for_server(word: str) -> bool:
    return bool(re.fullmatch(r"--allow-root|--[A-Z]\w*\.\w+=.*|--notebook-dir=.+", word))


def _describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "There is not enough memory for this table."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return _with_flags(str(error))


def _with_flags(message: str) -> str:
    message = _LIST.sub(lambda found: "--p " + re.sub(r"(?<=['\"\d]), ", " ", found[1]), message)
    return _CHOICE.sub(lambda found: f"--{found[1]} ", message).replace("  ", " ")


def _say(message: str) -> None:
    """Write one line to standard error, which keeps standard output for the result."""
    print("mfdp:", *(line.strip() for line in message.splitlines()), file=sys.stderr)
