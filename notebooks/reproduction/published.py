"""The numbers in Hemerik, Solari and Goeman (arXiv 2208.11570), as printed."""

# Table 1. (dependence, rho): the error rate at π₀ = 1 and at π₀ = 0.95.
ERROR_RATE_PI0S = (1, 0.95)
ERROR_RATES = {
    ("IN", 0): (0.499, 0.498),
    ("HO", 0.2): (0.334, 0.336),
    ("HO", 0.5): (0.266, 0.266),
    ("HO", 0.9): (0.330, 0.327),
    ("BL", 0.5): (0.335, 0.338),
    ("BL", 0.9): (0.351, 0.343),
    ("NE", -0.01): (0.500, 0.501),
}

# Table 2. (dependence, Δ): the power of each method.
BH_METHODS = {"bh": "BH", "bh_storey": "BH*", "bh_median": "BH**"}
BH_POWER = {
    ("IN", 2): (0.058, 0.062, 0.062),
    ("IN", 3): (0.496, 0.511, 0.512),
    ("IN", 4): (0.879, 0.886, 0.886),
    ("HO", 2): (0.099, 0.125, 0.122),
    ("HO", 3): (0.466, 0.494, 0.485),
    ("HO", 4): (0.861, 0.910, 0.904),
    ("BL", 2): (0.129, 0.153, 0.150),
    ("BL", 3): (0.472, 0.503, 0.499),
    ("BL", 4): (0.842, 0.863, 0.862),
    ("NE", 2): (0.120, 0.130, 0.130),
    ("NE", 3): (0.598, 0.617, 0.617),
    ("NE", 4): (0.919, 0.925, 0.925),
}

# Table 3. False hypotheses among 1,000: the mean of FDP/alpha at each Δ.
DELTAS = (2, 3, 4)
POST_HOC_BH = {
    0: (3.23, 3.23, 3.23),
    5: (2.80, 2.06, 1.79),
    20: (2.00, 1.21, 1.30),
    40: (1.40, 1.17, 0.98),
}

# Table 4. The rejections in the platelet data at each γ.
GAMMAS = (0.01, 0.05, 0.1)
PLATELET_REJECTIONS = {"mFDP": (24, 125, 243), "BH": (12, 163, 287)}

# The power figures, in the paper's order. (m, π₀): the repeats.
POWER_FIGURES = {(1000, 0.9): 10_000, (10_000, 0.5): 1000, (10_000, 0.9): 1000}
