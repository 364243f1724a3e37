"""Delinquency: how far a loan is behind with its payments."""

DAYS_IN_MONTH = 30
"""Where delinquency is counted in months, each month stands for this many days past due."""
