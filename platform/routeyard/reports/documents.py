"""Which sections make up each report."""

from routeyard.reports.blocks import Block, Note, Section, Table
from routeyard.reports.findings import Findings, Horizon, Overview, Restarts, Sweep, Tuning
from routeyard.reports.itinerary import Itinerary
from routeyard.reports.page import render_page
from routeyard.reports.plan_sections import plan_details, plan_headline
from routeyard.reports.solved_sections import solved_sections
from routeyard.reports.studies.sweep_sections import sweep_sections
from routeyard.reports.studies.tuning_sections import tuning_sections
from routeyard.reports.wording import counted
from routeyard_core.model import Plan, Problem

_MOST_FAILURES_LISTED = 200


def plan_report(problem: Problem, plan: Plan) -> str:
    """The report of one plan. It checks the plan, and lists any rule that it breaks."""
    itinerary = Itinerary(problem, plan)
    blocks = plan_headline(itinerary) + plan_details(itinerary)
    return render_page("Plan", problem.name or "Delivery plan", blocks)


def campaign_report(overview: Overview, findings: Findings) -> str:
    """The report of a campaign, finished or not."""
    blocks: list[Block] = []
    if not overview.complete:
        blocks.append(
            Note("This campaign did not finish. These are the results so far.", "warning")
        )
    if overview.failures:
        failed = counted(len(overview.failures), "search", "searches")
        blocks.append(Note(f"{failed} failed. The errors are at the end of this page.", "bad"))
    match findings:
        case Restarts():
            blocks += solved_sections(findings.problems, "Searches")
        case Horizon():
            blocks += solved_sections(findings.problems, "Rounds")
        case Sweep():
            blocks += sweep_sections(findings)
        case Tuning():
            blocks += tuning_sections(findings)
    if overview.settings:
        settings = Table(["Setting", "Value"], list(overview.settings.items()))
        blocks.append(Section("Campaign settings", [settings], folded=True))
    if overview.failures:
        failures = Table(["Search", "Error"], overview.failures[:_MOST_FAILURES_LISTED])
        blocks.append(Section("Failed searches", [failures]))
    kind = f"{type(findings).__name__} campaign"
    return render_page(kind, overview.name or kind, blocks)
