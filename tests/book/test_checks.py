import pandas as pd
import pytest

from baselcli.book import BORROWER_ID, LOAN_ID, STAGE, check_book, reporting_dates, warn_of_unused_columns
from baselcli.tables import Resources, Runtime, open_table


def notices_of(check, data, **resources):
    with Runtime(Resources.of(**resources)) as runtime:
        check(open_table(data, runtime))
        return {notice.code: notice.text for notice in runtime.notices}


@pytest.mark.parametrize("name", ["Stage", "IFRS9 Stage", "ifrs-9_stage", "IFRS9STAGE"])
def test_a_name_matches_whatever_its_case_and_spacing(name):
    assert STAGE.is_name(name)


@pytest.mark.parametrize(
    ("concept", "name"), [(LOAN_ID, "LOAN"), (STAGE, "stage_reason"), (BORROWER_ID, "customer_age")]
)
def test_a_column_that_only_resembles_a_name_does_not_match(concept, name):
    assert not concept.is_name(name)


def test_a_concept_is_warned_of_once_unless_its_column_is_in_use():
    book = pd.DataFrame({"Stage": [1], "ifrs9 stage": [1]})

    def check(*used):
        return notices_of(lambda table: warn_of_unused_columns(table, {STAGE: "Pass {column}."}, used), book)

    assert check()["unused_column"].endswith("but are not used. Pass Stage.")
    assert check("Stage")["unused_column"].endswith('but is not used. Pass "ifrs9 stage".')
    assert check("Stage", "ifrs9 stage") == {}


@pytest.mark.parametrize("memory", ["64KB", "1GB"])
@pytest.mark.parametrize("file", ["book.csv", "book.parquet"])
def test_a_single_repeated_loan_is_found_among_many(write, memory, file):
    ids = list(range(5000))
    assert notices_of(check_book, write(file, pd.DataFrame({"Loan ID": ids})), memory=memory) == {}
    text = notices_of(check_book, write(file, pd.DataFrame({"Loan ID": [*ids, 17]})), memory=memory)["repeated_loans"]
    assert 'Loan ID "17" is also at' in text
    assert "in 1 row," in text


def test_blank_identifiers_are_not_repeats():
    assert notices_of(check_book, pd.DataFrame({"id": ["a", None, None]}), memory="64KB") == {}


@pytest.mark.parametrize(("currencies", "is_warned"), [(["EUR", "eur", None], False), (["EUR", "USD", "EUR"], True)])
def test_several_currencies_are_warned_of(currencies, is_warned):
    assert ("several_currencies" in notices_of(check_book, pd.DataFrame({"CCY": currencies}))) == is_warned


@pytest.mark.parametrize(
    ("months", "expected"),
    [
        (["2024-12", "2024-12"], "2024-12-31"),
        (["2024Q3", None], "2024-09-30"),
        (["2024-12-15"], "2024-12-15"),
        (["soon", "late"], None),
    ],
)
def test_the_reporting_date_is_read_only_from_dates(months, expected):
    with Runtime() as runtime:
        found = reporting_dates(open_table(pd.DataFrame({"Month": months}), runtime))
    assert (found and str(found[2])) == expected
