"""Results as pages for people."""

from neuraltb.report.summary import run_report

__all__ = ["run_report"]
