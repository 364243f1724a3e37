"""The realistic book: mortgages as a servicer records them, with codes, holes and long workouts.

`borrowers` draws the truth about each obligor, and `accounts` divides it among the obligor's loans. `monthly_history`
writes the history and the true PDs. `ledger` writes the recoveries and costs, and the true LGDs.
"""
