"""The tables of a report, and which of them the model was fitted on."""

from dataclasses import dataclass

from baselcli.model import ModelFile, recorded_section
from baselcli.reporting.spec import ReportSpec
from baselcli.results import Fact, Facts
from baselcli.tables import Table, open_beside


@dataclass(frozen=True)
class ReportSamples:
    """The data on which a model is tested, and the table of --development if there is one."""

    data: Table
    named_development: Table | None
    fingerprints: dict[str, str]
    """The SHA-256 of each of these tables, by its name."""
    separate_development: Table | None
    """The table of --development, unless it holds the same bytes as the data."""
    is_development: bool | None
    """Whether the data is the development sample. It is None if the model records no sample."""

    @classmethod
    def open(cls, model: ModelFile, data: Table, spec: ReportSpec) -> "ReportSamples":
        """Open the development sample, and compare both tables with the fingerprint that the model records."""
        development = None if spec.development is None else open_beside(data, spec.development)
        fitted_fingerprint = recorded_section(model, "data").get("sha256")
        data_fingerprint = data.fingerprint()
        is_development = data_fingerprint == fitted_fingerprint if fitted_fingerprint else None
        fingerprints = {data.name: data_fingerprint}
        if development is None:
            return cls(data, None, fingerprints, None, is_development)

        development_fingerprint = development.fingerprint()
        fingerprints[development.name] = development_fingerprint
        if development_fingerprint == data_fingerprint:
            return cls(data, development, fingerprints, None, is_development)
        if fitted_fingerprint and development_fingerprint != fitted_fingerprint:
            data.runtime.notices.warn(
                "development_sample_differs",
                f"By its fingerprint, {development.name} (--development) is not the file that the model was fitted on.",
            )
        return cls(data, development, fingerprints, development, is_development)

    @property
    def fitted_on(self) -> Table | None:
        """The development sample, if it is at hand: as --development names it, or as its fingerprint shows."""
        if self.separate_development:
            return self.separate_development
        return self.data if self.is_development or self.named_development else None

    @property
    def caveat(self) -> str:
        """The sentence that tells the reader whether the data is the development sample."""
        if self.is_development is None:
            return "The model records no development sample, so it is not known whether this data is it."
        if self.is_development:
            return "This data is the development sample, so the figures overstate how well the model predicts."
        return (
            "This data is not the development sample: its fingerprint differs. "
            "That does not show that they share no rows."
        )

    def facts(self, model: ModelFile) -> Facts:
        """Return the names of the tables, and the number of rows that the model was fitted on."""
        items: list[Fact] = [("Tested on", self.data.name, "text")]
        if self.separate_development:
            items.append(("Development sample", self.separate_development.name, "text"))
        fitted_rows = recorded_section(model, "data").get("rows")
        if fitted_rows is not None:
            items.append(("Rows in the fit", fitted_rows, "count"))
        return Facts("", items)
