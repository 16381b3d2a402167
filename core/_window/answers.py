"""The public functions on one window. Each asks a `Window`, and warns of the answer's doubts."""

from __future__ import annotations  # Or help() spells ArrayLike out, in hundreds of letters.

from factorscope.core._base import whole_number
from factorscope.core._diagnostics import Assessment, Eigenvectors, Explanation
from factorscope.core._estimators import EdgeTest, FitResult, warn
from factorscope.core._panels import Returns, Sectors, as_sectors
from factorscope.core._window.window import Window


def fit(
    returns: Returns,
    max_factors: int = 20,
    *,
    p: int | None = None,
    noise: str = "ar1",
    recipe: str = "smooth",
    gaps: str = "refuse",
) -> FitResult:
    """Find the number of factors p and the coefficient b that best explain the residual spectrum.

    Args:
        returns: (T, N), one row a date and one column a series.
        max_factors: The largest p to try. More than half of the spectrum always stays.
        p: Your own count of factors. b is then the best at that p, and `p_hat` keeps p̂.
        noise: The residuals' model: ar1, arma, equicorrelation, neighbours, spread or volatility.
        recipe: "smooth", or "paper" for the estimator as printed, which overcounts.
        gaps: "use" to fit through missing values. A series or a row with too few is named in a
            warning and left out, and the result's `gaps` says how much the rest matter.

    Returns:
        The counts and b, with the factors, loadings and residuals under the panel's labels.

    Raises:
        InputError: For gaps, constant series, text, a covariance matrix, or too few series or rows.

    Warns:
        FitWarning: When there are more factors than the cap, the panel is small, or the table
            misleads: prices, cash, copied series, or dates that repeat, are shuffled or run across.

    Example:
        >>> import factorscope as fs
        >>> returns = fs.simulate_panel(60, 120, p=3, seed=1)
        >>> fs.fit(returns).p
        3
        >>> own = fs.fit(returns, p=5)
        >>> own.loadings.shape, own.p_hat
        ((60, 5), 3)
    """
    cap = whole_number("max_factors", max_factors, 0)
    result = Window(returns, gaps=gaps, expected=cap).fit(cap, noise, recipe, p=p)
    warn(result.warnings)
    return result


def count_factors(
    returns: Returns, method: str = "ed", max_factors: int = 20, *, gaps: str = "refuse"
) -> int:
    """Count the factors in a panel. Each series is standardised first.

    Args:
        returns: (T, N), one row a date and one column a series.
        method: "sd" (the spectral distance of `fit`), "robust", "holdout" (see `assess`), "edge"
            (see `edge_test`), "bic3", "ed", "er", "gr", "er_demeaned", "gr_demeaned", "ic1",
            "ic2", "ic3", "pcp2" or "parallel".
        max_factors: The largest count considered.
        gaps: "use" to fit through missing values, as in `fit`.

    Returns:
        The number of factors.

    Warns:
        FitWarning: When there is a reason to doubt the count, such as more factors than the cap.
            "robust" warns when the noise is correlated across series.

    Example:
        >>> import factorscope as fs
        >>> fs.count_factors(fs.simulate_panel(60, 120, p=3, seed=1), "robust")
        3
    """
    found = Window(returns, gaps=gaps).count(method, max_factors)
    warn(found.doubts)
    return found.p


def edge_test(returns: Returns, max_factors: int = 20) -> EdgeTest:
    """Remove components until the rest, filtered for AR(1) memory, stays under the noise edge.

    It finds weaker factors than the other counts do. It takes the noise to be Gaussian and
    uncorrelated across series, so on real returns it counts all that can be detected.

    Args:
        returns: (T, N), one row a date and one column a series, with no gaps.
        max_factors: The largest count considered.

    Returns:
        The count `p`, and the noise's signed AR(1) coefficient `lag1`.

    Example:
        >>> import factorscope as fs
        >>> fs.edge_test(fs.simulate_panel(60, 120, p=3, seed=1)).p
        3
    """
    found = Window(returns).edge_test(max_factors)
    warn(found.warnings)
    return found


def assess(returns: Returns, max_factors: int | None = None, *, gaps: str = "refuse") -> Assessment:
    """Predict held-out days with 0, 1, 2, … factors, and set every count against the result.

    Args:
        returns: (T, N), one row a date and one column a series.
        max_factors: The cap for the counts. By default 20, raised until p̂ is under it.
            The curve goes on until it turns down, whatever the cap.
        gaps: "use" to fit through missing values, as in `fit`.

    Returns:
        The held-out curve, the counts that it supports, and a verdict on p̂.

    Raises:
        InputError: As `fit` does.

    Warns:
        FitWarning: As `fit` does.

    Example:
        >>> import factorscope as fs
        >>> seen = fs.assess(fs.simulate_panel(60, 120, p=3, seed=1))
        >>> seen.useful, seen.holds_up
        (3, True)
    """
    window = Window(returns, gaps=gaps)
    seen = window.assessment(window.fit(max_factors), max_factors)
    warn(seen.warnings)
    return seen


def explain_b(returns: Returns, seed: int = 0, *, max_factors: int = 20) -> Explanation:
    """Fit a panel, then fit b again on surrogates of the residuals to see what it reads.

    Args:
        returns: (T, N), one row a date and one column a series, with no gaps.
        seed: For the surrogates' random draws.
        max_factors: The largest p to try.

    Returns:
        b̂ on each kind of surrogate, and the `cause` that they point to.

    Example:
        >>> import factorscope as fs
        >>> fs.explain_b(fs.simulate_panel(60, 120, p=3, rho=0.5, seed=1)).cause
        'memory'
    """
    found = Window(returns).explanation(max_factors, seed=whole_number("seed", seed, 0))
    warn(found.warnings)
    return found


def eigenvectors(
    returns: Returns,
    count: int = 10,
    sectors: Sectors = None,
    *,
    rotate: bool = False,
    gaps: str = "refuse",
) -> Eigenvectors:
    """The leading components of the correlations, signed so that their main names are long.

    Args:
        returns: (T, N), one row a date and one column a series.
        count: How many components.
        sectors: To name the factors: the table of `read_sectors`, or each series' sector by name.
        rotate: Turn them by `varimax`, which makes them easier to read. A market factor that
            moves all series together is kept apart. The others then depend on `count`.
        gaps: "use" to fit through missing values, as in `fit`.

    Returns:
        A list of the components, largest first, which prints as one short table.

    Example:
        >>> import factorscope as fs
        >>> first, second = fs.eigenvectors(fs.simulate_panel(60, 120, p=3, seed=1), 2)
        >>> first.share > second.share
        True
    """
    window = Window(returns, gaps=gaps)
    found = Eigenvectors(window.eigenvectors(count, as_sectors(sectors), rotate))
    warn(found.warnings)
    return found
