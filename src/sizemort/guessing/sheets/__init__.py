"""Find the table on a sheet: its header, and the rows below it that are data."""
