from .result import ExportResult as ExportResult
