from .index import IndexResult as IndexResult
from .report_result import ReportResult as ReportResult
