"""The options of `prep split`."""

from typing import Self

from pydantic import model_validator

from baselcli.specs import DEFAULT_SEED, Probability, Seed, Spec, Text, Topic, option

OUT_OF_TIME = Topic("Out of time")


class SplitSpec(Spec):
    test_share: Probability = option(0.3, "Share of rows, or of groups, in the holdout.", "SHARE")
    stratify: Text | None = option(None, "Keep this column's mix the same on both sides.", "COL")
    group: Text | None = option(None, "Keep the rows of one account on one side.", "COL")
    sample: int | None = option(None, "Draw this many rows in all; about this many with --group.", "N", ge=1)
    undersample: bool = option(False, "Fill --sample with every default of --stratify first, and add a weight column.")
    event: Text | None = option(
        None, "With --undersample: the value for a default. Default: 1, true or yes.", "VALUE", needs="undersample"
    )
    date: Text | None = OUT_OF_TIME.option(
        None, "Split by this date column. With --group too, an account's rows serve one side only.", "COL"
    )
    test_from: Text | None = OUT_OF_TIME.option(None, "The holdout's first day, month, quarter or year.", "DATE")
    gap: int = OUT_OF_TIME.option(
        0,
        "Leave out earlier rows whose outcome window of this length reaches into the holdout.",
        "MONTHS",
        ge=0,
        le=1200,
    )
    seed: Seed = option(DEFAULT_SEED, "Seed of the draw.", "N")

    @model_validator(mode="after")
    def _check_flags_agree(self) -> Self:
        if (self.date is None) != (self.test_from is None):
            raise ValueError("--date and --test-from go together")
        if self.gap and not self.date:
            raise ValueError("--gap needs --date and --test-from")
        if self.date and not self.group and "test_share" in self.stated():
            raise ValueError("Without --group, an out-of-time split goes by date alone, so leave out --test-share")
        if self.undersample and not (self.stratify and self.sample and not self.group):
            raise ValueError("--undersample needs --stratify TARGET and --sample N, and no --group")
        return self
