"""Lists all that a program can name: functions, classes, members, traits and flags."""

import inspect
import io
import re
from contextlib import redirect_stdout

import dask.array as da
from anywidget import AnyWidget
from ipywidgets import DOMWidget

import mfdp_widget as mfdp
from tests.released.commands import loaded_magic, run_command

# No doc shows a call of these classes.
NOT_CONSTRUCTED = ("Analysis", "Explorer", "Selection", "compare.Comparator")


def describe():
    """Return each name with its signature, or with a few words that say what it is."""
    names = {
        prefix + name: getattr(module, name)
        for prefix, module in (("", mfdp), ("compare.", mfdp.compare), ("simulate.", mfdp.simulate))
        for name in module.__all__
    }
    found = {"__version__": type(mfdp.__version__).__name__}
    for name, value in names.items():
        is_error = inspect.isclass(value) and issubclass(value, Exception)
        is_called = callable(value) and not is_error and name not in NOT_CONSTRUCTED
        found[name] = signature(value) if is_called else "name"

    classes = {name: value for name, value in names.items() if inspect.isclass(value)}
    classes |= {cls.__name__: cls for cls in (ValueError, UserWarning, tuple, DOMWidget, AnyWidget)}
    for name, value in instances().items():
        found |= {f"{name}.{member}": kind for member, kind in members(value)}
        bases = [base for base, cls in classes.items() if isinstance(value, cls)]
        found |= {f"isinstance({name}, {base})": "true" for base in bases}

    for command, text in help_texts().items():
        found |= {f"{command} {flag}": values for flag, values in flags(text)}
    return found


def instances():
    table = mfdp.example("platelets")
    analysis, room = mfdp.analyze(table), mfdp.classroom()
    chunked = mfdp.analyze(da.from_array(table.pvalue.to_numpy()))
    table.to_csv("table.csv", index=False)
    hypotheses = mfdp.read("table.csv")
    return {
        "analyze()": analysis,
        "analyze().reject()": analysis.reject(0.05),
        "analyze(dask)": chunked,
        "analyze(dask).reject()": chunked.reject(0.05),
        "pointwise()": mfdp.pointwise(table, 0.01),
        "read()": hypotheses,
        "read().columns": hypotheses.columns,
        "explore()": mfdp.explore(analysis),
        "compare.simes()": mfdp.compare.simes(table),
        "compare.katsevich_ramdas()": mfdp.compare.katsevich_ramdas(table),
        "simulate.Scenario()": room.scenario,
        "simulate.Scenario().draw()": room.scenario.draw(0),
        "classroom()": room,
        "classroom().peeking": room.peeking,
        "classroom().tuning": room.tuning,
        "classroom().tally": room.tally,
        "classroom().reveal()": room.reveal(),
        "Diagnostic()": mfdp.Diagnostic("few", "note", ""),
        "InputError()": mfdp.InputError(),
        "MFDPWarning()": mfdp.MFDPWarning(),
    }


def members(value):
    foreign = [cls for cls in type(value).__mro__ if not cls.__module__.startswith("mfdp_widget")]
    inherited = {name for cls in foreign for name in dir(cls)} - {"close"}
    traits = value.traits() if isinstance(value, AnyWidget) else {}
    for name in dir(value):
        if name.startswith("_") or name in inherited:
            continue
        if name in traits:
            yield name, "read-only trait" if traits[name].read_only else "trait"
        else:
            # A property such as `up` may refuse for some data, and is there all the same.
            member = getattr(value, name, None)
            yield name, signature(member) if inspect.isroutine(member) else "attribute"


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


def help_texts():
    texts = {"mfdp": run_command("--help")}
    for command in re.findall(r"^ {4}(\w+)", texts["mfdp"], re.MULTILINE):
        texts[f"mfdp {command}"] = run_command(f"{command} --help")
    with loaded_magic() as magic, redirect_stdout(io.StringIO()) as printed:
        magic("--help")
    return texts | {"%mfdp": printed.getvalue()}


def flags(text):
    """Yield each flag with the values that it takes, and then what cannot be left out."""
    for entry in re.findall(r"^  (-\S+(?: \S+)*)", text, re.MULTILINE):
        spellings = entry.split(", ")
        values = spellings[-1].partition(" ")[2]
        for spelling in spellings:
            yield spelling.split()[0], anonymous(f"flag {values}")
    usage = text.partition("\n\n")[0].partition("mfdp")[2]
    while "[" in usage:
        usage = re.sub(r"\[[^][]*\]", "", usage)
    yield "requires", anonymous(" ".join(re.findall(r"-[-\w]+|[A-Z]\w*", usage)))


def anonymous(words):
    """What the help calls a value is not part of the interface."""
    return re.sub(r"\b[A-Z]\w*", "VALUE", words).strip()
