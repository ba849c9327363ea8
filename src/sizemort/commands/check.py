"""What the reader makes of a file of lengths, with no fit."""

from sizemort.commands.usage import Argument, Command, options_of
from sizemort.data.lengths.length_table import read_lengths
from sizemort.data.lengths.mixing import warn_of_groups
from sizemort.data.lengths.pairs import PairOptions, cut, in_unit, stage_column
from sizemort.data.lengths.screening import screen
from sizemort.data.lengths.survey import SurveyOptions
from sizemort.errors import InputError
from sizemort.findings import Findings, Reading
from sizemort.given import Given
from sizemort.progress import Progress
from sizemort.render.presentation import Presentation
from sizemort.render.text_histograms import samples_table
from sizemort.tables.table import row_list


def check(file: object, given: Given, progress: Progress) -> Presentation:
    options = given.with_config().overridden({"data": file}).rest(PairOptions)
    reading = Reading()
    lengths = read_lengths(options.data, "given", options, reading)
    table, unit = lengths.table, options.unit or lengths.unit
    column = stage_column(table, options.stage_column, options.stages)
    parts = {"all": table}
    if column:
        if options.stages:
            table = table.where([f"{column}={stage}" for stage in options.stages])
        groups = table.groups([column]).items()
        parts = {name: part for (name,), part in sorted(groups, key=lambda g: g[1].rows[0])}
        if "" in parts:
            reading.note(f"{table.name}: set aside {row_list(parts.pop('').rows)} (no '{column}').")
    samples = []
    for name, part in parts.items():
        sample = in_unit(lengths.with_rows(part).sample(name, reading), lengths, unit, reading)
        samples.append(cut(sample, options, reading))
        screen(samples[-1], reading)
        warn_of_groups(part, reading)
    if not any(sample.n for sample in samples):
        raise InputError(
            f"{table.name} has no lengths in '{lengths.length_column}'. Check the file."
        )
    found = {
        "file": table.name,
        "layout": lengths.layout,
        "length_column": lengths.length_column,
        "count_column": lengths.count_column,
        "stage_column": column,
        "unit": unit,
    }
    stage = f"Samples are named by '{column}'" if column else "It is one sample"
    findings = Findings(
        [f"{stage}, and the unit is {unit or 'not given (see --unit)'}."],
        tables={"histograms": samples_table(samples)},
    )
    about = found | {"samples": [sample.describe() for sample in samples]}
    return Presentation("check", f"What was read from {table.name}", findings, reading, about)


COMMAND = Command(
    check,
    "lengths.xlsx --where species=trout",
    options_of(PairOptions, without=("pre", "post", "data", *SurveyOptions.model_fields)),
    [Argument("file", "A table of lengths; - for standard input.", str)],
)
