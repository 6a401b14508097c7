#!/usr/bin/env python
"""The same as the `edgeworth` command."""

from edgeworth.cli import main

if __name__ == "__main__":
    main()
