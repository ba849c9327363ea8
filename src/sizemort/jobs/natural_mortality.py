"""What `--m` names, as a median and a log sd."""

import json
import math
from contextlib import suppress
from pathlib import Path

from sizemort.core.findings import Reading
from sizemort.errors import InputError, mention
from sizemort.models.protocol import StanModel
from sizemort.store.csv_files import from_csv
from sizemort.store.disk import MANIFEST
from sizemort.store.folder import load_intact

_TABLES = ("combined.csv", "prediction.csv")  # of `estimate`, and of `predict`


def median_and_log_sd(given: str, wet_mass: float | None, reading: Reading) -> str:
    """Turn what --m was given, be it two numbers or a folder, into the text MEDIAN,LOG_SD."""
    if not (Path(given) / MANIFEST).is_file():
        try:
            median, log_sd = map(float, given.split(","))
        except ValueError:
            median = log_sd = math.nan
        if not (0 < median < 100 and 0 < log_sd < 5):
            raise InputError(
                f"{mention('m', given)} should be MEDIAN,LOG_SD, such as 0.2,0.3, both above "
                "zero; or the folder that `estimate` or `fit allometry` wrote."
            )
        reading.note(f"--m was taken as one M, with a median of {median:g} and log sd {log_sd:g}.")
        return f"{median!r},{log_sd!r}"
    log_mean, log_sd = _from_folder(Path(given), wet_mass, reading)
    reading.note(f"M from {given} has a median of {math.exp(log_mean):.3g}, log sd {log_sd:.2f}.")
    return f"{math.exp(log_mean):.6g},{log_sd:.6g}"


def estimated_mortality(folder: Path, reading: Reading) -> tuple[float, float] | None:
    """Return the mean and sd of ln M that `estimate` or `predict` saved; None for a fit."""
    if not (saved := [folder / name for name in _TABLES if (folder / name).is_file()]):
        return None
    try:
        table = from_csv(saved[0].read_bytes(), ("stock", "stock_synthesis"))
        (log_mean,), (log_sd,) = table["log_mean"], table["log_sd"]
    except (ValueError, KeyError):
        raise InputError(
            f"{saved[0]} must hold one value of M. Run it for one stock at one size, or give the "
            f"figures to {mention('m')}."
        ) from None
    with suppress(OSError, ValueError, LookupError, TypeError):  # the table may stand alone
        record = json.loads((folder / MANIFEST).read_bytes())
        codes = {warning["code"] for warning in record["warnings"]}
        # A prediction makes no claim to withhold, but carries its fit's failure as a warning.
        if record["facts"].get("verdict_withheld") or "unconverged" in codes:
            reading.warn(
                "doubtful_m",
                f"The M from {folder} had no verdict, so all that rests on it is in doubt. See "
                "that result's warnings.",
            )
    return log_mean, log_sd


def _from_folder(folder: Path, wet_mass: float | None, reading: Reading) -> tuple[float, float]:
    if estimated := estimated_mortality(folder, reading):
        return estimated
    result = load_intact(folder)
    job = result.job
    if not isinstance(job.model, StanModel) or not (
        found := job.model.natural_mortality(job, result.draws, wet_mass, reading)
    ):
        raise InputError(
            f"{mention('m', folder)} is a fit of {job.model.name}, which gives no M for a stock. "
            f"Give one that does, or {mention('m', 'MEDIAN,LOG_SD')}."
        )
    reading.cautions += result.inherited_cautions()
    return math.log(found.median), found.log_sd
