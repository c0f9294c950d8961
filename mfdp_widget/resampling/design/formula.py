"""Read a design's formula with formulaic, and say in the user's terms what is wrong with one.

formulaic evaluates a formula as Python. So it gets the user's own text and nothing else: no
column's name is ever put into one.
"""

import ast
import builtins
import difflib
import keyword
import re
import warnings
from typing import Any

import numpy as np

from mfdp_widget.engine.arrays import Mask
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.ids.text import id_text
from mfdp_widget.resampling.design.terms import Part, Term, check_width, width_of
from mfdp_widget.text import counted, listed, show

_EXAMPLE = '"~ treatment + batch"'
_QUOTED = re.compile(r"""`([^`]*)`|\bQ\((?:'([^']*)'|"([^"]*)")\)""")


class Formula:
    """`variables` are the columns of the sheet that it uses."""

    def __init__(self, text: Any, columns: Any) -> None:
        import formulaic

        if not isinstance(text, str):
            raise InputError(f"design must be a formula, such as {_EXAMPLE}, not {show(text)}.")
        self.text = " ".join(text.split())
        self._parsed: Any = None
        problem = "it must have nothing before the ~, since each row of samples stands there"
        try:
            self._parsed = formulaic.Formula(text)
        except (formulaic.errors.FormulaicError, SyntaxError) as error:
            problem = _first_sentence(error)
        if not isinstance(self._parsed, formulaic.SimpleFormula):
            advice = f"Write it like {_EXAMPLE}, with `backticks` around a name that has spaces."
            if word := next((n for n in re.findall("`([^`]*)`", text) if keyword.iskeyword(n)), ""):
                problem = f"{show(word)} is a word of Python's"
                advice = f"Inside a call, write it as {as_written(word)}."
            if "|" in text:
                problem = "there are no random effects"
                advice = "Pass subjects as subject=, or pairs and blocks as strata=."
            raise InputError(f"The design {show(self.text)} cannot be read: {problem}. {advice}")
        parts = [part for term in self._parsed for part in term.factors]
        self._uses = {part.expr: _names_in(part) for part in parts}
        self.variables = list(dict.fromkeys(self._known(columns)))

    def _known(self, columns: Any) -> list[str]:
        from formulaic.transforms import TRANSFORMS

        names = [name for each in self._uses.values() for name in each]
        for name in names:
            is_code = name not in self._uses and (name in TRANSFORMS or hasattr(builtins, name))
            if name not in columns and not is_code:
                longer = [c for c in columns if re.match(rf"{re.escape(name)}\W", str(c))]
                hint = f" Put a name like {show(longer[0])} in `backticks`." if longer else ""
                raise InputError(f"The design names {no_column(name, columns)}{hint}")
        return [name for name in names if name in columns]

    @property
    def has_intercept(self) -> bool:
        """Whether it is written with one. Otherwise the levels of a factor may stand in for it."""
        return any(str(term) == "1" for term in self._parsed)

    def is_bare(self, name: str) -> bool:
        """Return whether a column is used only by its plain name, and never in a call."""
        return all(part == name for part, names in self._uses.items() if name in names)

    def terms(self, sheet: Any) -> list[Term]:
        """Evaluate it on a sheet that has nothing missing. The intercept is a term too."""
        factors = {each.expr: each for term in self._parsed for each in term.factors}
        parts = {text: self._part(each, sheet) for text, each in factors.items()}
        widths = (width_of([parts[each.expr] for each in term.factors]) for term in self._parsed)
        check_width(sum(widths) - 1, "The design")
        matrix = self._evaluated(self._parsed, sheet)
        spec, vectors = matrix.model_spec, np.array(matrix, np.float64).T
        return [
            Term(
                tuple(parts[each.expr] for each in term.factors),
                tuple(spec.column_names[i] for i in at),
                vectors[at],
            )
            for term, at in spec.term_indices.items()
        ]

    def _part(self, factor: Any, sheet: Any) -> Part:
        import formulaic

        text = factor.expr
        variables = tuple(dict.fromkeys(name for name in self._uses[text] if name in sheet))
        if text in sheet and sheet[text].dtype == "category":
            return Part(text, text, variables, False, levels_of(sheet[text]))
        if text in sheet:
            matrix, state = sheet[[text]].to_numpy(), {}
        else:
            alone = formulaic.SimpleFormula([formulaic.parser.types.Term([factor])])
            matrix = (found := self._evaluated(alone, sheet)).to_numpy()
            _, state = found.model_spec.encoder_state.get(text, (None, {}))
        if "categories" not in state:
            column = sheet[variables[0]] if len(variables) == 1 else None
            if column is None or column.nunique() > 2:
                return Part(text, text, variables, True, {}, np.array(matrix, np.float64).T)
            return Part(text, text, variables, column.dtype.kind == "f", levels_of(column))
        members = np.array(matrix, bool).T
        if lacking := int((~members.any(axis=0)).sum()):
            raise InputError(
                f"{show(text)} has no level for {counted(lacking, 'sample', 'samples')}. List all "
                "the levels, or drop the samples that you do not mean to use."
            )
        levels = dict(zip(map(id_text, state["categories"]), members, strict=True))
        return Part(text, _inner(text), variables, False, levels)

    def _evaluated(self, formula: Any, sheet: Any) -> Any:
        from formulaic.transforms import C

        def factor(values: Any, *arguments: Any, **options: Any) -> Any:
            check_width(len(set(values)) - 1, "A factor in C()")
            return C(values, *arguments, **options)

        try:
            # A logarithm of 0, and a level that is not listed, are refused by name.
            with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                return formula.get_model_matrix(sheet, context={"C": factor}, na_action="ignore")
        except Exception as error:  # The formula may hold any Python.
            cause = error.__cause__ or error
            problem = _first_sentence(cause)
            if "^" in self.text and "xor" in problem:
                problem = "^ is no power in Python. Write **, as in I(dose**2)"
            elif "factor(" in self.text:
                problem += ". To take a column as a factor, write C(column)"
            message = f"The design {show(self.text)} cannot be worked out: {problem}."
            raise cause if isinstance(cause, InputError) else InputError(message) from None


