"""Check the tables at the top of a batch, or of `power`, against its groups' own folders."""

from collections import Counter, defaultdict

from sizemort.core.arrays import columns_from_rows, rows_from_columns
from sizemort.store.csv_files import from_csv
from sizemort.studies.audit import Audit
from sizemort.studies.batch_folder import FITTED, SavedBatch, fitted_rows
from sizemort.studies.plan import slug
from sizemort.studies.power import tabulate


def check_batch(batch: SavedBatch, audit: Audit) -> None:
    """Derive a batch's tables again from its groups' folders, and note any difference."""
    rows, status, summary = rows_from_columns(batch.status), [], []
    groups_in = Counter(row["folder"] for row in rows)
    for row in rows:
        if not row["folder"] and row["status"] not in FITTED:
            status.append(row)
            continue
        labels = {column: row[column] for column in batch.by}
        # Searching an iterator uses it up, so the labels must come in their order.
        parts = iter(row["folder"].removeprefix("groups/").split("_"))
        is_own = all(part in parts for part in filter(None, map(slug, labels.values())))
        if not is_own or groups_in[row["folder"]] > 1:
            audit.differ(f"the folder of '{batch.name(row)}'", row["folder"], "another group's")
        derived, estimates = fitted_rows(batch.folder, row["folder"], labels)
        status.append(derived)
        summary += estimates
    audit.table("status.csv", batch.status, columns_from_rows(status))
    audit.table("summary.csv", batch.summary, columns_from_rows(summary))
    audit.checked.append("the batch's tables against its groups")
    if groups_in[""]:
        audit.unchecked.append("why groups were skipped or failed")
    if "power.csv" in batch.manifest["files"]:
        _check_power(batch, audit)


def _check_power(batch: SavedBatch, audit: Audit) -> None:
    """Tabulate power.csv and accuracy.csv again from the fits, and note any difference."""
    stored = {
        name: from_csv((batch.folder / f"{name}.csv").read_bytes(), ("scenario", "parameter"))
        for name in ("power", "accuracy")
    }
    truths: dict[str, dict[str, float]] = defaultdict(dict)
    for row in rows_from_columns(stored["accuracy"]):
        truths[row["scenario"]][row["parameter"]] = row["truth"]
    derived = tabulate(batch, truths, [int(size) for size in batch.status["n"]])
    for name, table in stored.items():
        audit.table(f"{name}.csv", table, derived.tables[name].columns)
    audit.unchecked.append("the true values that the studies were simulated from")
