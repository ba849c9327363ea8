"""Users' files as cells of text, and cells as numbers, dates and classes."""
