from .index import IndexResult as IndexResult
from .result import ReportResult as ReportResult
