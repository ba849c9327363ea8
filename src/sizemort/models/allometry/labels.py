"""What each parameter means, with its unit."""

LABELS = {
    "intercept": "ln M (per year) at 1 g dry mass",
    "slope": "Power of dry mass in M",
    "covariate": "Change in ln M per unit",
    "sigma": "Sd of ln M among stocks",
    "cluster_sd": "Sd of ln M among clusters",
}
TABLE_NOTES = {"tukey": "p is the chance of so large a difference if the groups were alike."}
