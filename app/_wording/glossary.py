"""Every term that the pages use, as plain data, and how to find the terms in a sentence."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from factorscope.core._estimators import count_methods
from factorscope.core._laws import noise_models

PAPER = "Yeo and Papanicolaou (2016)"
PAPER_TITLE = "Random matrix approach to estimation of high-dimensional factor models"
PAPER_ID, PAPER_URL = "arXiv 1611.05571", "https://arxiv.org/abs/1611.05571"


class Term(NamedTuple):
    """An entry of the glossary.

    Attributes:
        spellings: What stands for it in a sentence, between bars. A plural s is understood, and
            so is a capital for a small first letter.
        lesson: The last part of the address of the lesson that shows it.
    """

    name: str
    meaning: str
    spellings: str = ""
    lesson: str = ""


_DATA = (
    Term(
        "Return",
        "How much a price changed from one row to the next, as a share of the price. From 100 to "
        "102 is a return of 2%.",
        "daily return|cumulative return",
        "prices",
    ),
    Term(
        "Panel",
        "A table with a column for each series, such as a stock, and a row for each date.",
        "panel",
    ),
    Term(
        "N/T",
        "The number of series, N, over the number of rows, T. The larger it is, the less data "
        "there is for each series, and the more chance looks like structure.",
        "N/T",
        "noise",
    ),
    Term(
        "Window",
        "The stretch of rows that one fit uses. A rolling window slides through the dates, with "
        "a new fit at each step.",
        "rolling window|Window",
        "through-time",
    ),
    Term("Step", "How many rows a rolling window moves on between two fits.", "Step"),
    Term(
        "Seed",
        "The number that starts the random draws. The same seed gives the same simulation.",
        "Seed",
    ),
    Term(
        "Variance",
        "How widely a series swings: the mean squared distance from its own average. The variance "
        "explained is the share of all the swings that the factors account for.",
        "variance|variance explained",
        "factor",
    ),
    Term(
        "Volatility",
        "The usual size of a series' moves, the square root of its variance. Volatility is "
        "shared when all series have their wild days together, whichever way each one goes.",
        "volatility|shared volatility|standard deviation",
        "misreading",
    ),
    Term(
        "Correlation",
        "How closely two series move together: 1 in step, 0 unrelated, −1 opposite.",
        "correlation",
        "prices",
    ),
    Term(
        "Correlation matrix",
        "A square table of the correlation of every series with every other.",
        "correlation matrix",
        "matrix",
    ),
    Term(
        "Covariance",
        "The correlation of two series times both their volatilities. The matrix of all "
        "covariances gives the risk of any portfolio.",
        "covariance|covariance matrix",
        "portfolio",
    ),
    Term(
        "Gaussian", "Drawn from the bell curve, in which extreme values are very rare.", "Gaussian"
    ),
    Term(
        "Heavy tails",
        "Extreme days come far more often than a bell curve allows.",
        "heavy tail",
    ),
    Term(
        "Gap",
        "A missing value, as before a stock was listed. A series with one is left out, unless "
        "the switch in the bar fits through the gaps.",
        "a gap in the data",
    ),
    Term(
        "Flagged move",
        "A change so large that it may be an error in the prices. It counts as real until you "
        "mask it, which takes it out of the answer and leaves the saved data alone.",
        "flagged move",
    ),
    Term(
        "Bad tick",
        "A wrong price: it jumps, and is back within a few rows. A small tick is a lesser one, "
        "in a series that has several.",
        "bad tick|small tick",
    ),
    Term(
        "Unadjusted split",
        "A company cuts each share in two, say, and the price halves with no loss to anyone. "
        "Unless the earlier prices are adjusted, it looks like a crash.",
        "unadjusted split",
    ),
    Term(
        "SPX and VIX",
        "SPX is the S&P 500 index of US stocks. VIX is the volatility that its options expect "
        "for the next month.",
        "SPX|VIX",
    ),
)

_FACTORS = (
    Term(
        "Factor",
        "One common cause that moves many series at once, such as the whole market or a sector. "
        "It is not observed: it is inferred from how the series move together.",
        "factor",
        "factor",
    ),
    Term(
        "Loading",
        "How strongly one series follows one factor. Near 0 it ignores the factor, and below 0 it "
        "moves the opposite way.",
        "loading",
        "factor",
    ),
    Term(
        "Residual",
        "What is left of a series once the factors' part is taken away.",
        "residual",
        "factor",
    ),
    Term(
        "Principal component",
        "The mix of the series that varies the most, then the mix unrelated to it that varies "
        "the most, and so on. Finding them is PCA. The first few are the estimates of the factors.",
        "principal component|component|PCA",
        "eigenvalue",
    ),
    Term(
        "Eigenvalue",
        "The variance of one principal component, where each series alone counts as 1. An "
        "eigenvalue of 30 is one pattern that carries as much movement as 30 series.",
        "eigenvalue",
        "eigenvalue",
    ),
    Term(
        "Eigenvector",
        "The recipe of one principal component: a weight for each series.",
        "eigenvector",
        "eigenvalue",
    ),
    Term(
        "Varimax",
        "A rotation that remixes the factors so that each moves few series and is easier to "
        "name. What they explain together stays the same.",
        "varimax|rotated|Rotation",
    ),
    Term(
        "Cosine",
        "How alike two factors' loadings are: 1 is the same pattern, and 0 is unrelated.",
        "cosine",
    ),
    Term(
        "p and p̂",
        "p is the number of factors removed. p̂, said “p hat”, is the number that the fit chooses.",
        "p̂",
        "fit",
    ),
    Term(
        "Cap",
        "The largest number of factors that a count may try. An answer at the cap may be too low.",
        "the cap|cap on p",
    ),
)

_NOISE = (
    Term(
        "Noise",
        "The movement that no broad factor causes: each series' own news.",
        "pure noise",
        "noise",
    ),
    Term(
        "Spectrum",
        "All the eigenvalues of a correlation matrix, drawn as a histogram. Noise makes one heap, "
        "and factors stand apart to its right.",
        "spectrum|spectra",
        "noise",
    ),
    Term(
        "Density",
        "The height of a histogram, scaled so that its whole area is 1. Bars and curves can then "
        "be compared.",
        "density",
    ),
    Term(
        "Bulk",
        "The heap of small eigenvalues that noise makes. Its upper end is called the edge.",
        "bulk",
        "noise",
    ),
    Term(
        "Spike",
        "An eigenvalue that stands clear of the bulk: the mark of a factor.",
        "spike",
        "spikes",
    ),
    Term(
        "Marchenko–Pastur law",
        "The shape that the spectrum takes when the series are pure noise, unrelated to each "
        "other and to their own past. It depends only on N/T.",
        "Marchenko–Pastur|Marchenko-Pastur|Marchenko–Pastur law",
        "noise",
    ),
    Term(
        "Autocorrelation",
        "The correlation of a series with its own past, also called memory. Lag-1 compares each "
        "row with the row before. 0 is no memory.",
        "autocorrelation|lag-1|lag-1 autocorrelation|memory",
        "memory",
    ),
    Term(
        "AR(1)",
        "The simplest noise with memory: each value is b times the one before, plus a fresh "
        "random shock. With b = 0 it remembers nothing.",
        "AR(1)",
        "memory",
    ),
    Term(
        "FRV law",
        "The shape that the spectrum takes when the noise is AR(1). More memory makes it wider. "
        "FRV stands for free random variables, the mathematics that derives it.",
        "FRV|FRV law",
        "memory",
    ),
    Term(
        "b and b̂",
        "b is the memory of the FRV law, which sets its width. b̂, said “b hat”, is the b that "
        "fits best. Other things widen the bulk too, so b̂ need not be real memory.",
        "b̂",
        "misreading",
    ),
    Term(
        "b_ind",
        "The size of each residual series' own lag-1 autocorrelation, averaged over the series. "
        "Chance alone keeps it above 0.",
        "b_ind",
    ),
    Term(
        "Cross-correlation",
        "Noise that a few series share, such as those of one small industry. It is too local to "
        "be a broad factor.",
        "cross-correlation|shared noise",
    ),
    Term(
        "Noise model",
        "An assumption about what is left once the factors are removed. Each gives the spectrum "
        "its own shape, called its law.",
        "noise model",
    ),
)

_JUDGING = (
    Term(
        "Divergence",
        "How far the histogram is from a law's curve, by Jensen and Shannon's measure. 0 is a "
        "perfect match, and 0.69 is no overlap at all.",
        "divergence|Jensen–Shannon divergence",
        "fit",
    ),
    Term(
        "Charge",
        "A small cost added to the divergence for each factor, so that a factor is removed only "
        "if that clearly improves the match.",
        "charge",
        "fit",
    ),
    Term(
        "Recipe",
        "How the histogram and the law are compared. “Paper” follows the printed steps. “Smooth”, "
        "the default, smooths both and charges for each factor, which keeps p̂ from running high.",
        "recipe",
    ),
    Term(
        "Held-out days",
        "Days that are hidden while the factors are found, and then used to test them. A real "
        "factor helps on those days too, and a false one does harm.",
        "held-out|held-out day",
        "holding-up",
    ),
    Term(
        "R²",
        "The share of the movement that a model gets right: 100% is all of it, 0 is none, and "
        "below 0 is worse than no model.",
        "R²",
        "holding-up",
    ),
    Term(
        "Bootstrap",
        "Simulating many panels from the fitted model and fitting each, to see how far chance "
        "alone moves the answer.",
        "bootstrap|chance band",
    ),
    Term(
        "95% interval",
        "A range made by a method that covers the true value 95 times in 100, if its assumptions "
        "hold.",
        "95% interval",
    ),
    Term(
        "Estimator",
        "A rule that turns data into a guess at something unseen, such as the number of factors.",
        "estimator",
    ),
    Term(
        "RMSE",
        "Root mean square error: the usual distance of an estimate from the truth.",
        "RMSE|root mean square",
    ),
    Term(
        "The paper",
        f"{PAPER}, “{PAPER_TITLE}”, {PAPER_ID}. It proposes the fit that factorscope makes.",
        "the paper|Yeo and Papanicolaou",
    ),
)

_RISK = (
    Term(
        "Minimum variance",
        "The portfolio whose weights add up to 100% and that swings the least, according to a "
        "covariance matrix. It seeks out the matrix's errors, so it is a hard test of one.",
        "minimum variance|minimum-variance",
        "portfolio",
    ),
    Term(
        "Promised and delivered risk",
        "Promised, or predicted, risk is the volatility that a covariance matrix expects of a "
        "portfolio. Delivered, or realised, risk is what the portfolio then has on later rows.",
        "promised|delivered|predicted risk|Predicted|realised",
        "portfolio",
    ),
    Term(
        "Sample matrix",
        "The covariances just as they are measured. With many series and few rows, much of it is "
        "chance.",
        "sample matrix|sample covariance",
        "portfolio",
    ),
    Term(
        "Cleaned matrix",
        "A covariance matrix that keeps the factors and damps the part that is likely chance.",
        "cleaned matrix|cleaned|cleaning",
    ),
    Term(
        "Shrinkage",
        "Pulling the measured eigenvalues towards their average, since chance spreads them. "
        "Linear shrinkage pulls all by one share, and nonlinear shrinkage each by its own.",
        "shrinkage|nonlinear shrinkage|Ledoit–Wolf",
    ),
    Term(
        "Clipping",
        "Keeping the eigenvalues beyond the Marchenko–Pastur edge, and replacing all the others "
        "with their average.",
        "clipping|Marchenko–Pastur clipping",
    ),
    Term(
        "Walk forward",
        "A test through history: estimate on the past, hold the portfolio for the next rows, "
        "move on, and estimate again. Each new estimate is a refit.",
        "walk forward|walked forward|refit|backtest",
    ),
    Term(
        "Specific risk",
        "The part of a portfolio's variance that no factor causes. Holding more series thins it.",
        "specific",
    ),
    Term("Hold", "How many rows a portfolio is kept before it is chosen afresh.", "Hold"),
    Term(
        "Hedge",
        "A position that tends to gain when another loses, so that together they swing less.",
        "hedge|hedged",
    ),
    Term(
        "Turnover",
        "How much is traded at a refit: the sum of the changes in the weights.",
        "turnover",
    ),
    Term(
        "Short",
        "A negative weight, which gains when the price falls. Gross weight adds up all the "
        "weights without their signs.",
        "short selling|gross weight",
    ),
)


def _counts() -> Iterable[Term]:
    for count in count_methods().values():
        label = count.label
        # Alone, these are ordinary words, which `term` marks where they name the count.
        ordinary = label in ("Robust", "Held-out")
        spelled = f"{label.lower()} count" if ordinary else label
        spelled = spelled if spelled[1].isupper() else spelled.lower()
        yield Term(label, f"A way to count. {count.meaning}", spelled)


def _models() -> Iterable[Term]:
    for name, model in noise_models().items():
        if name != "ar1":
            yield Term(model.label, model.description, model.label)


GLOSSARY: dict[str, tuple[Term, ...]] = {
    "The data": _DATA,
    "Factors": _FACTORS,
    "Noise and its shape": _NOISE,
    "Judging a fit": _JUDGING,
    "Risk": _RISK,
    "Ways to count factors": tuple(_counts()),
    "Other noise models": tuple(_models()),
}
TERMS = {term.name: term for terms in GLOSSARY.values() for term in terms}

_SPELLED = {
    written: term
    for term in TERMS.values()
    for spelling in filter(None, term.spellings.split("|"))
    for written in (spelling, spelling[0].upper() + spelling[1:])
}
_ANY = re.compile(
    rf"(?<![\w-])({'|'.join(map(re.escape, sorted(_SPELLED, key=len, reverse=True)))})s?(?![\w-])"
)


def find_terms(
    text: str, seen: set[Term] | None = None, users: Iterable[str] = ()
) -> list[tuple[str, Term | None]]:
    """`text` in pieces, with the first mention of each term as a piece of its own.

    Args:
        seen: The terms that are explained nearby. Those found here are added.
        users: The user's own names. Words inside one of them are never a term.
    """
    seen = set() if seen is None else seen
    names = [
        at.span() for name in users if name in text for at in re.finditer(re.escape(name), text)
    ]
    pieces: list[tuple[str, Term | None]] = []
    done = 0
    for found in _ANY.finditer(text):
        term, (start, end) = _SPELLED[found[1]], found.span()
        if term not in seen and not any(low <= start and end <= high for low, high in names):
            seen.add(term)
            pieces += [(text[done:start], None), (found[0], term)]
            done = end
    return [piece for piece in (*pieces, (text[done:], None)) if piece[0]]
