"""Pure functions from results to plotly figures."""

from factorscope.app._figures import style
from factorscope.app._figures.certainty import frequency_figure, qq_figure
from factorscope.app._figures.coverage import coverage_figure, trade_figure
from factorscope.app._figures.experiment import AXIS_NAMES, experiment_figure
from factorscope.app._figures.explain import SURROGATES, lags_figure, surrogates_figure
from factorscope.app._figures.factor import growth_figure
from factorscope.app._figures.factor_map import map_figure, sector_marks
from factorscope.app._figures.flagged import flagged_figure
from factorscope.app._figures.frame import Frame, frame_for
from factorscope.app._figures.held_out import held_out_figure
from factorscope.app._figures.leftovers import (
    MOST_CELLS,
    loadings_figure,
    matrix_figure,
    path_figure,
    residual_lags_figure,
)
from factorscope.app._figures.overfitting import seen_and_unseen_figure
from factorscope.app._figures.period import with_period
from factorscope.app._figures.rankings import ranking_figure
from factorscope.app._figures.risk import (
    cleaning_figure,
    contributions_figure,
    record_figure,
    risk_figure,
    shares_figure,
)
from factorscope.app._figures.rolling import MARKET_COLOURS, rolling_figure, rolling_strips
from factorscope.app._figures.scene import spectrum_scene
from factorscope.app._figures.sparkline import sparkline
from factorscope.app._figures.spectrum import spectrum_figure
from factorscope.app._figures.style import BLANK, CONFIG, METHOD_LINES, Figure
from factorscope.app._figures.surface import scree_figure, surface_figure, with_slider_line
from factorscope.app._figures.timeline import Strip, timeline_figure
from factorscope.app._figures.tracks import EVENT_MARKS, members_figure, tracks_figure

__all__ = [
    "AXIS_NAMES",
    "BLANK",
    "CONFIG",
    "EVENT_MARKS",
    "MARKET_COLOURS",
    "METHOD_LINES",
    "MOST_CELLS",
    "SURROGATES",
    "Figure",
    "Frame",
    "Strip",
    "cleaning_figure",
    "contributions_figure",
    "coverage_figure",
    "experiment_figure",
    "flagged_figure",
    "frame_for",
    "frequency_figure",
    "growth_figure",
    "held_out_figure",
    "lags_figure",
    "loadings_figure",
    "map_figure",
    "matrix_figure",
    "members_figure",
    "path_figure",
    "qq_figure",
    "ranking_figure",
    "record_figure",
    "residual_lags_figure",
    "risk_figure",
    "rolling_figure",
    "rolling_strips",
    "scree_figure",
    "sector_marks",
    "seen_and_unseen_figure",
    "shares_figure",
    "sparkline",
    "spectrum_figure",
    "spectrum_scene",
    "style",
    "surface_figure",
    "surrogates_figure",
    "timeline_figure",
    "tracks_figure",
    "trade_figure",
    "with_period",
    "with_slider_line",
]
