"""What each parameter means, with its unit."""

LABELS = {
    "Z": "Total mortality (per year)",
    "curve_slope": "Z if the stock is steady (per year)",
    "departure_sd": "Sd of a group's departures from the year classes",
    "annual_survival": "Share surviving a year",
    "recruitment_sd": "Sd of log year-class strength",
    "M": "Natural mortality (per year)",
    "F": "Fishing mortality (per year)",
    "exploitation_rate": "Share of deaths from fishing",
    "Z_over_K": "Total mortality over growth rate",
    "L50": "Length half kept by gear ({length})",
    "L95": "Length 95% kept by gear ({length})",
    "Linf": "Asymptotic length ({length})",
    "K": "Growth rate (per year)",
}
