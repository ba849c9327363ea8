"""What each parameter means, with its unit."""

LABELS = {
    "selection_intensity": "Selection intensity (sds)",
    "survival": "Share that survived the interval",
    "yearly_survival": "Share that would survive a year",
    "daily_survival": "Share that survive a day",
    "weekly_survival": "Share that survive a week",
    "monthly_survival": "Share that survive a month",
    "yearly_mortality": "Mortality rate (per year)",
    "capture": "Share of survivors caught",
    "later": "Share of survivors seen later",
    "survival_slope": "Change in logit survival per sd",
    "survival_bend": "Bend of logit survival with size",
    "capture_slope": "Change in logit capture per sd",
    "seen_again": "Share seen again",
    "seen_intensity": "Size of those seen again (sds)",
    "seen_slope": "Change in logit seen again per sd",
    "seen_bend": "Bend of logit seen again",
    "mean_intensity": "Mean intensity of winters (sds)",
    "sd_intensity": "Sd of intensity among winters",
    "selection_intensity_new": "A new winter's intensity (sds)",
    "mean_survival": "Mean survival of winters",
    "sd_survival": "Sd of survival among winters",
    "survival_new": "A new winter's survival",
    "mean_seen_again": "Mean share seen again",
    "mean_seen_intensity": "Mean size of those seen (sds)",
    "typical_bend": "Typical bend of logit survival",
    "rho": "Correlation from year to year",
    "covariate": "Change in the slope per unit",
    "covariate_on_survival": "Change in logit survival per unit",
}

# By the unit in which deaths were timed.
SURVIVAL_PER = {"days": "daily_survival", "weeks": "weekly_survival", "months": "monthly_survival"}

TABLE_NOTES = {
    "size_classes": "Survival and capture are here from each class's own counts, with no model, "
    "so survival can pass 1.",
    "winters": "Survival is over each winter's own interval.",
}
