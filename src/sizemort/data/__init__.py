"""Tables as typed lengths, tags, rates, ages and life histories."""
