"""How the search that made a plan went."""

from routeyard.reports.blocks import Block, Chart, Columns, Section, Table
from routeyard.reports.charts import BLUE, axis, literal
from routeyard.reports.wording import level_names, measure_name, number
from routeyard_core.model import Plan, Problem


def search_sections(problem: Problem, plan: Plan) -> list[Block]:
    """Convergence, operators and settings, as far as the plan records them."""
    sections: list[Block] = []
    if plan.convergence:
        intro = "The best plan so far, for each objective level. Lower is better."
        sections.append(Section("Convergence", [Columns(_convergence(problem, plan))], intro))
    if plan.operators:
        intro = "How often each operator was tried, and how often the result was kept or better."
        sections.append(Section("Operators", [_operators(plan)], intro))
    settings = {"seed": str(plan.seed), "iterations": plan.iterations, "version": plan.version}
    if plan.seed is not None:
        table = Table(["Setting", "Value"], list((settings | plan.parameters).items()))
        sections.append(Section("Search settings", [table], folded=True))
    return sections


def _convergence(problem: Problem, plan: Plan) -> list[Block]:
    iterations = [milestone.iteration for milestone in plan.convergence]
    ranks = [(milestone.missing, *milestone.objective) for milestone in plan.convergence]
    if plan.iterations > iterations[-1]:
        iterations.append(plan.iterations)
        ranks.append(ranks[-1])
    names = [measure_name("missing"), *level_names(problem)]
    charts: list[Block] = []
    for level, (name, values) in enumerate(zip(names, zip(*ranks, strict=False), strict=False)):
        if level == 0 and not any(values):
            continue
        curve = {
            "mode": "lines" if len(values) > 1 else "markers",
            "x": iterations,
            "y": values,
            "line": {"shape": "hv", "color": BLUE},
            "hoverinfo": "text",
            "hovertext": [
                literal(number(value), f"after {iteration:,} iterations")
                for iteration, value in zip(iterations, values, strict=True)
            ],
        }
        layout = {"xaxis": axis("Iteration")}
        if max(values) - min(values) < 6 and all(value == round(value) for value in values):
            layout["yaxis"] = {"dtick": 1}
        charts.append(Chart([curve], layout, height=240, title=name))
    return charts


def _operators(plan: Plan) -> Table:
    rows = [
        (
            record.name.replace("_", " "),
            record.calls,
            round(100 * record.accepted / record.calls, 1) if record.calls else None,
            round(100 * record.improved / record.calls, 1) if record.calls else None,
            record.new_best,
            record.weight,
        )
        for record in sorted(plan.operators, key=lambda record: -record.calls)
    ]
    columns = ["Operator", "Calls", "Accepted, %", "Improved, %", "New best plans", "Last weight"]
    return Table(columns, rows)
