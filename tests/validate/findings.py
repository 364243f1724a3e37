"""Reading a result's findings by their codes."""


def all_findings(result):
    """Return every finding, with those that share a cause set apart again."""
    return [part for finding in result.findings for part in finding.merged or [finding]]


def lights_of(result, code):
    return [finding.light for finding in all_findings(result) if finding.code == code]
