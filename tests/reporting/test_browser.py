import json
import os
import re
import shutil
import subprocess
from html import unescape

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")

# Chromium's window is never as narrow as a phone, so the page's width is set from within.
PROBE = """<script>onload = () => {
  const links = [...document.querySelectorAll("nav a")];
  const lands = links.map(link => { link.click(); return document.querySelector(":target")?.textContent ?? ""; });
  const found = {
    title: document.title,
    contents: links.map(link => link.lastChild.textContent),
    lands,
    broken: [...document.images].filter(image => !image.naturalWidth).length,
    fetched: performance.getEntriesByType("resource").length,
    scripts: document.scripts.length,
  };
  found.too_wide = [688, 360].filter(width => {
    document.body.style.width = width + "px";
    return document.body.scrollWidth > width;
  });
  document.body.textContent = JSON.stringify(found);
}</script>"""


def open_page(path, *extra):
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update" + (" --no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else "")
    path = path.resolve()
    words = ["chromium", *flags.split(), f"--user-data-dir={path.parent / 'profile'}", *extra, path.as_uri()]
    return subprocess.run(words, capture_output=True, text=True, timeout=120, check=True).stdout


def test_in_a_browser_the_contents_lead_to_their_sections_and_nothing_is_fetched_or_run(hostile, markup, tmp_path):
    # Without its security policy, which would block a stray request or script and so hide it.
    probed = re.sub(r'<meta http-equiv="Content-Security-Policy".*?>', PROBE, hostile[1].read_text(encoding="utf-8"))
    (tmp_path / "probed.html").write_text(probed, encoding="utf-8")
    shown = open_page(tmp_path / "probed.html", "--dump-dom")
    found = json.loads(unescape(re.search(r"<body[^>]*>(.*)</body>", shown, re.S)[1]))
    assert (found["title"], found["scripts"], found["fetched"], found["broken"]) == (markup, 1, 0, 0)
    assert len(found["contents"]) > 12
    assert found["too_wide"] == []
    assert all(name in heading for name, heading in zip(found["contents"], found["lands"], strict=True))
    open_page(hostile[1], f"--print-to-pdf={tmp_path / 'r.pdf'}")
    assert 6 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "r.pdf").read_bytes())) <= 24
