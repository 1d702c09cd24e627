"""The 2010 scorecard of each circuit."""

from circuit.model import Circuit
from experiments.bench.protocol import PAIRS, Rows, pairs_session
from experiments.calibration import goals

GOALS = goals.published(PAIRS.goals)


def run(circuit: Circuit, repeats: int, seed: int) -> dict[str, Rows]:
    """Rows for the tables ``scorecards`` and ``losses``."""
    result = PAIRS.analyse(pairs_session(circuit, repeats, seed))
    card = result.tables["scorecard"]
    values = (
        dict(zip(card["measure"], card["simulated"], strict=True)) if result.state == "ok" else {}
    )
    met = sum(goal.met(values[goal.measure]) for goal in GOALS if values)
    return {
        "scorecards": [{str(k): v for k, v in row.items()} for row in card.to_dict("records")],
        "losses": [{"state": result.state, "goals_met": met, "loss": goals.loss(GOALS, values)}],
    }
