"""The 2010 scorecard of each circuit."""

from circuit.model import Circuit
from experiments.bench.protocol import Rows, pairs_session
from experiments.calibration import goals
from experiments.studies.lee_maunsell_2010 import EXPERIMENT, results

GOALS = goals.published(EXPERIMENT.goals)


def run(circuit: Circuit, repeats: int, seed: int) -> dict[str, Rows]:
    """Rows for the tables ``scorecards`` and ``losses``."""
    result = results.analyse(pairs_session(circuit, repeats, seed), over_time=False)
    card = result.tables["scorecard"]
    values = (
        dict(zip(card["measure"], card["simulated"], strict=True)) if result.state == "ok" else {}
    )
    met = sum(goal.met(values[goal.measure]) for goal in GOALS if values)
    return {
        "scorecards": [{str(k): v for k, v in row.items()} for row in card.to_dict("records")],
        "losses": [{"state": result.state, "goals_met": met, "loss": goals.loss(GOALS, values)}],
    }
