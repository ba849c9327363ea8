"""Plain words for the columns of results, wherever people read them."""

from collections.abc import Collection

from sizemort.core.findings import TitledTable

# Each is said under a table that shows all the columns named.
_GLOSSARY = {
    ("observed", "p"): "p is the share of simulated samples with a value at least as large as that "
    "observed; near 0 or 1, the model fits poorly.",
    (
        "effective_n",
    ): "The effective n is the number of independent animals that would tell as much.",
    ("bayes_factor",): "A Bayes factor over 3 supports selection, and one under 1/3 supports none.",
    ("elpd_diff",): "elpd_diff is how much worse a model predicts new data than the best, and "
    "se_diff is its standard error.",
    ("max_pareto_k",): "A Pareto k over 0.7 makes that figure unreliable.",
    ("dic",): "A lower DIC is better, and p_d is the effective number of parameters.",
    ("moved_sd",): "moved_sd is the change in the mean, in posterior sds.",
    ("log_sd",): "log_sd is the standard deviation of ln M.",
}


def glossary(table: TitledTable, columns: Collection[str]) -> str:
    """Return the sentences that explain the columns shown, and then the table's own note."""
    texts = [text for names, text in _GLOSSARY.items() if set(names) <= set(columns)]
    return " ".join([*texts, table.note]).strip()


def key_to(file: str) -> str:
    """Explain the fields of a file that holds a line to copy. For other files, return ""."""
    if file != "stock_synthesis.txt":
        return ""
    return (
        "Its fields are the lowest, highest and starting M (per year), the mean and sd of ln M, "
        "the kind of prior (3 is lognormal), the phase, and seven that are switched off."
    )
