"""The two networks as scikit-learn classifiers."""

from dataclasses import asdict
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from detection.errors import DetectionError
from detection.lstm.channels import ChangeChannel, EnsembleChannels, stored
from detection.lstm.network import Singles, Weights, logits, shapes
from detection.lstm.recipes import ONE_CHANNEL_RECIPES, RECIPES, Recipe
from detection.measures.blocks import for_each_block
from detection.methods.base import Detector, Progress, State
from detection.series import Flags, Floats, Series, as_series

BLOCK = 500  # windows scored at once


class LSTMDetector(Detector):
    """Method 8: LSTM layers of 16, 8 and 4 units read the daily changes. The score is a logit.

    `recipe` is "fast" or "paper". `epochs`, if given, replaces the recipe's number.
    """

    _channel_kind: type[ChangeChannel] = ChangeChannel
    _recipes = ONE_CHANNEL_RECIPES

    def __init__(
        self,
        *,
        recipe: str = "fast",
        epochs: int | None = None,
        changes: str = "margin",
        random_state: int | None = 0,
    ) -> None:
        super().__init__(changes=changes, random_state=random_state)
        self.recipe = recipe
        self.epochs = epochs

    def inputs(self, X: ArrayLike) -> Singles:
        """The scaled channels that the network reads: (windows, days, channels)."""
        check_is_fitted(self)
        return self.channels_.read(as_series(X, self.changes))

    def to_keras(self) -> Any:
        """The fitted network as a new Keras model, which takes `inputs(X)`."""
        check_is_fitted(self)
        from detection.lstm.keras_model import build

        dropout = self._recipe().dropout
        model = build(self.days_, self.channels_.count, dropout, np.random.default_rng(0))
        model.set_weights(self.weights_)
        return model

    def _recipe(self) -> Recipe:
        if self.recipe not in tuple(RECIPES):
            raise DetectionError(f"recipe must be 'fast' or 'paper', not {self.recipe!r}.")
        return self._recipes[self.recipe]

    def _fit(self, series: Series, cycling: Flags, progress: Progress) -> None:
        recipe, rng = self._recipe(), np.random.default_rng(self.random_state)
        if self.epochs is not None and not (isinstance(self.epochs, Integral) and self.epochs > 0):
            raise DetectionError(f"epochs must be a whole number from 1 up, not {self.epochs!r}.")
        from detection.lstm.training import train

        channels = self._channel_kind.learn(series, cycling)
        inputs = channels.read(series)
        weights = train(inputs, cycling, recipe, self.epochs, rng, progress)
        self.channels_ = channels
        self.weights_: Weights = weights

    def _score(self, series: Series) -> Floats:
        scores = np.empty(len(series))

        def fill(rows: slice) -> None:
            scores[rows] = logits(self.weights_, self.channels_.read(series[rows]))

        for_each_block(len(series), BLOCK, fill)
        return scores

    def _state(self) -> State:
        scaling = {name: np.array(value) for name, value in asdict(self.channels_).items()}
        return scaling | dict(zip(shapes(self.channels_.count), self.weights_, strict=True))

    def _restore(self, state: State) -> None:
        self.channels_ = self._channel_kind.restore(state)
        self.weights_ = [
            stored(state, name, shape).astype(np.float32)
            for name, shape in shapes(self.channels_.count).items()
        ]


class ELSTMDetector(LSTMDetector):
    """Method 10: the same network reads a periodogram and the other methods' statistics too."""

    _channel_kind = EnsembleChannels
    _recipes = RECIPES
