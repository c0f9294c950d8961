"""Draws docs/images/symmetry.png, for the argument in docs/proofs.md. Run `make screenshot`."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from mfdp_widget.simulate import Scenario

PICTURE = Path(__file__).parents[2] / "docs" / "images" / "symmetry.png"
BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#6b7280"
END = 0.1


def main():
    nulls = Scenario(m=200, pi0=1).draw(seed=1).p
    c, t = 1 / (2 * nulls.size), np.array([0, END])
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    pair = figure.subplots(1, 2, sharey=True)
    titles = ("Some null p-values", "Their mirror image, which is just as likely")
    for ax, p, title in zip(pair, (nulls, 1 - nulls), titles, strict=True):
        slopes = []
        sides = [(p, BLUE, "false discoveries, p ≤ t"), (1 - p, ORANGE, "the mirror, p ≥ 1 − t")]
        for values, colour, name in sides:
            rises = np.sort(values[values <= END])
            counts = np.arange(1, rises.size + 1)
            slopes.append((counts / (rises + c)).max())
            steps = ([0, *rises, END], [0, *counts, rises.size])
            ax.step(*steps, where="post", color=colour, label=name, lw=2 if colour == BLUE else 1)
            ax.plot(t, slopes[-1] * (t + c), "--", color=colour, linewidth=1)
        verdict = "holds" if slopes[1] >= slopes[0] else "fails"
        ax.plot([], [], "--", color=GREY, linewidth=1, label="the lowest line over each")
        ax.set(title=f"{title}:\nthe envelope {verdict}", xlabel="threshold t", xlim=t)
        ax.title.set_size(10)
        ax.spines[["top", "right"]].set_visible(False)
    pair[0].set(ylabel="count", ylim=(0, None))
    pair[0].legend(frameon=False, fontsize=9, loc="upper left")
    figure.savefig(PICTURE, dpi=150)


if __name__ == "__main__":
    main()
