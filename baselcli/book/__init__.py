"""Loans at one date: their identifiers, arrears and amounts."""
