"""The numerical parts of fitting a model: likelihoods, bins, linear algebra and pooled regression."""
