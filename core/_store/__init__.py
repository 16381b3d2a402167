"""What the program keeps on disk."""

from factorscope.core._store import datasets
from factorscope.core._store.cache import Cache
from factorscope.core._store.catalogue import LOCAL_OWNER, Entry, entry_of
from factorscope.core._store.datasets import load_dataset
from factorscope.core._store.home import home, private_folder
from factorscope.core._store.quota import Quota, megabytes

__all__ = [
    "LOCAL_OWNER",
    "Cache",
    "Entry",
    "Quota",
    "datasets",
    "entry_of",
    "home",
    "load_dataset",
    "megabytes",
    "private_folder",
]
