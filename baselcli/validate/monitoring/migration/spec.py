"""The options of `validate migration`."""

from baselcli.specs import Names, Text, option
from baselcli.validate.verdicts.lights import LightsSpec


class MigrationSpec(LightsSpec):
    """Where the accounts and their grades are, and what the grades mean."""

    id: Text = option(..., "Column of the account, in both tables.", "COL")
    grade: Text = option("grade", "Column of the grade, in both tables.", "COL")
    order: Names = option((), "The grades, best first. Default: by their names, or by a column of PDs.", "A,B")
    default_grade: Names = option((), "Grades that mean default, besides an agency's D and one with a PD of 1.", "A,B")
    unrated_grade: Names = option((), "Grades that mean no rating, besides NR and WR.", "A,B")
    target: Text | None = option(None, "Column of the base table that flags a default by the current date.", "COL")
    event: Text | None = option(
        None, "The target's value for a default. Default: 1, true or yes.", "VALUE", needs="target"
    )
