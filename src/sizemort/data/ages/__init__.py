"""Tables by age: catches, lengths at age, survival estimates and age structures."""
