"""The commands as forms, for a front end on which people point and do not type."""
