"""What the paper's text says of its power figures, which come without numbers."""

from collections.abc import Sequence

import pandas as pd

# "Comparable" and "roughly equal" mean a mean difference in power below this, and "clearly" above.
_MARGIN = 0.05


def orderings(studies: Sequence[pd.DataFrame], table_2: pd.DataFrame) -> pd.DataFrame:
    """Check each statement on the three `power_study` frames, given in the paper's order.

    Each compares two methods over the settings that it speaks of. `difference` is the mean
    power of the first less that of the second, and `ahead` counts where the first has more.
    """
    small, dense, large = (
        study.pivot(index=["gamma", "dependence", "delta"], columns="method", values="power")
        for study in studies
    )
    step_ups = table_2.pivot(index=["dependence", "delta"], columns="method", values="ours")
    strict = small.xs(0.01)
    kr = "katsevich_ramdas"

    above, clearly_above, alike = (0, 1), (_MARGIN, 1), (-_MARGIN, _MARGIN)
    claims = [
        ("m = 1,000: mFDP beats K&R overall", small["mfdp"] - small[kr], above),
        ("m = 1,000: Simes beats K&R overall", small["simes"] - small[kr], above),
        ("m = 1,000, γ = 0.01: mFDP clearly beats K&R", strict["mfdp"] - strict[kr], clearly_above),
        ("m = 1,000, γ = 0.01: Simes beats mFDP", strict["simes"] - strict["mfdp"], above),
        (
            "m = 1,000, γ = 0.05: mFDP is roughly equal to BH, but lower",
            small.xs(0.05)["mfdp"] - step_ups["BH"],
            (-_MARGIN, 0),
        ),
        ("m = 1,000: BH* beats BH", step_ups["BH*"] - step_ups["BH"], above),
        ("m = 1,000: BH** is comparable to BH*", step_ups["BH**"] - step_ups["BH*"], alike),
        ("π₀ = 0.5: mFDP clearly beats Simes", dense["mfdp"] - dense["simes"], clearly_above),
        ("π₀ = 0.5: mFDP clearly beats K&R", dense["mfdp"] - dense[kr], clearly_above),
        ("m = 10,000, π₀ = 0.9: mFDP beats Simes overall", large["mfdp"] - large["simes"], above),
        ("m = 10,000, π₀ = 0.9: mFDP is comparable to K&R", large["mfdp"] - large[kr], alike),
    ]
    rows = [
        (claim, gap.mean(), f"{(gap > 0).sum()} of {gap.size}", bool(low < gap.mean() < high))
        for claim, gap, (low, high) in claims
    ]
    return pd.DataFrame(rows, columns=["statement", "difference", "ahead", "holds"])
