"""The spectral distance of Yeo and Papanicolaou: the p̂ of `fit`."""

from factorscope.core._estimators.count import Count, Counted
from factorscope.core._estimators.spectral_distance import fit_panel
from factorscope.core._panels import complete_panel
from factorscope.core._spectra import Components


def _run(components: Components, wanted: int) -> Counted:
    panel = complete_panel(components.z)
    result = fit_panel(panel, components, wanted)
    # The caller has the panel's own doubts, under the user's labels.
    doubts = tuple(doubt for doubt in result.warnings if doubt not in panel.doubts)
    return Counted(result.p, result.max_factors, doubts, {"b": result.b})


COUNT = Count(
    label="Spectral distance",
    meaning="The factors whose removal leaves the spectrum closest to that of AR(1) noise.",
    run=_run,
    colour="#0fa37a",
    place=0,
)
