"""IRB capital."""
