"""From options to a job: read the data and the priors that they name."""

import os
from collections.abc import Mapping
from pathlib import Path

from sizemort.core.findings import Reading
from sizemort.errors import InputError, mention
from sizemort.jobs.growth_curve import saved_curve
from sizemort.jobs.natural_mortality import median_and_log_sd
from sizemort.models import model_for
from sizemort.models.options import FitOptions, NaturalMortalityOptions, SavedCurveOptions
from sizemort.models.protocol import AnyJob, AnyModel, StanModel
from sizemort.options.command_lines import IN_MEMORY
from sizemort.options.raw import RawOptions
from sizemort.reading.tested_retries import read_or_offer
from sizemort.store.folder import load_intact
from sizemort.tables.reader import is_path


def prepare(name: str, raw: RawOptions | Mapping[str, object]) -> AnyJob:
    """Parse a model's options, read its data and priors, and return the job."""
    raw = raw if isinstance(raw, RawOptions) else RawOptions(raw)
    model = model_for(name, raw.values)
    options, reading = raw.rest(model.Options), Reading()

    def read(given: RawOptions, reading: Reading) -> object:
        own = model_for(name, given.values)
        return own.read(given.rest(own.Options), reading)

    return make_job(model, options, read_or_offer(read, raw, reading), reading)


def make_job(model: AnyModel, options: FitOptions, data: object, reading: Reading) -> AnyJob:
    """Make a job of data that have been read, adding the priors and any earlier results."""
    if isinstance(options, SavedCurveOptions) and options.curve:
        options = model.with_curve(options, saved_curve(options, reading).draws, data, reading)
    options = model.completed(options, data, reading)
    if is_path(options.priors) and Path(options.priors).is_dir() and isinstance(model, StanModel):
        earlier = load_intact(Path(options.priors))
        if earlier.record.model != model.name or not earlier.record.diagnostics.converged:
            raise InputError(
                f"{mention('priors', options.priors)} must be a fit of {model.name} that "
                "converged. Choose another."
            )
        reading.sources[str(options.priors)] = earlier.record.fingerprint
        priors = model.priors_from(earlier.job, earlier.draws, options, data, reading)
    else:
        priors = model.choose_priors(options, data, reading)
    names = {
        key: os.fspath(source) if is_path(source) else IN_MEMORY
        for key in options.sources()
        if (source := getattr(options, key)) is not None
    }
    if isinstance(options, NaturalMortalityOptions) and options.m:
        names["m"] = median_and_log_sd(options.m, options.m_at_mass, reading)
    return AnyJob(model, options.model_copy(update=names), data, priors, reading)
