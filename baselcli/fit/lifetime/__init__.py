"""`lifetime fit`: the hazards of default and prepayment, by the age of a loan."""
