"""The plot of docs/performance.md: where the seconds go, and how near the maxima are."""

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from benchmarks.search import GROUPS, STAGES, shortfalls, stage_means

_STAGE_COLOURS = ("#bbbbbb", "#88aacc", "#d55e00", "#009e73", "#555555")
_STRATEGY_COLOURS = {"textbook": "#555555", "adaptive": "#0072b2"}


def plot(results, target):
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "", "font.size": 9}):
        figure = Figure(figsize=(9.5, 3.4), layout="constrained")
        left, right = figure.subplots(1, 2, width_ratios=(3, 2))
        _draw_stages(left, stage_means(results))
        _draw_shortfalls(right, results)
        figure.savefig(target, metadata={"Date": None, "Creator": None})


def _draw_stages(axes, bars):
    ends = np.zeros(len(bars))
    for stage, colour in zip(STAGES, _STAGE_COLOURS, strict=True):
        seconds = [each[stage] for each in bars.values()]
        axes.barh(list(bars), seconds, left=ends, color=colour, label=stage)
        ends += seconds
    axes.invert_yaxis()
    axes.set(title="A full-wave scene of ten carriers", xlabel="Simulated chamber time (s)")
    axes.legend(loc="lower right", frameon=False, fontsize=7, labelspacing=0.1, borderpad=0)


def _draw_shortfalls(axes, results):
    decibels = np.linspace(0, 3, 61)
    for group, style in zip((GROUPS[0], GROUPS[2]), ("-", "--"), strict=True):
        for name, colour in _STRATEGY_COLOURS.items():
            losses = np.array(shortfalls(results[group][name]))
            within = (losses[:, None] <= decibels).mean(axis=0)
            label = f"{name}, {group.name.split(', ')[1]}"
            axes.plot(decibels, within, style, color=colour, label=label)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set(title="Share of finals", xlabel="Within this of the maximum (dB)", ylim=(0.7, 1.002))
    axes.legend(loc="lower right", frameon=False)
