"""`sizemort ypr`: what an estimate of M, and its uncertainty, mean for fishing."""

import numpy as np

from sizemort.commands.saving import and_save
from sizemort.commands.usage import Command, options_of
from sizemort.commands.ypr.findings import add_findings
from sizemort.commands.ypr.options import YprOptions
from sizemort.commands.ypr.stocks import Setting, setting_of
from sizemort.core.findings import Findings, Reading
from sizemort.inference.verdicts import qualify
from sizemort.options.command_lines import command_line
from sizemort.options.raw import Configurable, RawOptions
from sizemort.render.presentation import Presentation
from sizemort.store.destination import Destination


def ypr(raw: RawOptions) -> Presentation:
    """Work out yield per recruit, and the F and the limit that give the most."""
    options, findings, reading = raw.rest(YprOptions), Findings(), Reading()
    setting = setting_of(options, findings, reading)
    add_findings(setting, options.interval, findings)
    qualify(findings, [*reading.cautions, *findings.cautions], setting.blockers)
    return Presentation(
        "ypr",
        "Yield per recruit",
        findings,
        reading,
        {"options": options.model_dump()},
        methods=_methods(options, setting),
        command_line=command_line(["ypr"], options),
    )


def _methods(options: YprOptions, setting: Setting) -> str:
    draws = next(iter(setting.stocks.values())).growth
    growth, ages = draws.typical, f"the ages {setting.first_age} to {setting.last_age}"
    a, b = (np.median(getattr(draws, name)) for name in ("weight_a", "weight_b"))
    how = f"summed over {ages}, all of them fully fished, as in Curzon (2011),"
    if options.has_limits:
        how = (
            f"integrated over {ages}, for each animal that reached the first of them, with full "
            "fishing from the limit on and none before it,"
        )
    doubt = "for each draw of M from the result given" if options.run else "with M taken as known"
    fitted = (
        " These are the medians of a fitted curve, whose draws were used." if options.curve else ""
    )
    return (
        f"Yield per recruit (Beverton and Holt 1957) was {how} {doubt}. Growth followed von "
        f"Bertalanffy (1938), with an asymptote of {growth.linf:.4g} cm, K of {growth.k:.3g} per "
        f"year and t0 of {growth.t0:z.3g}, and mass in grams was {a:.3g} cm^{b:.3g}.{fitted} F0.1 "
        "is where the slope of yield has fallen to a tenth of that with no fishing (Gulland and "
        "Boerema 1973)."
    )


COMMAND = Command(
    lambda raw, _: and_save(ypr, raw),
    [
        "--m 0.1,0.2 --linf 50 --k 0.25 --capture-age 2,3.5",
        "--run my-z --curve my-curve --capture-length 30,40",
    ],
    options_of(YprOptions, Configurable, Destination),
)
