"""From a fitted regression to a rating system."""
