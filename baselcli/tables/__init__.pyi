from .cells.chunk import Chunk as Chunk, Needs as Needs
from .cells.column_types import ColumnKind as ColumnKind
from .cells.dates import (
    ParsedDate as ParsedDate,
    parse_both_orders as parse_both_orders,
    parse_date_option as parse_date_option,
)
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
from .execution.passes import add_up as add_up
from .execution.runtime import Resources as Resources, Runtime as Runtime
from .expressions.conditions import (
    Condition as Condition,
    evaluate_condition as evaluate_condition,
    evaluate_expression as evaluate_expression,
)
from .expressions.selection import RowSelection as RowSelection, select_rows as select_rows
from .expressions.sql_columns import SqlColumn as SqlColumn, sql_columns_of as sql_columns_of
from .expressions.syntax import Expression as Expression
from .formats.frames import defer_pandas as defer_pandas
from .formats.partition import PartitionedSource as PartitionedSource, single_batch as single_batch
from .inputs.file_search import find_files as find_files
from .inputs.named_columns import check_named_columns as check_named_columns
from .inputs.opening import TableInput as TableInput, open_beside as open_beside, open_table as open_table
from .inputs.yaml_source import YamlSource as YamlSource
from .operations.grouping import (
    Duplicate as Duplicate,
    Groups as Groups,
    KeyedTable as KeyedTable,
    RepeatedRow as RepeatedRow,
    first_repeated_row as first_repeated_row,
    group_by as group_by,
)
from .operations.joining import NO_MATCH as NO_MATCH, Join as Join, first_indices as first_indices, join as join
from .operations.quantiles import column_quantiles as column_quantiles, quantiles as quantiles
from .operations.row_values import RowValues as RowValues
from .operations.segments import (
    ALL_ROWS_SEGMENT as ALL_ROWS_SEGMENT,
    MISSING_LEVEL as MISSING_LEVEL,
    Segments as Segments,
    sums_by_code as sums_by_code,
)
from .operations.shuffle import (
    MAX_BUCKETS as MAX_BUCKETS,
    Bucket as Bucket,
    KeyedBucket as KeyedBucket,
    KeyedRows as KeyedRows,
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
    is_yaml_source as is_yaml_source,
    name_key as name_key,
)
from .table import Table as Table
from .writing.added_columns import write_with_added_columns as write_with_added_columns
from .writing.carried_columns import (
    CarriedColumns as CarriedColumns,
    columns_to_scan as columns_to_scan,
    to_arrow as to_arrow,
)
from .writing.one_pass import write_carried as write_carried
from .writing.sink import OutputPart as OutputPart, PartWriter as PartWriter, Sink as Sink, write_parts as write_parts
from .writing.staging import STANDARD_STREAM as STANDARD_STREAM, is_standard_output as is_standard_output
from .writing.workbook import add_sheet as add_sheet, new_workbook as new_workbook, write_cell as write_cell
