"""Runs the command line as `python -m headway`."""

import sys

from headway.cli.main import main

sys.exit(main())
