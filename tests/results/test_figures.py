from dataclasses import dataclass

from baselcli.results import Facts, Grid, figure, plain, shown_as


@dataclass(frozen=True)
class Margin:
    total: float = figure("Margin", "percent", "The margin of conservatism.")


@dataclass(frozen=True, kw_only=True)
class Grade:
    name: str = figure("Grade", "text", "The name of the grade.")
    n: int = figure("Loans", "count", "The number of loans.")
    defaults: int | None = figure("Defaults", "count", "The number of defaults.", optional=True)
    margin: Margin | None = None

    @property
    @shown_as("Thousands", "fixed")
    def thousands(self):
        """The number of loans, in thousands."""
        return self.n / 1000


def test_a_grid_takes_its_headings_and_formats_from_the_declared_figures():
    grid = Grid.of("Grades", [Grade(name="A", n=1200), Grade(name="B", n=30)])
    assert grid.columns == [("Grade", "text"), ("Loans", "count"), ("Thousands", "fixed")]
    assert grid.cells() == [["A", "1,200", "1.20"], ["B", "30", "0.03"]]


def test_a_grid_of_named_records_starts_with_their_names():
    grid = Grid.of("Books", {"cards": Grade(name="A", n=5)}, "n", key_label="Book", labels={"n": "Accounts"})
    assert (grid.columns, grid.rows) == ([("Book", "text"), ("Accounts", "count")], [["cards", 5]])


def test_facts_reach_into_a_record_and_pass_over_what_is_blank():
    names = ("n", "defaults", "margin.total")
    assert Facts.of("A", Grade(name="A", n=5), *names).items == [("Loans", 5, "count")]
    assert Facts.of("A", Grade(name="A", n=5, margin=Margin(0.1)), *names).items[1] == ("Margin", 0.1, "percent")


def test_an_optional_figure_is_in_the_json_only_when_it_is_set():
    assert list(plain(Grade(name="A", n=5))) == ["name", "n", "margin"]
    assert plain(Grade(name="A", n=5, defaults=0))["defaults"] == 0
