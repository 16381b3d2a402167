"""What the program keeps on disk."""

from factorscope.core._store import datasets
from factorscope.core._store.cache import Cache
from factorscope.core._store.datasets import LOCAL_OWNER, load_dataset
from factorscope.core._store.home import home, private_folder

__all__ = ["LOCAL_OWNER", "Cache", "datasets", "home", "load_dataset", "private_folder"]
