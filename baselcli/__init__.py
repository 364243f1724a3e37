"""Basel credit-risk modelling."""
