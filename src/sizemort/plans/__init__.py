"""The plan by which a table is read, and the options that state any part of it."""
