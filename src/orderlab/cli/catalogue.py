"""What `orderlab list` shows, as rows by title."""

import inspect
from typing import Any

from orderlab.errors import InputError, unknown
from orderlab.runs.metrics import describe
from orderlab.scenario.document import leaves
from orderlab.scenario.files import locate, read_document, shipped_scenarios, with_parents
from orderlab.scenario.reference import metric_rows, parameter_rows, summary
from orderlab.scenario.registry import Kind, installed_kinds
from orderlab.scenario.scenario import load_scenario

Rows = list[dict[str, Any]]

_TERMS = {
    "immediate-or-cancel (IOC) order": "Trader.limit(..., immediate=True)",
    "execution report": "Trader.on_fill and Trader.on_reject",
    "zero intelligence (ZI)": "the traders random_offer and shading",
    "heuristic belief learning (HBL)": "the trader belief_learning",
    "frequent batch auction (FBA)": "the mechanism call",
}


def listing(what: str | None) -> dict[str, Rows]:
    lists = {"scenarios": _scenarios, "parts": _parts, "studies": _studies}
    terms = [{"term": term, "in orderlab": where} for term, where in _TERMS.items()]
    if what is None:
        return {"scenarios": _scenarios(), "studies": _studies(), "terms": terms}
    if what in lists:
        return {what: lists[what]()} | ({"terms": terms} if what == "parts" else {})
    if kinds := [kind for kind in installed_kinds().values() if kind.name == what]:
        return {title: rows for kind in kinds for title, rows in _part(kind).items()}
    try:
        locate(what)
    except InputError:
        names = [*lists, "schema", *shipped_scenarios(), *(name for _, name in installed_kinds())]
        raise InputError(unknown("thing to list", what, names)) from None
    return _scenario(what)


def _scenarios() -> Rows:
    documents = {
        name: with_parents(read_document(path), path.parent)
        for name, path in shipped_scenarios().items()
    }
    return [
        {"name": name, "description": each.get("description", ""), "knobs": each.get("params", {})}
        for name, each in documents.items()
    ]


def _studies() -> Rows:
    from orderlab.workflows.replicate.study import installed_studies

    return [
        {"name": name, "title": study.title, "findings": len(study.findings)}
        for name, study in installed_studies().items()
    ]


def _parts() -> Rows:
    return [
        {
            "category": category,
            "kind": name,
            "description": summary(kind),
            "keys": ", ".join(kind.params.model_fields),
            "parameters": parameter_rows(kind.params),
            "metrics": metric_rows(kind.metrics),
        }
        for (category, name), kind in sorted(installed_kinds().items())
    ]


def _part(kind: Kind) -> dict[str, Rows]:
    title = f"{kind.category} {kind.name}"
    return {
        title: [{"rule": inspect.getdoc(kind.cls) or ""}],
        f"parameters of {title}": parameter_rows(kind.params),
        f"metrics of {title}": metric_rows(kind.metrics),
    }


def _scenario(name: str) -> dict[str, Rows]:
    scenario = load_scenario(name)
    texts = [(path, value) for path, value in leaves(scenario.document) if isinstance(value, str)]
    knobs = [
        {
            "knob": knob,
            "value": str(value),
            "sets": ", ".join(path for path, text in texts if f"${knob}" in text),
        }
        for knob, value in scenario.knobs.items()
    ]
    return {"knobs": knobs, "metrics": metric_rows(describe(scenario.plan))}
