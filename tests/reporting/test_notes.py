import pytest

from baselcli.errors import InputError
from baselcli.reporting.sections.author_notes import EXPECTED_SECTIONS, AuthorNotes


@pytest.fixture
def notes(write):
    return lambda text: AuthorNotes.read(write("n.md", text))


def test_each_heading_goes_to_its_section_and_an_unknown_one_gets_its_own(notes):
    found = notes("# Cards\n## 1. Purpose\nWhy.\n## Known limitations\nFew.\n## Validation\nOk.\n## Peers\nNone.\n")
    assert (found.title, found.purpose) == ("Cards", "<p>Why.</p>\n")
    assert found.sections == {
        "Limits": "<h3>Known limitations</h3>\n<p>Few.</p>\n",
        "Validation": "<p>Ok.</p>\n",
        "Peers": "<p>None.</p>\n",
    }
    assert set(EXPECTED_SECTIONS) - set(found.empty_sections) == {"Purpose and scope", "Limits"}


def test_a_heading_without_text_is_still_empty(notes):
    found = notes("## Judgement\n\n### Overrides\n\n## Approvals\nSigned.\n")
    assert "Judgement and overrides" in found.empty_sections
    assert "Roles and approvals" not in found.empty_sections


@pytest.mark.parametrize(
    "text",
    [
        "one\n\ntwo\n\n# Limits\nthree",
        "# Purpose\n## For whom\none\n\ntwo\n# Purpose\nthree",
        "# Purpose\n- one\n- two\n- three",
        "# Title\none\n## Data\ntwo\n## Sample\nthree",
        "### one\ntwo\n# Data\n```\n# three\n```",
        "## Reproducing it\none two\n## Checklist\nthree",
    ],
)
def test_no_word_is_lost(notes, text):
    found = notes(text)
    assert all(word in "".join([found.purpose, *found.sections.values()]) for word in ("one", "two", "three"))


def test_tables_and_links_defined_elsewhere_are_rendered_but_html_and_images_are_not(notes):
    html = notes("## Data\n|a|\n|-|\n|[b][r] <i>c</i> ![d](e.png)|\n\n## Limits\n[r]: https://example.org").sections[
        "Data"
    ]
    assert "<table>" in html
    assert 'href="https://example.org"' in html
    assert "<i>" not in html
    assert "<img" not in html


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_notes_are_read_as_an_editor_saved_them(notes, encoding):
    assert notes("## Limits\r\nCafé".encode(encoding)).sections == {"Limits": "<p>Café</p>\n"}


def test_missing_notes_are_an_error(tmp_path):
    with pytest.raises(InputError, match="Cannot read"):
        AuthorNotes.read(tmp_path / "absent.md")
