"""`python -m codecore`."""

import sys

from codecore.cli import main

if __name__ == "__main__":
    sys.exit(main())
