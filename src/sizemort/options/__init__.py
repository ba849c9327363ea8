"""Options as users give them, and as the command line that would give them again."""
