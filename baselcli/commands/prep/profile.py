"""Describe each column, and find features that duplicate each other.

Types, missing values, quantiles, frequencies, outliers and histograms. With --period, also the trends of a panel.

Example:
    baselcli prep profile loans.csv --target default --chart profile.png
"""

from typing import Annotated

from baselcli.prep.profile.job import profile_table
from baselcli.prep.profile.result import ProfileResult
from baselcli.prep.profile.spec import ProfileSpec
from baselcli.running.outputs import Charts, Gates
from baselcli.tables import Table

STAGE = "Any table"
ORDER = 10


def run(
    data: Annotated[Table, "The table to describe."], spec: ProfileSpec, _charts: Charts, _gates: Gates
) -> ProfileResult:
    return profile_table(data, spec)
