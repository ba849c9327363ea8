"""Users' files as tables of text with headers, and an account of every row."""
