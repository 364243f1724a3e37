"""How far a loan is behind with its payments."""

DAYS_IN_MONTH = 30
