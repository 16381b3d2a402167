"""Stage 1: from paths, uploads and archives to named bytes."""

from factorscope.core._reading.opening.sources import DAMAGE, Sources, Upload, open_sources, stem

__all__ = ["DAMAGE", "Sources", "Upload", "open_sources", "stem"]
