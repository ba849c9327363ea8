"""Sizes past which input is refused at once. docs/inputs.md lists them."""

MEGABYTE = 2**20

FILE_BYTES = 500 * MEGABYTE
ROWS = 5_000_000
COLUMNS = 2_000
WORKBOOK_UNPACKED_BYTES = 500 * MEGABYTE
WORKBOOK_CELLS = 20_000_000
NUMBER = 1e18
LENGTHS = (1e-6, 1e7)  # in any unit
ANIMALS = 1e12
COUNT_RATIO = 100_000  # of one count to all the others in its sample
PIXELS = 150_000_000  # in a figure
OLDEST_AGE = 500
YAML_BYTES = MEGABYTE
YAML_DEPTH = 20
YAML_VALUES = 200_000
