"""The papers' statistics, for use on the tables of fits and responses."""

from analysis.fit.comparison import information_weights, nested_f_test
from analysis.inference import (
    anova,
    bootstrap_interval,
    mean_interval,
    partial_correlation,
    repeated_measures_anova,
    spearman,
    suppression_index,
    weighted_regression,
)
from analysis.statistics import modulation_index

__all__ = [
    "anova",
    "bootstrap_interval",
    "information_weights",
    "mean_interval",
    "modulation_index",
    "nested_f_test",
    "partial_correlation",
    "repeated_measures_anova",
    "spearman",
    "suppression_index",
    "weighted_regression",
]
