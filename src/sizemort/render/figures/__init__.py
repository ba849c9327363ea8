"""Figures. Each module offers `charts`, and is named for the model or command that it draws."""

from sizemort.render.figures.off_screen import import_matplotlib

import_matplotlib()
