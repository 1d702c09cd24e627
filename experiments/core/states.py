"""Tells a circuit that can be analysed from one that cannot, and says why not."""

import numpy as np

from analysis.data import ConditionMeans
from analysis.measures.screening import SILENT_RATE, screen
from experiments.core.result import Answer, Result

_FAILURES = {
    "runaway": (
        "The circuit ran away, so the run was stopped and nothing was fitted.",
        "It was stopped because {runaway}. Lower the excitatory weights or the bias currents, or "
        "add inhibition.",
    ),
    "silent": (
        "The circuit is silent, so nothing was fitted.",
        f"Most units stay below {SILENT_RATE:g} spike/s in every condition. Raise the excitatory "
        "weights or the bias currents, or lower the inhibition.",
    ),
    "incomplete": (
        "Not enough data: some conditions are missing, so nothing was fitted.",
        "They have no usable presentation. Check the exclusions in the table of presentations.",
    ),
    "unresponsive": (
        "The circuit does not respond to the stimuli, so nothing was fitted.",
        "Most units' rates do not differ reliably between the conditions. Check that the "
        "afferents reach the units, or run more repeats.",
    ),
}


def of(means: ConditionMeans, responsive: float = 0.5) -> str:
    """``ok`` if at least that share of the units responds, or else the commoner reason."""
    status = screen(means)
    if (status == "missing_conditions").any():
        return "incomplete"
    if np.mean(status == "ok") >= responsive and not (status == "silent").all():
        return "ok"
    return (
        "silent"
        if np.sum(status == "silent") >= np.sum(status == "unresponsive")
        else "unresponsive"
    )


def failure(result: Result) -> Answer:
    """The answer of a run whose state is not ``ok``."""
    headline, advice = _FAILURES[result.state]
    return Answer(headline, [advice.format(runaway=result.session.runaway)])
