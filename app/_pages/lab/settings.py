"""The lab's settings, which its three parts share."""

from factorscope.app._components import Settings, ids
from factorscope.app._services import draws

DRAW = ids("lab", *draws.RANGES, "noise", "pooling")
COMPARISON = ids("lab", "shape", "factors", "repeats")
EXPERIMENT = ids("lab", "preset", "structure", "draws", "run_seed", "methods")
SETTINGS = Settings("lab", DRAW | COMPARISON | EXPERIMENT, stored=("seed",))
