"""`init`: a working project to start from."""

import shlex
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from baselcli.errors import InputError
from baselcli.results import Block, Paragraph, Result, figure
from baselcli.simulate import SimulateHistorySpec, book_sinks, simulate_history
from baselcli.specs import DEFAULT_SEED, Seed, Spec, option
from baselcli.tables import Runtime


class InitSpec(Spec):
    book_size: int = option(30_000, "Accounts in the simulated book.", "N", ge=5_000, le=10**9)
    seed: Seed = option(DEFAULT_SEED, "Seed of the simulated book.", "N")


@dataclass(frozen=True, kw_only=True)
class InitResult(Result):
    folder: str = figure("Folder", "text", "The folder of the new project.")
    rows: dict[str, int] = figure("Rows", "count", "The number of rows in each simulated table.")

    def describe(self) -> list[Block]:
        book = f"{self.rows['history']:,} simulated account-months and {self.rows['defaults']:,} defaults"
        return [
            Paragraph(f"Wrote a starter project to {self.folder}, with {book}."),
            Paragraph(f"Build it with: make -C {shlex.quote(self.folder)}"),
        ]


def init(folder: Path, runtime: Runtime, spec: InitSpec) -> InitResult:
    """Copy the template into a new folder, and simulate a book of loans for it."""
    if folder.exists() and (not folder.is_dir() or any(not path.name.startswith(".") for path in folder.iterdir())):
        raise InputError(f"{folder} exists and is not empty. Name a new folder, so that nothing is overwritten.")
    template = resources.files(__package__).joinpath("template")
    for subfolder in ("", "specs", "notes"):
        for file in (template.joinpath(subfolder) if subfolder else template).iterdir():
            if file.is_file():
                runtime.create(folder / subfolder / file.name).write(file.read_bytes())
    sinks = book_sinks(runtime, folder / "data", "parquet", realistic=True)
    book = simulate_history(runtime, SimulateHistorySpec.of(**spec.model_dump(), realistic=True), sinks)
    for sink in sinks.values():
        sink.close()
    return InitResult(folder=str(folder), rows=book.rows)
