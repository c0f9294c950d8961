"""Each contrast's list, up and down, and beside it the overlaps, in matplotlib."""

import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.ticker import FuncFormatter, MaxNLocator

from mfdp_widget.analysis.parts import MOST_PICTURED, SIGNS, most_rejected, short_names
from mfdp_widget.display.plot import BLUE, GREY
from mfdp_widget.display.promise import joined
from mfdp_widget.engine.statement import Statement
from mfdp_widget.export.findings import Findings
from mfdp_widget.text import drawable, shortened

_ORANGE = "#d55e00"
_GREENS = LinearSegmentedColormap.from_list("overlaps", ["#f2f2f2", "#3fbf9a"])
# Up to so many contrasts, a cell has room for its numbers. Beyond, columns get short names.
_MOST_SPELLED_OUT = 6
_NAME_WIDTH = 14
# In inches.
_RIGHT, _GAP = 7.1, 0.3
# The width of a letter, in inches for each point of its size.
_LETTER = 0.0088


class ContrastsPicture:
    """`height` is in inches."""

    def __init__(self, findings: Findings) -> None:
        family, every = findings.rejected.contrasts("This figure needs"), findings.tallies
        self._codes = most_rejected(every, MOST_PICTURED)
        self._tallies = [every[code] for code in self._codes]
        self._is_signed = any(each.by_direction for each in self._tallies)
        self._direction = findings.state.view.overlaps
        has_pairs = family.has_ids and len(every) > 1
        self._overlaps = findings.overlaps().among(self._codes) if has_pairs else {}
        self._are_few = len(self._codes) <= _MOST_SPELLED_OUT
        self.height = len(self._codes) * (0.42 if self._are_few else 0.135) + 0.1
        real = f"truly {self._direction}" if self._direction in SIGNS else "real"
        cells = "A cell has the ids that are in both lists, and below that how many"
        cells = cells if self._are_few else "A cell's colour shows how many ids of both lists"
        self.caption = joined(
            [
                (
                    f"These are the {MOST_PICTURED} of {len(every):,} contrasts with the most "
                    "rejections."
                    if len(every) > MOST_PICTURED
                    else ""
                ),
                "A bar is a contrast's list, and its solid part is true, at least, with "
                f"{findings.fit.promise.level}.",
                (
                    "A grey one has no direction."
                    if self._is_signed and not all(each.by_direction for each in self._tallies)
                    else ""
                ),
                (f"{cells} are, at least, {real} in both." if has_pairs else ""),
                f"Bounds on direction {findings.fit.promise.direction_basis}." * self._is_signed,
            ]
        )

    def draw(self, add_axes: Callable[[float, float], Axes]) -> None:
        """Draw on axes that `add_axes` makes, from their left edge and their width."""
        count = len(self._codes)
        width = (min(0.62 * count, 2.8) if self._are_few else 2.8) * bool(self._overlaps)
        left = 0.25 + 7.5 * _LETTER * max(map(len, "\n".join(self._names(_NAME_WIDTH)).split("\n")))
        room = _RIGHT - left - width - _GAP
        self._draw_lists(add_axes(left, room), room)
        if self._overlaps:
            self._draw_overlaps(add_axes(_RIGHT - width, width))

    def _names(self, width: int) -> list[str]:
        """Return the names, on up to three lines where there is room."""
        names = [drawable(each.name) for each in self._tallies]
        if not self._are_few:
            return [shortened(name, 2 * width) for name in names]
        return [textwrap.fill(name, width, max_lines=3, placeholder="…") for name in names]

    def _draw_lists(self, ax: Axes, width: float) -> None:
        bars: list[tuple[int, int, str, Statement]] = []
        for row, (_, whole, signed) in enumerate(self._tallies):
            if signed:
                bars += [(row, 1, _ORANGE, signed.up), (row, -1, BLUE, signed.down)]
            else:
                bars.append((row, 1, GREY if self._is_signed else BLUE, whole))
        size = 7 if self._are_few else 5.5
        room, reach = width / (1 + self._is_signed), 1.0
        for row, sign, colour, each in bars:
            for count, alpha in ((each.size, 0.3), (each.true_discoveries, 1)):
                ax.barh(row, sign * count, 0.62, color=colour, alpha=alpha, linewidth=0)
            text = f"≥ {each.true_discoveries:,} of {each.size:,}" if each.size else "0"
            place: dict[str, Any] = {"xytext": (3 * sign, 0), "textcoords": "offset points"}
            side = "left" if sign > 0 else "right"
            ax.annotate(text, (sign * each.size, row), ha=side, va="center", size=size, **place)
            # The axis reaches far enough for the bar and its label.
            left_for_bar = max(1 - (0.06 + size * _LETTER * len(text)) / room, 0.1)
            reach = max(reach, each.size / left_for_bar)

        ax.set_xlim(-reach * self._is_signed, reach)
        ax.axvline(0, color="black", linewidth=0.6)
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, symmetric=self._is_signed))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{abs(x):,.0f}"))
        ax.set_xlabel("← down      rejected      up →   " if self._is_signed else "rejected")
        names = self._names(_NAME_WIDTH)
        ax.set_yticks(range(len(names)), names, parse_math=False)
        ax.set_ylim(len(names) - 0.5, -0.5)
        ax.tick_params(axis="y", length=0)
        ax.spines[["top", "right", "left"]].set_visible(False)
        ax.set_title("Each contrast's list (solid, ≥: true, at least)", size="medium")

    def _draw_overlaps(self, ax: Axes) -> None:
        count, place = len(self._codes), {code: at for at, code in enumerate(self._codes)}
        real = np.full((count, count), np.nan)
        for pair, both in self._overlaps.items():
            first, second = map(place.__getitem__, pair)
            for row, column in ((first, second), (second, first)):
                real[row, column] = both.true_discoveries
                if self._are_few:
                    text = f"{both.size:,}" + (
                        f"\n≥ {both.true_discoveries:,}" if both.size else ""
                    )
                    ax.text(column, row, text, ha="center", va="center", size=7)
        edges, scale = np.arange(count + 1) - 0.5, PowerNorm(0.5, 0, max(np.nanmax(real), 1))
        cells = ax.pcolormesh(edges, edges, real, cmap=_GREENS, norm=scale, ec="white", lw=0.8)
        if self._are_few:
            ax.set_yticks([])
            ax.set_xticks(
                range(count), self._names(11 if count < 5 else 9), parse_math=False, size=6
            )
        else:
            short = short_names(self._names(_NAME_WIDTH))
            ax.set_xticks(range(count), short, parse_math=False, size=4.5 if count > 20 else 6.5)
            ax.set_yticks(range(count), short, parse_math=False, size=5.5)
            below = ax.inset_axes((0.2, -0.27 / self.height, 0.6, 0.06 / self.height))
            ticks = MaxNLocator(3, integer=True)
            ax.figure.colorbar(cells, below, orientation="horizontal", ticks=ticks)
        ax.set_ylim(count - 0.5, -0.5)
        ax.tick_params(length=0, pad=2)
        ax.spines[:].set_visible(False)
        how = f"{self._direction.capitalize()} in" if self._direction in SIGNS else "In"
        ax.set_title(f"{how} both", size="medium")
