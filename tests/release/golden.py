"""The figures that a release gave for script.txt and for the demo. To record them, in the release's own checkout:

python -m tests.release.golden script > tests/release/golden/script.json
python -m tests.release.golden demo demo/book/out > tests/release/golden/demo.json

The demo is built with `make demo BOOK_SIZE=15000`. A record changes only to correct a figure that was wrong.
"""

import json
import math
import sys
import zlib
from pathlib import Path

import numpy as np
import pandas as pd

from tests.release.surface import run_script

FOLDER = Path(__file__).with_name("golden")
WORDING = {"notes", "warnings", "notices", "findings", "null", "reason", "reasons", "sections", "bytes"}
"""Keys whose values are prose, which may be reworded."""
ROUNDING = {"iterations", "largest_difference", "difference", "sha256", "fingerprint"}
"""Keys whose values depend on a machine's rounding."""
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-5, 1e-8
LONGEST_LABEL = 40


def figures(value):
    """Return a JSON result without its prose, and with eight significant digits."""
    if isinstance(value, dict):
        kept = {key: item for key, item in value.items() if key not in ROUNDING and not _is_prose(key, item)}
        return {key: figures(item) for key, item in kept.items()}
    if isinstance(value, list):
        return [figures(item) for item in value]
    return float(f"{value:.8g}") if isinstance(value, float) else value


def _is_prose(key, value):
    is_sentence = isinstance(value, str) and len(value) > LONGEST_LABEL
    return is_sentence or (key in WORDING and not isinstance(value, dict))


def table_digest(path):
    """Return a table's size and a checksum of each column, which changes if a value changes or two rows swap."""
    frame = pd.read_csv(path, low_memory=False)
    weights = 1 + np.arange(len(frame)) % 97 / 97
    columns = {}
    for name, column in frame.items():
        if pd.api.types.is_numeric_dtype(column):
            values = column.to_numpy(float)
            known = np.nan_to_num(values, posinf=0, neginf=0)
            parts = [float(weights @ np.maximum(sign * known, 0)) for sign in (1, -1)]
            columns[name] = [int(np.isnan(values).sum()), *parts]
        else:
            columns[name] = f"{zlib.crc32('|'.join(column.fillna('').astype(str)).encode()):08x}"
    return figures({"rows": len(frame), "columns": columns})


def of_script(steps):
    found = {}
    for step in steps:
        found[step.name] = figures(step.json)
        found |= {f"{step.name}: {path.name}": table_digest(path) for path in step.tables}
    return found


def of_demo(folder):
    results = {path.name: figures(json.loads(path.read_text())) for path in sorted(folder.glob("json/*.json"))}
    return results | {path.name: table_digest(path) for path in sorted(folder.glob("*.csv"))}


def differences(released, today, path=""):
    """Yield a line for each released figure that has changed or gone. New keys are no difference."""
    if isinstance(released, dict) and isinstance(today, dict):
        for key, value in released.items():
            yield from differences(value, today.get(key, "(gone)"), f"{path}/{key}")
    elif isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        for number, pair in enumerate(zip(released, today, strict=True)):
            yield from differences(*pair, f"{path}/{number}")
    elif isinstance(released, float) and isinstance(today, float):
        if not math.isclose(released, today, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE):
            yield f"{path}: was {released}, is {today}"
    elif released != today:
        yield f"{path}: was {released!r:.80}, is {today!r:.80}"


def recorded(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


if __name__ == "__main__":
    if sys.argv[1] == "demo":
        record = of_demo(Path(sys.argv[2]))
    else:
        with run_script() as steps:
            record = of_script(steps)
    lines = (f"{json.dumps(name)}: {json.dumps(content, separators=(',', ':'))}" for name, content in record.items())
    print("{\n" + ",\n".join(lines) + "\n}")
