"""What a study, a mechanism or a file format of your own is made from. See `register`."""

from analysis.data import Responses, Session
from analysis.io.formats import FileFormat
from circuit.drive import Attention, Drive, Stimulus
from circuit.layout import Layout, Place
from circuit.mechanisms.base import Mechanism
from circuit.parameters import Parameter
from circuit.wiring.parts import WITH_POOLS
from experiments.core.result import Answer, ReportTable, Result, plot
from experiments.core.rig import Schedule
from experiments.core.scorecard import Target
from experiments.core.study import Study
from experiments.tasks.timeline import Timeline

__all__ = [
    "WITH_POOLS",
    "Answer",
    "Attention",
    "Drive",
    "FileFormat",
    "Layout",
    "Mechanism",
    "Parameter",
    "Place",
    "ReportTable",
    "Responses",
    "Result",
    "Schedule",
    "Session",
    "Stimulus",
    "Study",
    "Target",
    "Timeline",
    "plot",
]
