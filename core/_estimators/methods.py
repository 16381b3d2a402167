"""How one fit was made, in a paragraph that can go into a paper, and its references."""

from importlib.metadata import version
from typing import TYPE_CHECKING

from factorscope.core._base import row_label
from factorscope.core._laws import noise_models

if TYPE_CHECKING:
    from factorscope.core._estimators.result import FitResult

# Each under the words that cite it.
_REFERENCES = {
    "Burda et al.": "Burda, Z., Jarosz, A., Nowak, M. A. and Snarska, M. (2010). A random matrix "
    "approach to VARMA processes. arXiv:1002.0934.",
    "Johnstone": "Johnstone, I. M. (2001). On the distribution of the largest eigenvalue in "
    "principal components analysis. Annals of Statistics 29, 295–327.",
    "Lin,": "Lin, J. (1991). Divergence measures based on the Shannon entropy. IEEE Transactions "
    "on Information Theory 37, 145–151.",
    "Yeo and": "Yeo, J. and Papanicolaou, G. (2016). Random matrix approach to estimation of "
    "high-dimensional factor models. arXiv:1611.05571.",
}
_RECIPES = {
    "smooth": "The recipe is factorscope's default, which differs from the printed one, since that "
    "overcounts: the p zero eigenvalues that the removal leaves are dropped, the law is taken at "
    "the ratio (N − p)/(T − 1 − p) and corrected for the panel's finite size, both densities are "
    "smoothed by one kernel in place of a histogram, and each factor adds {charge:.2g} to the "
    "divergence.",
    "paper": "The recipe is the printed one, which overcounts: a plain histogram, the law at the "
    "ratio N/T, and no charge for a factor. Where the paper is silent, bins are 0.1·√(N/T) wide "
    "and the p zero eigenvalues are kept. The default of factorscope differs: it drops those "
    "zeros, corrects for finite size, smooths both densities and charges for each factor.",
}


def methods_text(result: "FitResult") -> str:
    """The paragraph, a blank line, and a reference a line."""
    parts = [_data(result), _search(result), _RECIPES[result.recipe].format(charge=result.charge)]
    paragraph = " ".join([*parts, _outcome(result)])
    cited = [entry for words, entry in _REFERENCES.items() if words in paragraph]
    return "\n".join([paragraph, "", *cited])


def _data(result: "FitResult") -> str:
    first, last = (row_label(result.residuals.index[i]) for i in (0, -1))
    text = (
        f"Factors were counted in N = {result.n_series:,} series over T = {result.n_obs:,} rows "
        f"({first} to {last}) by the spectral-distance estimator of Yeo and Papanicolaou (2016), "
        f"as implemented in factorscope {version('factorscope')}."
    )
    if gaps := result.gaps:
        text += (
            f" Missing values ({gaps.cells:,}, or {gaps.share:.1%}) were each filled with what a "
            "factor model of the other values predicts plus a drawn residual, which assumes that "
            "a value's size is not why it is missing."
        )
    return text


def _search(result: "FitResult") -> str:
    law = "the limit law for AR(1) noise with coefficient b (Burda et al., 2010)"
    if result.noise != "ar1":
        model = noise_models()[result.noise]
        law = (
            f"the limit law of the noise model “{model.label}” ({model.description.rstrip('.')}), "
            "in place of the paper's AR(1) model"
        )
    return (
        f"Each series was standardised. For each p from 0 to {result.max_factors}, p principal "
        "components were removed, and the eigenvalues of the residuals' correlation matrix were "
        f"compared by the Jensen–Shannon divergence (Lin, 1991) with {law}."
    )


def _outcome(result: "FitResult") -> str:
    text = f"The minimum was at p̂ = {result.p_hat}"
    if result.tie_broken:
        text = (
            "Several counts were nearly tied, and a Tracy–Widom test of the largest residual "
            f"eigenvalue (Johnstone, 2001) settled on p̂ = {result.p_hat}"
        )
    text += ", the largest count tried." if result.p_hat == result.max_factors else "."
    if result.p != result.p_hat:
        text += f" The count was then set by hand to p = {result.p}, which is the one used."
    values = " and ".join(f"{name} = {value:.2f}" for name, value in result.parameters.items())
    return (
        f"{text} At that count the factors explain {result.variance_explained:.1%} of the "
        f"standardised variance, and the closest law has {values}. The residuals' mean lag-1 "
        f"autocorrelation is {result.lag1:z.2f}; b measures the width of their spectrum, and is "
        "an autocorrelation only if the noise model is right."
    )
