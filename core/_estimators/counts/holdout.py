"""The fewest factors that predict held-out days as well as any number does."""

from factorscope.core._estimators.count import Count, Counted, held_out_count
from factorscope.core._estimators.held_out import held_out
from factorscope.core._spectra import Components


def _run(components: Components, wanted: int) -> Counted:
    # This refuses a panel that has no noise.
    components.most_factors(wanted)
    return held_out_count(held_out(components, enough=wanted), wanted)


COUNT = Count(
    label="Held-out",
    meaning="The fewest factors that predict unseen days as well as any number does.",
    run=_run,
    colour="#c873a6",
    place=2,
)
