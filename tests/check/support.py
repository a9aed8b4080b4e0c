from routeyard_core.check import check
from routeyard_core.model import Plan


def codes(problem, plan):
    return {violation.code for violation in check(problem, plan).violations}


def edited(plan, path, value):
    document = node = plan.to_dict()
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        node = node[step]
    node[last] = value
    return Plan.from_dict(document)


def eager_for(problem, doomed):
    """The problem whose only aim is to serve as many of these orders as it can."""
    orders = [
        order.replace(
            required=False,
            partial=order.partial and not order.required,
            weight=float(order.id in doomed),
        )
        for order in problem.orders
    ]
    return problem.replace(orders=orders, objective=["unserved"])
