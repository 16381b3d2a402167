"""`python -m factorscope`."""

import sys

from factorscope.app._cli import main

if __name__ == "__main__":
    sys.exit(main())
