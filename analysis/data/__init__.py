"""The road that all data take, whether simulated or recorded.

A `Session` holds spikes. Counting them in a window gives `Responses`, a rate for each unit and
presentation. Averaging those gives `ConditionMeans`, which the measures and the fitter take.
"""

from analysis.data.means import ConditionMeans
from analysis.data.responses import Responses, Window
from analysis.data.session import Session

__all__ = ["ConditionMeans", "Responses", "Session", "Window"]
