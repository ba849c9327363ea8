"""What each parameter means, with its unit. {length} stands for the unit of the lengths."""

LABELS = {
    "mu": "Mean size before winter ({length})",
    "phi": "Shape of sizes, (mean / sd)²",
    "alpha": "Mortality of the small ({length})",
    "alpha2": "Mortality of the large (per {length})",
    "beta": "Mortality at any size (per winter)",
    "selection_intensity": "Selection intensity (sds)",
    "mean_intensity": "Mean intensity of winters (sds)",
    "sd_intensity": "Sd of intensity among winters",
    "typical_alpha": "Typical winter's alpha ({length})",
    "sd_log_alpha": "Sd of log alpha among winters",
    "sd_log_mu": "Sd of log mean size among winters",
    "sd_log_phi": "Sd of log shape among winters",
    "rho": "Correlation from year to year",
    "covariate": "Change in log alpha per unit",
    "alpha_new": "A new winter's alpha ({length})",
    "selection_intensity_new": "A new winter's intensity (sds)",
}
TABLE_NOTES = {"winters": "A winter's selection leaves at most the share most_survivors alive."}
