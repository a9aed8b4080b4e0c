"""Self-contained HTML reports. The same input always gives the same bytes."""

from routeyard.reports.documents import campaign_report, plan_report

__all__ = ["campaign_report", "plan_report"]
