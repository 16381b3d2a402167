"""The risk of one portfolio: its forecast, what drives it, and how earlier forecasts did."""

from factorscope.core._portfolio.model import RiskModel, portfolio_risk
from factorscope.core._portfolio.result import NO_ADVICE, SPECIFIC, PortfolioRisk, percent
from factorscope.core._portfolio.weights import usable_weights

__all__ = [
    "NO_ADVICE",
    "SPECIFIC",
    "PortfolioRisk",
    "RiskModel",
    "percent",
    "portfolio_risk",
    "usable_weights",
]
