"""Checks each analysis in the settings against its model."""

import importlib
from dataclasses import dataclass

import models_py
from models_py.interface import BaseOptions, Model
from warehouse.errors import SettingsError
from warehouse.settings.load import validate
from warehouse.settings.schema import Analysis, Settings
from warehouse.settings.unmatched import Mention
from warehouse.wording import quoted, suggestion
from warehouse.workspace import SETTINGS_FILE


@dataclass(frozen=True)
class ValidatedAnalysis:
    """An analysis whose model exists, and whose options and covariates are valid."""

    name: str
    settings: Analysis
    model: Model
    options: BaseOptions

    def mentions(self) -> list[Mention]:
        """Return the series and stocks that its options name, with their place in the settings."""
        place = f"analyses.{self.name}"
        return [
            (place, "series", self.options.series_names()),
            (place, "stock", self.options.stock_names()),
        ]


def import_model(name: str) -> Model:
    """Import the package of this name in `models_py`, and return its `MODEL`."""
    return importlib.import_module(f"models_py.{name}").MODEL


def validate_analyses(settings: Settings) -> list[ValidatedAnalysis]:
    """Check each analysis's model, options and covariates, and return the analyses in the order to fit them.

    Those that depend on other models come last. Raises a `SettingsError` for the first invalid one.
    """
    analyses = []
    for name, analysis in settings.analyses.items():
        place = f"{SETTINGS_FILE}, analyses.{name}"
        if analysis.model not in models_py.MODELS:
            hint = suggestion(analysis.model, models_py.MODELS)
            raise SettingsError(f"{place}.model: {quoted(analysis.model)} is not a model. {hint}")
        model = import_model(analysis.model)
        options = validate(
            model.options, analysis.options, at=("analyses", name), also_known=Analysis.model_fields
        )
        for covariate in options.covariate_names():
            if covariate not in settings.covariates and covariate != "year":
                raise SettingsError(
                    f"{place}: {quoted(covariate)} is not defined under [covariates]. "
                    + suggestion(covariate, settings.covariates)
                )
        model = model.narrow(model, options) if model.narrow else model
        analyses.append(ValidatedAnalysis(name, analysis, model, options))
    return sorted(analyses, key=lambda analysis: bool(analysis.model.depends_on))
