"""Fitting PD and LGD models."""
