"""The lab's settings, which its three parts share."""

from factorscope.app._components import Settings, ids
from factorscope.app._services import draws

DRAW = ids("lab", *draws.RANGES, "noise", "pooling")
COMPARISON = ids("lab", "shape", "factors", "repeats")
EXPERIMENT = ids("lab", "preset", "structure", "run_pooling", "draws", "run_seed", "methods")
# What each Run button was pressed for. They stay out of the link, so that none starts a job.
_STARTED = ("comparison_started", "experiment_started")
SETTINGS = Settings("lab", DRAW | COMPARISON | EXPERIMENT, ("seed", *_STARTED), _STARTED)
POOLINGS = {"sum": "Summed", "mean": "Averaged"}
