"""From a user's file to data: open it once, guess a plan, and read by that plan."""
