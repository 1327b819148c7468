"""`python -m tailcast` is the `tailcast` command."""

import sys

from tailcast.cli.main import main

sys.exit(main())
