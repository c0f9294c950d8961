"""The paper's method: the lowest line that covers the mirror image of the upper tail."""

from mfdp_widget.engine.line import Line, lowest_line
from mfdp_widget.engine.methods.method import Construction, Method, MethodSettings, exact_offset
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.engine.shapes import ShapedLine, lowest_shaped_line
from mfdp_widget.text import show_number, show_percent

_CONFIDENCE = 0.5


def _fit(p: PValues, options: MethodSettings) -> Line:
    c = exact_offset(options.c, p.m)
    if options.shape is None and options.weight is None:
        return lowest_line(p.tails, c)
    return lowest_shaped_line(p.tails, c, options.shape, options.weight)


def _explain(line: Line) -> Construction:
    return Construction(
        summary="The lowest line that covers the mirrored count",
        explanation=_what_holds_it_up(line),
        count_name="pointwise bound: p-values within t of 1",
        count_rises=line.tails.reflections(),
    )


def _what_holds_it_up(line: Line) -> str:
    touch = line.touch
    if touch is None:
        return (
            f"No p-value lies within {line.tails.t_range[1]:g} of 1, so nothing holds the line up: "
            "it is 0, and every rejection passes for true."
        )
    values = "the one p-value" if touch.mirrored == 1 else f"the {touch.mirrored:,} p-values"
    where = f"within {show_number(float(f'{touch.t:.3g}'))} of 1" if touch.t else "equal to 1"
    weighted = isinstance(line, ShapedLine) and line.weight is not None
    covered = "their weights" if weighted else "that count"
    return (
        "Null p-values are about as common near 1 as near 0, so the count within t of 1 bounds "
        f"the false positives up to t, with {show_percent(_CONFIDENCE)} confidence, for one t "
        f"fixed beforehand. The envelope is the lowest of its family that covers {covered} at "
        f"every t. Here it is held up by {values} {where}."
    ) + weighted * (
        " It is drawn as the most p-values up to t whose weights fit under it, which can be fewer "
        "than the mirrored count."
    )


MIRROR = Method(
    key="mirror",
    name="mFDP",
    idea="The mirrored tail",
    title="the method of Hemerik, Solari and Goeman (2024)",
    assumption="that null p-values crowd no more near 0 than near 1",
    citation=(
        "Hemerik, J., Solari, A. and Goeman, J. J. (2024). Flexible control of the median of the "
        "false discovery proportion. Biometrika 111(4), 1129–1150. doi:10.1093/biomet/asae018"  # noqa: RUF001
    ),
    fit=_fit,
    explain=_explain,
    takes=("c", "shape", "weight"),
    confidences=(_CONFIDENCE,),
    counts_nulls=True,
    leans_on_largest=True,
)
