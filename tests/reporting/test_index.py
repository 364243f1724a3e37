import pytest


@pytest.fixture
def folder(cli, loans, write, markup):
    write("out/loans #1.csv", loans), write("out/chart.png", b"")
    write(
        "out/fit.json",
        cli("fit-pd", "out/loans #1.csv", *["--target", "bad", "--features", "ltv", "-o", "out/m.yaml", "--json"]).out,
    )
    return cli("report out/m.yaml -o out/r.html --json", "out/loans #1.csv", "--title", markup).json


def test_an_index_links_reports_charts_and_files_and_shows_figures(cli, folder, page, markup):
    result = cli("index out -o index.html --json --figure Slope=fit.json:coefficients.ltv.estimate:ratio").json
    shown = page("index.html")
    assert result["reports"] == [
        {"file": "out/r.html", "title": markup, "verdict": folder["verdict"], "reason": folder["reasons"][0]}
    ]
    assert f"{result['figures']['Slope']:.4f}" in shown.text
    assert markup in shown.text
    assert "script" not in shown.tags
    assert set(shown.links) == {"out/r.html", "out/chart.png", "out/fit.json", "out/m.yaml", "out/loans%20%231.csv"}
    cli("index out -o out/r.html", status=2)


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ("fit.json", "Write FILE:KEY"),
        ("fit.json:aux", '"auc"'),
        ("fit.json:coefficients", "not one figure"),
        ("fit.json:auc:pounds", "not a format"),
        ("m.yaml:auc", "not JSON"),
    ],
)
def test_a_figure_that_cannot_be_found_is_an_error(cli, write, place, words):
    write("fit.json", '{"auc": 0.7, "coefficients": {"x": 1}}'), write("m.yaml", "format: 1")
    assert words in cli(f"index . -o index.html --figure A={place}", status=2).err
