"""The commands that the README and the manual show are run as they stand."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.release import golden

ROOT = Path(__file__).parents[2]


def run(script, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", script],
        cwd=folder,
        env=os.environ | {"PATH": path, "MAKEFLAGS": "", "MAKELEVEL": "0"},  # As if not under `make test`.
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-2000:]
    return done.stdout


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/recipes.md", "docs/lifetime.md"])
def test_the_examples_of_a_page_run(page, tmp_path):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    blocks = re.findall(r"```(sh|python)\n(.*?)```", (ROOT / page).read_text(), re.S)
    script = "".join(code if language == "sh" else f"python - <<'END'\n{code}END\n" for language, code in blocks)
    assert "baselcli" in script and run(script, tmp_path)


def test_the_demo_builds_the_starter_project_and_then_only_what_changed(tmp_path):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    make = f"make -f {ROOT}/Makefile VENV={sys.prefix} -o {sys.prefix}/.installed"
    shown = run(f"{make} demo BOOK_SIZE=15000 2>&1", tmp_path)
    assert Path(shown.split()[-1]).is_file() and shown.split()[-1].endswith("report.html")
    assert len(shown.splitlines()) < 75 and "Lowest capital ratio" in shown and "warning" not in shown
    out = tmp_path / "demo/book/out"
    assert list(golden.differences(golden.recorded("demo"), golden.of_demo(out))) == []
    links = re.findall(r'href="([^":]+)"', (out / "index.html").read_text())
    assert {"pd_report.html", "lifetime_report.html", "allowance.png"} <= set(links) and all(
        (out / each).is_file() for each in links
    )

    fingerprints = re.findall(r"sha256: '?(\w+)", (out / "pd_graded.yaml").read_text())
    assert fingerprints == [hashlib.sha256((out / "train.csv").read_bytes()).hexdigest()] * 2
    again = run("touch specs/balance.yaml; make -n", out.parent)
    assert re.findall(r"^baselcli (\S+ \S+)", again, re.M) == ["stress fit", "stress forecast", "index out"]


def test_links_between_the_pages_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        assert all((page.parent / target).exists() for target in re.findall(r"\]\(([^)#]+)", page.read_text())), page
