"""TRANSITION: import HypothesisTest from baselcli.results."""

from baselcli.results import HypothesisTest as HypothesisTest
