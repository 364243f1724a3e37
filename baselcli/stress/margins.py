"""The note that a stress takes its losses from best estimates."""

from collections.abc import Iterable
from dataclasses import replace

from baselcli.model import BestEstimate, Model
from baselcli.notices import Notice


def margin_notes(estimates: Iterable[BestEstimate[Model]], *, has_rwa: bool = False) -> list[Notice]:
    """Return one note that lists the margins and floors which were taken out of the models, if there are any."""
    notes = [note for estimate in estimates for note in estimate.notices()]
    if not notes:
        return []
    lead = "Losses use best estimates, and only RWA uses the models whole." if has_rwa else "Losses use best estimates."
    return [replace(notes[0], text=" ".join([lead, *(note.text for note in notes)]))]
