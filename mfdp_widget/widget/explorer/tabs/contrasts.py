"""The Contrasts tab: each contrast's list, up and down, and the overlaps of the lists."""

from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar

import numpy as np

from mfdp_widget.analysis.overlaps import as_overlap
from mfdp_widget.analysis.parts import MOST_PICTURED, SIGNS, most_rejected, short_names
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.display.placement import WHOLE
from mfdp_widget.engine.arrays import Mask
from mfdp_widget.engine.statement import Statement
from mfdp_widget.errors import InputError
from mfdp_widget.widget import request_fields as fields
from mfdp_widget.widget.channel import Json
from mfdp_widget.widget.explorer.selected_ids import of_rows
from mfdp_widget.widget.explorer.tabs.tab import Context, Requests, Tab, Traits
from mfdp_widget.widget.page_text import as_labels

_DIRECTIONS = ("any", *SIGNS)


class ContrastsTab(Tab):
    """The counts follow γ. The overlaps would slow a drag, so the browser asks for them after."""

    def state(self) -> Traits:
        """Return both, if the data has contrasts."""
        if self.context.fit().dataset.contrasts is None:
            return {}
        return {**self.after_gamma(), "_overlaps": self._overlaps()}

    def after_gamma(self) -> Traits:
        """Return each contrast's count with its bound, and those of its two directions."""
        findings = self.context.findings()
        if not (tallies := findings.tallies):
            return {}
        lists = [list(map(_counts, (whole, *(signed or ())))) for _, whole, signed in tallies]
        return {"_contrasts": {"gamma": findings.gamma, "lists": lists}}

    def show_overlaps(self, body: Json) -> None:
        """Work them out for the current γ, and the direction asked for."""
        self.context.change_view(overlaps=_direction(self.context, body))
        self.context.show({"_overlaps": self._overlaps()})

    def select_overlap(self, body: Json) -> None:
        """Select the rows, in both contrasts, of the ids that two lists share."""
        count = len(self.context.findings().tallies)
        first, second = (fields.position(body, name, count) for name in ("first", "second"))
        overlaps = self.context.findings().overlaps(_direction(self.context, body))
        _pick(self.context, overlaps.rows(first, second), as_overlap)

    requests: ClassVar[Requests] = {"overlaps": show_overlaps, "overlap": select_overlap}

    def _overlaps(self) -> Json:
        findings = self.context.findings()
        tallies = findings.tallies
        codes, pairs, note = most_rejected(tallies, MOST_PICTURED), [], ""
        if len(codes) < len(tallies):
            note = (
                f"The overlaps are those of the {len(codes)} longest lists. "
                "explorer.rejected.overlaps() has them all."
            )
        try:
            pairs = list(map(_counts, findings.overlaps().among(codes).values()))
        except InputError as why:
            note = str(why)
        return {
            "gamma": findings.gamma,
            "direction": findings.state.view.overlaps,
            "contrasts": codes if pairs else [],
            "shortNames": as_labels(
                np.array(short_names([tallies[at].name for at in codes]), object)
            ),
            "pairs": pairs,
            "note": note,
        }


def show_contrast(context: Context, body: Json) -> None:
    """Switch to one contrast, or with none to all. The zoom was of another picture."""
    family, code = context.fit().dataset.contrasts, _contrast(context, body)
    name = family.names[code] if family and code is not None else ""
    if name != (state := context.state()).view.contrast:
        context.go_to(replace(state, view=state.view._replace(contrast=name, window=WHOLE)))


def select_rejected(context: Context, body: Json) -> None:
    """Select what γ rejects in one direction, or in one contrast, or both."""
    rows, mask = context.fit().dataset, context.findings().rejected.held
    if (code := _contrast(context, body)) is not None and rows.contrasts:
        mask = mask & (rows.contrasts.codes == code)
    if (sign := SIGNS.get(_direction(context, body))) is not None:
        mask = mask & (rows.direction.signs == sign)
    _pick(context, mask)


def _contrast(context: Context, body: Json) -> int | None:
    family = context.fit().dataset.contrasts
    if body.get("contrast") is None:
        return None
    return fields.position(body, "contrast", len(family.names) if family else 0)


def _direction(context: Context, body: Json) -> str:
    is_signed = context.fit().dataset.direction.signs is not None
    return fields.choice(body, "direction", _DIRECTIONS if is_signed else _DIRECTIONS[:1])


def _pick(
    context: Context, rows: Mask, mark: Callable[[Subset], Subset] = lambda same: same
) -> None:
    if not np.any(rows):
        raise InputError("That has no rows, so the selection is unchanged.")
    chosen = of_rows(mark(context.fit().select_held(rows)))
    context.go_to(replace(context.state(), selected=chosen))


def _counts(statement: Statement) -> list[int]:
    return [statement.size, statement.true_discoveries]
