"""Plain Python, with no widget, that yields the statements on screen."""

import math
import os
from collections.abc import Iterable
from typing import Any

import numpy as np

from mfdp_widget.analysis import captions
from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.parts import SIGNS
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.engine.methods import MIRROR
from mfdp_widget.export.call_source import Origin, free_names, is_constant, literal
from mfdp_widget.export.findings import Findings
from mfdp_widget.export.records.record_format import unique_ids
from mfdp_widget.inputs.ids.text import plain_ids
from mfdp_widget.inputs.values.scales import Student
from mfdp_widget.inputs.where import GivenMask

_WIDTH = 88
_MOST_ROWS_WRITTEN_OUT = 1000
_READING_OPTIONS = ("p", "ids", "effect", "scale", "sheet", "df", "mask")


def code_text(findings: Findings, origin: Origin) -> str:
    """Return a script. Ids, paths and column names go into it only as literals."""
    script = _Script(findings.fit, origin, is_map=bool(findings.clusters))
    script.check_data()
    analysis, rejected, kept, selected = map(
        script.own, ("analysis", "rejected", "kept", "selected")
    )
    script.lines += ["", f"{rejected} = {analysis}.reject({findings.gamma!r})"]
    printed = [(f"gamma = {findings.gamma!r}:", rejected)]
    printed += [(f"p <= {t!r}:", f"{analysis}.at({t!r})") for t in findings.thresholds]
    script.lines += [f"{kept} = {{}}"] * bool(findings.kept)
    for each in findings.kept:
        printed.append(
            (f"{each.name}:", script.select(f"{kept}[{literal(each.name)}]", each.subset))
        )
    if findings.selected is not None:
        printed.append(("selection:", script.select(selected, findings.selected)))

    script.lines += ["", *(f"print({literal(label)}, {value})" for label, value in printed)]
    script.lines += _parts(script, findings, rejected)
    if findings.clusters:
        script.lines.append(f"print({analysis}.clusters({findings.gamma!r}).table.to_string())")
    fit, promise = findings.fit, findings.fit.promise
    # A fresh fit does not print its assumption, and cannot know that it was tuned after looking.
    script.lines += [
        f"print({literal(text)})"
        for text in (promise.basis, captions.rows_tested(fit), promise.caveat)
        if text
    ]
    return script.text()


def _parts(script: "_Script", findings: Findings, rejected: str) -> list[str]:
    """Return the lines for each contrast, its directions, and the overlaps."""
    rows = findings.fit.dataset
    if rows.contrasts is None:
        return []
    is_signed = script.has_effects and rows.direction.signs is not None
    name, every = script.own("name"), f"{script.own('analysis')}.contrasts"
    lines = ["", f"for {name} in {every}:", f'    print(f"{{{name}}}:", {rejected}.within({name}))']
    if is_signed:
        signed = [each.name for each in findings.tallies if each.by_direction]
        if len(signed) < len(rows.contrasts.names):
            lines.append(f"for {name} in {literal(signed)}:")
        lines += [
            f'    print(f"{{{name}}}, {way}:", {rejected}.within({name}).{way})' for way in SIGNS
        ]
    if rows.contrasts.has_ids and script.has_ids:
        way = findings.state.view.overlaps
        lines.append(
            f"print({rejected}{f'.{way}' * (is_signed and way in SIGNS)}.overlaps().to_string())"
        )
    return lines


