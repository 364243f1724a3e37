"""Which files of a Delta table are live. Its folder also holds every file that was overwritten or deleted.

The log has a numbered JSON file of actions for each commit, and now and then a checkpoint of all of them in Parquet.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet as pq

from baselcli.errors import InputError, listed

Action = dict[str, Any]
_LOG_FILE = re.compile(
    r"(?P<version>[0-9]{20})\.(?:json|(?P<checkpoint>checkpoint)(?:\.[0-9]+\.(?P<parts>[0-9]+))?\.parquet)"
)
_HARMLESS_FEATURES = {"timestampNtz", "vacuumProtocolCheck", "deletionVectors", "columnMapping"}
"""These features of a table do not change how it is read. The last two are refused where they are in use."""


def live_files(folder: Path) -> tuple[int, dict[Path, dict[str, str | None]]]:
    """Return the latest version, and each of its files with the values of its partition columns."""
    try:
        version, log = _log_files(folder)
        return version, _replay(folder, log)
    except (ValueError, LookupError, TypeError, AttributeError, pa.ArrowException) as error:
        raise _refusal(folder, "its log is damaged") from error


def _refusal(folder: Path, reason: str) -> InputError:
    return InputError(f"{folder} is a Delta table that cannot be read here: {reason}. Export it to plain Parquet.")


def _log_files(folder: Path) -> tuple[int, list[Path]]:
    """Return the latest version and the log files to replay: the last whole checkpoint, and the commits after it."""
    commits: dict[int, Path] = {}
    checkpoints: dict[tuple[int, int], list[Path]] = {}
    for path in sorted((folder / "_delta_log").iterdir()):
        match = _LOG_FILE.fullmatch(path.name)
        if match is None:
            continue
        if match["checkpoint"]:
            checkpoints.setdefault((int(match["version"]), int(match["parts"] or 1)), []).append(path)
        else:
            commits[int(match["version"])] = path
    whole_checkpoints = {version: paths for (version, parts), paths in checkpoints.items() if len(paths) == parts}
    start = max(whole_checkpoints, default=-1)
    latest = max([*whole_checkpoints, *commits], default=0)
    later = sorted(version for version in commits if version > start)
    if len(later) < latest - start:
        raise _refusal(folder, "commits are missing from its log")
    return latest, [*whole_checkpoints.get(start, []), *(commits[version] for version in later)]


def _actions(path: Path) -> Iterator[Action]:
    """Return the actions of one commit or checkpoint."""
    if path.suffix == ".json":
        actions = [json.loads(line) for line in path.read_bytes().splitlines() if line.strip()]
    else:
        with pq.ParquetFile(path) as file:
            wanted = [name for name in ("add", "metaData", "protocol") if name in file.schema_arrow.names]
            actions = file.read(wanted).to_pylist()
    # Removals go first, because a commit may remove a file and add it again.
    return iter(sorted(actions, key=lambda action: not action.get("remove")))


def _replay(folder: Path, log: list[Path]) -> dict[Path, dict[str, str | None]]:
    """Apply the log's actions in order, and return the live files. Refuse a table that needs more than reading them."""
    live: dict[str, Action] = {}
    protocol: Action = {}
    settings: Action = {}
    for action in (action for path in log for action in _actions(path)):
        if added := action.get("add"):
            live[unquote(added["path"])] = added
        if removed := action.get("remove"):
            live.pop(unquote(removed["path"]), None)
        if metadata := action.get("metaData"):
            settings = dict(metadata.get("configuration") or {})
        protocol = action.get("protocol") or protocol
    if unknown := set(protocol.get("readerFeatures") or ()) - _HARMLESS_FEATURES:
        raise _refusal(folder, f"it uses {listed(sorted(unknown))}")
    if settings.get("delta.columnMapping.mode", "none") != "none":
        raise _refusal(folder, "it maps its column names")
    if any(added.get("deletionVector") for added in live.values()):
        raise _refusal(folder, "it marks deleted rows in deletion vectors")
    if any(re.match(r"[a-z0-9]+:/|/", path) for path in live):
        raise _refusal(folder, "it refers to files elsewhere")
    if not live:
        raise _refusal(folder, "it has no rows")
    return {
        folder / path: {key: value or None for key, value in dict(added.get("partitionValues") or {}).items()}
        for path, added in sorted(live.items())
    }
