import pickle

import numpy as np
import pyarrow as pa
import pytest

from baselcli.tables.execution.spill_store import SpillStore
from baselcli.tables.writing.sink import PartWriter


def rows(count):
    return pa.record_batch({"x": np.arange(count)})


def test_rows_take_up_room_until_they_are_dropped(tmp_path):
    spill_store, first = SpillStore(tmp_path, room=1000), rows(100)
    assert spill_store.holds(first)
    assert not spill_store.holds(rows(100))
    del first
    assert spill_store.holds(rows(100))


def test_a_shelf_that_is_sent_to_a_worker_holds_nothing(tmp_path):
    assert not pickle.loads(pickle.dumps(SpillStore(tmp_path, room=1000))).holds(rows(0))


@pytest.mark.parametrize("count", [0, 3, 300_000])
@pytest.mark.parametrize("room", [0, 1 << 30])
def test_a_part_is_the_same_from_memory_and_from_a_file(tmp_path, room, count):
    spill_store = SpillStore(tmp_path, room)
    columns, lines = (PartWriter(spill_store, as_csv, excel_safe=False)(rows(count)) for as_csv in (False, True))
    assert isinstance(columns.content, str) == (room == 0)
    assert columns.read() == pa.table(rows(count))
    assert b"".join(map(bytes, lines.text())).decode() == "".join(f"{number}\n" for number in range(count))
    columns.discard()
    lines.discard()
    assert not list(tmp_path.iterdir())
