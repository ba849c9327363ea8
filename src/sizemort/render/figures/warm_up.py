"""Importing this loads all that painters need, so that none of them loads it again."""

import atexit
import gc
import os
import signal

signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
gc.disable()
atexit.register(os._exit, 0)  # a painter has nothing to save, and tidying up would take time

import matplotlib.backends.backend_agg  # noqa: E402
import matplotlib.pyplot  # noqa: E402, F401

import sizemort.render.figures.posteriors  # noqa: E402
import sizemort.render.files  # noqa: E402, F401

gc.freeze()
