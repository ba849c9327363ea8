"""The registry of commands. Each is a module here, imported only when it is used.

A module offers `COMMAND`; or `SUBCOMMANDS`, their names and summaries, and `subcommand(name)`.
"""

COMMANDS = {
    "fit": "Fit a model.",
    "batch": "Fit many groups, or a list of fits.",
    "predict": "M or survival for a new stock, from a fit.",
    "estimate": "M from life history, by published formulas.",
    "ypr": "Yield per recruit, the best F and F0.1.",
    "simulate": "Write simulated data from known parameters.",
    "power": "How many animals must be measured?",
    "check": "Show how a table of any kind is read.",
    "compare": "Rank fits, or set them side by side.",
    "report": "Make the figures and report.html.",
    "reproduce": "Fit again from a folder, and compare.",
    "export": "Write a fit in a form that other tools take.",
    "example": "Write small simulated inputs to try.",
    "compile": "Build every Stan program ahead of time.",
    "doctor": "Say which engines work, and how to mend them.",
}
