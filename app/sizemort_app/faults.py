"""What to say and do when sizemort itself has gone wrong."""

import logging

OUR_FAULT = (
    "Something went wrong in sizemort. That is our fault, and not yours or your data's. The window "
    "in which you started it has the details: please report them. Your work is safe."
)


def logged_fault() -> str:
    """Log the error that is being handled, with its traceback. Return what to tell the user."""
    logging.getLogger("sizemort").exception("A fault in sizemort. Please report it.")
    return OUR_FAULT
