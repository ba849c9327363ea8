"""Fill in the plan for a table. No other layer knows what the words in a header mean."""
