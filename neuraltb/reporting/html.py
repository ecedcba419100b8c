"""The report: one HTML file that works offline."""

import base64
import gzip
import hashlib
import json
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from importlib.resources import files
from typing import Any

from neuraltb.drawing import DOUBTFUL, LEGEND, visible
from neuraltb.evaluation.estimate import estimate
from neuraltb.reporting import statistics
from neuraltb.reporting.cases import BaseCase, Inspection
from neuraltb.reporting.curves import curves
from neuraltb.reporting.review import written
from neuraltb.reporting.warnings import warnings_of

MOST_TREES = 10_000  # Each costs about 3.5 kB.
BLOCK = 25  # The page unpacks drawings in blocks of so many, as they are needed.
MISTAKES_SHOWN, TREES_WITHOUT_SCRIPT = 12, 5


def html_report(inspection: Inspection, run: Mapping[str, Any] | None = None, most: int = MOST_TREES) -> str:
    """`run` is the results of the run that made the conversion. The `most` least trusted trees are drawn."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    templates = Environment(
        loader=PackageLoader(__package__, "page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"n": "{:,}".format, "f1": "{:.1f}".format, "visible": visible}
    templates.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    script = (files(__package__) / "page/trees.js").read_text(encoding="utf-8")
    return templates.get_template("report.html").render(
        _of_conversion(inspection, most) if inspection.cases else {},
        inspection=inspection,
        run=run,
        warnings=warnings_of(inspection.cases),
        arcs=inspection.has_arcs,
        measure="LAS" if inspection.has_arcs else "F1",
        parts="arcs" if inspection.has_arcs else "brackets",
        curves=run and {key: curves(_histories(run), key) for key in ("dev_f1", "loss")},
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        version=version("neuraltb"),
    )


def _of_conversion(inspection: Inspection, most: int) -> dict[str, Any]:
    cases, shown = inspection.cases, inspection.least_trusted_first()[:most]
    score = inspection.score()
    index = [_entry(case) for case in shown]
    return {
        "words": sum(len(case.tree.words) for case in cases),
        "brackets": max(sum(len(case.brackets) for case in cases), 1),
        "conflicts": sum(len(case.conflicts) for case in cases),
        "doubted": sum(any(case.described_doubts()) for case in cases),
        "estimate": estimate([case.tree for case in cases]) if inspection.has_confidence else None,
        "methods": sorted({case.tree.assessment.method for case in cases if case.tree.assessment}),
        "empties": sum(case.empty_elements for case in cases),
        "score": score,
        "bands": statistics.bands(cases, score.by_sentence if score else ()),
        "fates": statistics.label_fates(cases),
        "mistakes": statistics.commonest_mistakes(cases, MISTAKES_SHOWN),
        "index": index,
        "choices": {
            key: sorted({name for entry in index for name in entry[key]}) for key in ("labels", "sources")
        },
        "block": BLOCK,
        "blocks": [_packed(shown[first : first + BLOCK]) for first in range(0, len(shown), BLOCK)],
        "first_drawings": [case.drawing().inline_svg() for case in shown[:TREES_WITHOUT_SCRIPT]],
        "legend": LEGEND,
        "doubtful": DOUBTFUL,
    }


def _entry(case: BaseCase) -> dict[str, Any]:
    """What the page searches, filters and sorts by."""
    return {
        "number": case.number,
        "id": visible(case.source.id or ""),
        "text": visible(" ".join(case.tree.words)),
        "length": len(case.tree.words),
        "trust": round(case.trust, 3),
        "conflicts": len(case.conflicts),
        "doubts": sum(1 for _ in case.described_doubts()),
        "empties": case.empty_elements,
        "mistakes": [visible(what) for what, _ in case.mistakes],
        "labels": sorted(map(visible, case.labels)),
        "sources": sorted({visible(each.label) for each in case.source_brackets}),
    }


def _packed(cases: Sequence[BaseCase]) -> str:
    """What the page needs only to show a tree."""
    details = [
        {
            "svg": case.drawing().inline_svg(),
            "where": visible(str(case.source.location or "")),
            "gold": case.gold_drawing().inline_svg() if case.mistakes else "",
            "written": written(case.tree),
            "doubts": [
                [[visible(what), round(chance, 2)] for what, chance in [doubt[:2], *doubt.alternatives]]
                for doubt in case.described_doubts()
            ],
            "mistakes": [
                [visible(what), visible(" ".join(case.tree.words[start:end]))]
                for what, (start, end, _) in case.mistakes
            ],
        }
        for case in cases
    ]
    return base64.b64encode(gzip.compress(json.dumps(details).encode(), 6, mtime=0)).decode()


def _histories(run: Mapping[str, Any]) -> dict[str, Any]:
    histories = {"target alone": run["baseline"]["training"]["history"]}
    for number, iteration in enumerate(run["iterations"], 1):
        # Earlier releases kept only the history of the chosen iteration.
        kept = run["retrained"]["training"]["history"] if number == run["kept_iteration"] else None
        if history := iteration.get("history", kept):
            histories[f"iteration {number}"] = history
    return histories