class _Script:
    """Lines of code that begin by fitting `analysis`."""

    def __init__(self, fit: Fit, origin: Origin, *, is_map: bool) -> None:
        self._fit = fit
        self._origin, self._is_map = origin, is_map
        self._uses_numpy = self._has_values = self._is_given = False
        self._needed: set[str] = set()
        self._to_set: list[str] = []
        self.has_ids = self.has_effects = True
        self.lines: list[str] = []

        data = origin.data()
        if data is not None and origin.fitted == fit.settings:
            # Given the very analysis, the script need not spare its name.
            self._needed |= free_names(data)
            self._is_given = data == "analysis"
            self.lines.append(f"{self.own('analysis')} = {data}")
            return
        known = data is not None and origin.fitted is None
        arguments = [self._users(data), *self._reading()] if data and known else self._unnamed()
        settings = fit.settings.arguments()
        if fit.settings.method is MIRROR and not fit.asked.is_default:
            settings["method"] = MIRROR.key
        if self._has_values:  # They are written as missing where they are left out.
            settings.pop("where", None)
        arguments += self._by() + [self._setting(*item) for item in settings.items()]
        arguments += self._copies()
        start = f"{self.own('analysis')} = mfdp.analyze("
        line = f"{start}{', '.join(arguments)})"
        if len(line) > _WIDTH:
            line = "\n".join([start, *(f"    {a}," for a in arguments), ")"])
        self.lines.append(line)

    def own(self, name: str) -> str:
        """Return a name for a variable of the script, which overwrites none that it takes."""
        while name in self._needed and not (self._is_given and name == "analysis"):
            name += "_"
        return name

    def check_data(self) -> None:
        """Add a check, since a variable or a file may hold other data when the script runs."""
        fit = self._fit
        if self._has_values:
            return
        analysis, sums = self.own("analysis"), self.own("checksums")
        checks: dict[str, Any] = {f"{analysis}.m": fit.m}
        if fit.dataset.rest:  # A sum over all the rows would take another pass over them.
            s1, s2 = fit.t_range
            counts = fit.envelope.rejections(np.linspace(s1, s2))
            checks[f"{analysis}.rejections(np.linspace({s1}, {s2})).sum()"] = counts.sum()
        else:  # Unlike a plain sum, this depends on the order of the rows.
            total = np.nancumsum(fit.dataset.given_p).sum()
            checks[f"np.nancumsum({analysis}.to_frame().p).sum()"] = total
        if fit.copies and math.isfinite(kappa := fit.envelope.line.kappa):
            checks[f"{analysis}.kappa"] = kappa
        expected = ", ".join(f"{float(value):.13g}" for value in checks.values())
        self._uses_numpy = True
        self.lines += [
            "",
            f"{sums} = [{', '.join(checks)}]",
            f"if not np.allclose({sums}, [{expected}], rtol=1e-10, atol=0):",
            '    raise mfdp.InputError("These are not the data that the explorer had.")',
        ]

    def select(self, variable: str, selected: Subset) -> str:
        """Add a selection, by its ids if they give just its rows. Return what to print of it."""
        printed = (
            f'{variable}.overlaps().query("size > 0").to_string()' if selected.overlap else variable
        )
        ids = unique_ids(self._fit, selected.ids, selected) if self.has_ids else None
        analysis, name = self.own("analysis"), self.own("chosen_rows" if ids is None else "chosen")
        if ids is not None:
            self.lines += [_assign(name, ids), f"{variable} = {analysis}.select({name})"]
            return printed
        self._uses_numpy = True
        mask = f"np.isin(np.arange({self._fit.dataset.input_size}), {name})"
        rows = _assign(name, selected.positions.tolist())
        self.lines += [rows, f"{variable} = {analysis}.select({mask})"]
        return printed

    def text(self) -> str:
        """Return the whole script, headed by what it takes from its surroundings."""
        notes = list(self._to_set)
        if not self.has_ids:
            notes.append("# The ids could not be written here, so positions may stand for them.")
        modules = {"np": "numpy"} if self._uses_numpy else {}
        modules |= {
            name: module for name, module in self._origin.modules.items() if name in self._needed
        }
        modules |= {"mfdp": "mfdp_widget"}
        if needed := sorted(self._needed - modules.keys()):
            notes.append(f"# Taken from your notebook: {', '.join(needed)}")
        ordered = sorted(modules.items(), key=lambda each: (each[0] == "mfdp", each[1]))
        imports = [f"import {module}{f' as {name}' * (name != module)}" for name, module in ordered]
        return "\n".join([*imports, "", *notes, *self.lines, ""])

    def _users(self, expression: str) -> str:
        self._needed |= free_names(expression)
        return expression

    def _reading(self) -> list[str]:
        given = self._origin.expressions
        if "ids" in given and given["ids"] is None:
            self.has_ids = False
        self.has_effects = given.get("effect", "") is not None
        written = {name: given.get(name) for name in _READING_OPTIONS}
        return [f"{name}={self._users(text)}" for name, text in written.items() if text]

    def _unnamed(self) -> list[str]:
        """Return the arguments for data that no expression gives: in full, if they are few."""
        rows = self._fit.dataset
        source = rows.source
        if (
            source
            and os.path.exists(source.path)
            and all(map(_names_columns, source.options.values()))
        ):
            options = source.options.items()
            return [literal(source.path), *(f"{name}={literal(value)}" for name, value in options)]
        m = self._fit.p_values.m
        is_resampled = self._fit.copies and not self._fit.copies.argument
        if rows.p.size > _MOST_ROWS_WRITTEN_OUT or rows.rest or is_resampled or self._is_map:
            self._to_set.append(f"# First set `data` to the data of the explorer: {m:,} p-values.")
            if self._origin.fitted is None:
                return ["data", *self._reading()]
            # The call of `analyze` is unknown, but a table remembers which columns were taken.
            columns = rows.table.taken._asdict() if rows.table.taken else {}
            taken = {name: column for name, column in columns.items() if _names_columns(column)}
            taken |= {"df": scale.df} if isinstance(scale := taken.get("scale"), Student) else {}
            is_stacked = rows.contrasts is not None and rows.contrasts.by is None
            self.has_effects = "effect" in taken or rows.stated_direction is not None or is_stacked
            self.has_ids = "ids" in taken or rows.own_ids is None or is_stacked
            return ["data", *(f"{name}={literal(column)}" for name, column in taken.items())]
        self._has_values = True
        self.lines.append(_assign("p_values", [None if math.isnan(p) else p for p in rows.p]))
        arguments, signs = ["p_values"], rows.direction.signs
        # Effects that are never negative would not pass for signed ones.
        self.has_effects = bool(rows.contrasts) and signs is not None and bool((signs < 0).any())
        if self.has_effects and signs is not None:
            self.lines.append(_assign("signs", signs))
            arguments.append("effect=signs")
        if rows.own_ids is None:
            return arguments
        if plain_ids(rows.ids) is None:
            self.has_ids = False
            return arguments
        self.lines.append(_assign("all_ids", rows.ids))
        return [*arguments, "ids=all_ids"]

    def _by(self) -> list[str]:
        """Return the argument that names each row's contrast, unless the data does that itself."""
        family = self._fit.dataset.contrasts
        if family is None or (family.by is None and not self._has_values):
            return []
        if not self._has_values and family.by:
            return [f"by={literal(family.by)}"]
        if not self._has_values and (expression := self._origin.expressions.get("by")):
            return [f"by={self._users(expression)}"]
        self.lines.append(_assign(name := self.own("contrast_of_row"), family.name_of_each()))
        return [f"by={name}"]

    def _copies(self) -> list[str]:
        """Return the arguments that bring the null copies."""
        copies = self._fit.copies
        if copies is None or not (name := copies.argument):
            return []
        if not copies.why_fixed and (expression := self._origin.expressions.get(name)):
            return [f"{name}={self._users(expression)}"]
        self._to_set.append(
            f"# First set `{name}` to the same {copies.count:,} null copies, afresh."
        )
        return [f"{name}={name}"]

    def _setting(self, name: str, value: Any) -> str:
        if not callable(value) and not isinstance(value, GivenMask):
            return f"{name}={literal(value)}"
        if expression := self._origin.expressions.get(name):
            return f"{name}={self._users(expression)}"
        if isinstance(value, GivenMask) and (restriction := self._fit.dataset.restriction):
            self._uses_numpy, rows, kept = True, self.own("rows_left_out"), restriction.kept
            self.lines.append(_assign(rows, np.flatnonzero(~kept)))
            return f"{name}=~np.isin(np.arange({kept.size}), {rows})"
        kind = "function" if callable(value) else "mask"
        self._to_set.append(f"# First set `{name}` to the {kind} that the analysis was given.")
        return f"{name}={name}"


def _names_columns(value: Any) -> bool:
    if isinstance(value, float):  # The degrees of freedom.
        return True
    return is_constant(value) or (isinstance(value, list) and all(map(is_constant, value)))


def _assign(name: str, values: Iterable[Any]) -> str:
    """Fill lines with whole literals: a break inside one would change it."""
    lines = [""]
    for item in map(literal, values):
        if lines[-1] and len(lines[-1]) + len(item) > _WIDTH - 5:
            lines.append("")
        lines[-1] += f"{item}, "
    if len(lines) == 1:
        return f"{name} = [{lines[0].removesuffix(', ')}]"
    return "\n".join([f"{name} = [", *(f"    {line.removesuffix(' ')}" for line in lines), "]"])
