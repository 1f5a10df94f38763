"""The report for a client, and the words and tables that it shares with the pages."""

from codecore.outputs.report.page import report_html

__all__ = ["report_html"]
