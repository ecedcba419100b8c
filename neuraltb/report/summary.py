"""A run's results as one HTML file that works offline."""

from typing import Any

from neuraltb.treebank import Tree, Treebank

TREES_SHOWN = 25
DOUBTFUL = 0.7


def run_report(results: dict[str, Any], converted: Treebank[Tree]) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    templates = Environment(
        loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined
    )
    page = templates.get_template("summary.html")
    return page.render(results, trees=converted.least_confident(TREES_SHOWN), doubtful=DOUBTFUL)
