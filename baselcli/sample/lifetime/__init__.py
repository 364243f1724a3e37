"""Samples for lifetime models.

They have how a loan `exits`, the checks of its `loan_periods`, the `settings` of such a sample, and `curves` by age.
"""