def levels_of(column: Any) -> dict[str, Mask]:
    """Return the samples of each level, in the order of the levels."""
    factor = column.astype("category").cat
    codes = factor.codes.to_numpy()
    texts = [id_text(level) for level in factor.categories]
    check_width(len(texts) - 1, show(column.name))
    if len(set(texts)) < len(texts):
        raise InputError(
            f"The column {show(column.name)} has levels that read alike, among "
            f"{listed(factor.categories)}. Make them all text, or all numbers."
        )
    return {text: codes == code for code, text in enumerate(texts)}


def as_written(name: str) -> str:
    """Return a column's name as it stands inside a call in a formula."""
    if keyword.iskeyword(name):
        return f"Q({name!r})"
    return name if name.isidentifier() else f"`{name}`"


def _inner(text: str) -> str:
    """Return what ``C()`` is called on, or else the whole text."""
    call = ast.parse(_QUOTED.sub("_", text), mode="eval").body
    is_wrapped = text.startswith("C(") and isinstance(call, ast.Call) and call.args
    if not is_wrapped:
        return text
    inner = ast.unparse(call.args[0])  # type: ignore[attr-defined]
    quoted = ("".join(groups) for groups in _QUOTED.findall(text))
    return re.sub(r"\b_\b", lambda _: next(quoted, "_"), inner)


def no_column(name: str, columns: Any) -> str:
    """Say that the sheet lacks a column, and list its own with the most alike first."""
    alike = difflib.get_close_matches(name, [each for each in columns if isinstance(each, str)])
    choices = listed([*alike, *columns]) or "none"
    return f"{show(name)}, which is no column of the sample sheet. Choose from {choices}."


def _names_in(part: Any) -> list[str]:
    """Return the names that one part of a term looks up. formulaic's own list misses some."""
    if part.eval_method.value != "python":
        return [part.expr] * (part.eval_method.value == "lookup")
    quoted = ["".join(groups) for groups in _QUOTED.findall(part.expr)]
    nodes = list(ast.walk(ast.parse(_QUOTED.sub("None", part.expr))))
    functions = [node.func for node in nodes if isinstance(node, ast.Call)]
    return quoted + [n.id for n in nodes if isinstance(n, ast.Name) and n not in functions]


def _first_sentence(error: BaseException) -> str:
    return re.split(r"\n|\. ", str(error))[0].rstrip(".")
