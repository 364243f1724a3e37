from .cells.chunk import Chunk as Chunk, Needs as Needs
from .cells.column_types import Kind as Kind
from .cells.dates import Moment as Moment, date_option as date_option, readings as readings
from .cells.labels import (
    Labels as Labels,
    hash_text as hash_text,
    level_key as level_key,
    merge_spellings as merge_spellings,
    natural_order as natural_order,
    to_labels as to_labels,
)
from .cells.numbers import WrittenNumbers as WrittenNumbers
from .cells.periods import (
    MONTHS_IN as MONTHS_IN,
    Frequency as Frequency,
    add_months as add_months,
    first_days as first_days,
    frequency_of as frequency_of,
    last_day as last_day,
    month_of as month_of,
    months_of as months_of,
    months_of_days as months_of_days,
    period_label as period_label,
)
from .execution.runtime import Resources as Resources, Runtime as Runtime
from .expressions.conditions import Condition as Condition, evaluate as evaluate, truth as truth
from .expressions.selection import Selection as Selection, select as select
from .expressions.sql_columns import View as View, views_of as views_of
from .expressions.syntax import Expression as Expression
from .formats.frames import defer_pandas as defer_pandas
from .formats.partition import Source as Source, single_batch as single_batch
from .inputs.file_search import find_files as find_files
from .inputs.named_columns import check_named_columns as check_named_columns
from .inputs.opening import Data as Data, open_beside as open_beside, open_table as open_table
from .inputs.yaml_source import Description as Description
from .operations.grouping import (
    Duplicate as Duplicate,
    Groups as Groups,
    KeyedTable as KeyedTable,
    RepeatedRow as RepeatedRow,
    first_repeated_row as first_repeated_row,
    group_by as group_by,
)
from .operations.joining import NO_MATCH as NO_MATCH, Join as Join, first_places as first_places, join as join
from .operations.quantiles import column_quantiles as column_quantiles, quantiles as quantiles
from .operations.row_values import RowValues as RowValues
from .operations.segments import EVERYTHING as EVERYTHING, MISSING as MISSING, Segments as Segments, sums_by as sums_by
from .operations.shuffle import (
    MAX_BUCKETS as MAX_BUCKETS,
    Bucket as Bucket,
    Keyed as Keyed,
    KeyedBucket as KeyedBucket,
    bucket_count as bucket_count,
    buckets_of as buckets_of,
    shuffle as shuffle,
    shuffle_by_key as shuffle_by_key,
)
from .operations.totals import GroupTotals as GroupTotals, Totals as Totals, sum_all as sum_all, sum_by as sum_by
from .operations.working_table import working_table as working_table
from .reading import (
    MAX_LEVELS as MAX_LEVELS,
    MISSING_WORDS as MISSING_WORDS,
    Reading as Reading,
    find_name as find_name,
    is_source as is_source,
    name_key as name_key,
)
from .table import Table as Table, add_up as add_up
from .writing.added_columns import write_extended as write_extended
from .writing.carried_columns import Carrier as Carrier, surveyed_columns as surveyed_columns, to_arrow as to_arrow
from .writing.one_pass import write_carried as write_carried
from .writing.sink import Part as Part, PartWriter as PartWriter, Sink as Sink, drain as drain
from .writing.staging import STANDARD_STREAM as STANDARD_STREAM, is_standard_output as is_standard_output
from .writing.workbook import add_sheet as add_sheet, new_workbook as new_workbook, write_cell as write_cell
