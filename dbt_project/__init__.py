"""The dbt project. It is a package only so that it is installed with the rest."""

from pathlib import Path

PROJECT = Path(__file__).parent
