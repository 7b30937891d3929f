"""Lets `python -m broodline` run the command line."""

from broodline.cli import main

if __name__ == "__main__":
    main()
