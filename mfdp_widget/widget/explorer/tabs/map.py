"""The Map tab: slices through the crosshair, and the largest clusters for γ."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from mfdp_widget.analysis.maps.clusters import Clustering, largest_for, least_gammas
from mfdp_widget.analysis.maps.slices import Slice, Slicer
from mfdp_widget.analysis.maps.space import looks_like_a_map
from mfdp_widget.display.stops import GAMMA_STOPS
from mfdp_widget.engine.arrays import Counts
from mfdp_widget.errors import InputError
from mfdp_widget.host import is_installed
from mfdp_widget.widget import request_fields as fields
from mfdp_widget.widget.channel import Json
from mfdp_widget.widget.explorer.selected_ids import MODES
from mfdp_widget.widget.explorer.tabs.tab import Context, Requests, Tab, Traits, unavailable
from mfdp_widget.widget.page_text import as_cells, as_labels

# `js/src/tabs/map/pixels.ts` reads this. `level` counts the `gammas` at which it is in no cluster.
_PIXEL = np.dtype([("value", "i1"), ("level", "u1"), ("sign", "i1"), ("selected", "u1")])
_UNTESTED, _LARGEST = -128, 127
_MOST_LISTED = 60


class MapTab(Tab):
    """Each pixel says from which γ on it is in a cluster, so a drag sends only the table."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._slicer: Slicer | None = None

    def state(self) -> Traits:
        """Return the slices and the table, if the data is a map."""
        fit = self.context.fit()
        if not looks_like_a_map(fit.dataset):
            return {}
        if not is_installed("scipy"):
            why = unavailable("Clusters need scipy, which is not installed here.")
            return {"_map": why, "_clusters": why}
        self._slicer, self._least_gammas = Slicer(fit), least_gammas(fit)
        return self.after_contrast()

    def after_contrast(self) -> Traits:
        """Cut the contrast that is now on show."""
        if self._slicer is None:
            return {}
        state = self.context.state()
        self._row = self._slicer.crosshair(state.view.crosshair, state.gamma, state.view.contrast)
        self._slices = self._slicer.through(self._row)
        return self.after_selection()

    def after_selection(self) -> Traits:
        """Mark the selection, in the slices and in the table."""
        return {"_map": self._pictures(self._slicer), **self._table()} if self._slicer else {}

    def after_gamma(self) -> Traits:
        """Return the table, and the slices too if they do not know this γ."""
        if self._slicer is None or self.context.state().gamma not in self._gammas:
            return self.after_selection()
        return self._table()

    def point(self, body: Json) -> None:
        """Move the crosshair to a pixel. With a `mode`, also select the cluster there, if any."""
        rows = self._slices[fields.position(body, "slice", len(self._cut()))].rows
        up, across = (fields.position(body, n, rows.shape[at]) for at, n in enumerate(("y", "x")))
        row, mode = int(rows[up, across]), "mode" in body and fields.choice(body, "mode", MODES)
        self._move_to(row)
        if mode and (cluster := self._cluster_of(row)) is not None:
            self.context.pick(cluster, mode)

    def select(self, body: Json) -> None:
        """Select the cluster of a table's row, which is known by its peak, and show that."""
        self._cut()
        row = fields.position(body, "row", self.context.fit().dataset.p.size)
        mode = fields.choice(body, "mode", MODES)
        if (cluster := self._cluster_of(row)) is None:
            raise InputError("That cluster is gone at this γ, so the selection is unchanged.")
        self._move_to(row)
        self.context.pick(cluster, mode)

    requests: ClassVar[Requests] = {"crosshair": point, "cluster": select}

    def _cut(self) -> list[Slice]:
        if self._slicer is None:
            raise InputError("The data is no map.")
        return self._slices

    def _move_to(self, row: int) -> None:
        self.context.change_view(crosshair=row)
        self.context.show(self.after_contrast())

    def _clusters(self) -> Clustering:
        return largest_for(self.context.fit(), self.context.state().gamma)

    def _cluster_of(self, row: int) -> Counts | None:
        clusters = self._clusters()
        number = int(clusters.labels()[row])
        return clusters.members[number - 1] if number else None

    def _pictures(self, slicer: Slicer) -> Json:
        data, at = self.context.fit().dataset, np.array([self._row])
        self._gammas = sorted({*GAMMA_STOPS, self.context.state().gamma})
        signs, selected, slices = data.direction.signs, self.context.selected_mask(), []
        for each in self._slices:
            rows, pixels = each.rows, np.zeros(each.rows.shape, _PIXEL)
            shares = (slicer.values[rows] / slicer.reach).clip(-1, 1)
            pixels["value"] = np.where(
                np.isnan(data.p[rows]), _UNTESTED, np.rint(np.nan_to_num(shares) * _LARGEST)
            )
            pixels["level"] = np.searchsorted(self._gammas, self._least_gammas[rows])
            pixels["sign"], pixels["selected"] = 0 if signs is None else signs[rows], selected[rows]
            words = {
                name: as_labels(np.array(getattr(each, name), object)) for name in ("axes", "ends")
            }
            shape = {"size": rows.shape[::-1], "crosshair": each.crosshair, "extent": each.extent}
            slices.append({"pixels": pixels.tobytes(), "title": each.title, **words, **shape})
        # A volume's slices have its coordinates as their titles.
        here = [*slicer.space.written(self._row).items()] * (len(self._slices) == 1)
        if data.contrasts:
            here.insert(0, ("contrast", data.contrasts.name_of_each(at)[0]))
        cells = [
            *here,
            (slicer.name, float(slicer.values[self._row])),
            ("p", float(data.p[self._row])),
        ]
        return {
            "slices": slices,
            "gammas": self._gammas,
            "reach": slicer.reach,
            "here": [[name[:100], *as_cells(np.array([cell], object))] for name, cell in cells],
            "peak": f"peak, {'mm' if slicer.space.layout.grid else ', '.join(slicer.space.names)}",
        }

    def _table(self) -> Traits:
        clusters, state = self._clusters(), self.context.state()
        on_show, selected = self.context.rows_on_show(), state.selected.subset
        listed = np.arange(clusters.peaks.size)
        listed = listed if on_show is None else listed[on_show[clusters.peaks]]
        columns, rows = clusters.columns(), []
        for at in listed[:_MOST_LISTED].tolist():
            place = ", ".join(clusters.space.written(peak := int(clusters.peaks[at])).values())
            if "contrast" in columns and on_show is None:
                place += f" ({columns['contrast'][at]})"
            rows.append(
                {
                    "number": at + 1,
                    "row": peak,
                    "size": int(columns["size"][at]),
                    "trueDiscoveries": int(columns["true_discoveries"][at]),
                    "direction": columns["direction"][at],
                    "place": as_labels(np.array([place], object))[0],
                    "selected": bool(selected and selected.held[clusters.members[at]].all()),
                }
            )
        return {"_clusters": {"gamma": state.gamma, "rows": rows, "count": listed.size}}
