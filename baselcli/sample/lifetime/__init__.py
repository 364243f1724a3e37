"""Samples for lifetime models: how a loan `exits`, the `settings` of such a sample, and its `curves` by age."""
