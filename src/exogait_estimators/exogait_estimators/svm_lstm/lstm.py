"""The gait phase: one LSTM layer, a dense layer and a softmax, in NumPy."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exogait_core.gait import EventKind
from exogait_core.samples import Side
from exogait_estimators.svm_lstm.features import Floats

SEQUENCE_TICKS = 5
GATES = 4

# A sample bears the name of the last event.
PHASES = (
    (Side.LEFT, EventKind.HEEL_STRIKE),
    (Side.RIGHT, EventKind.TOE_OFF),
    (Side.RIGHT, EventKind.HIP_MAX),
    (Side.RIGHT, EventKind.HEEL_STRIKE),
    (Side.LEFT, EventKind.TOE_OFF),
    (Side.LEFT, EventKind.HIP_MAX),
)
PHASE_NAMES = tuple(f"{side}_{kind}" for side, kind in PHASES)


@dataclass(frozen=True)
class Lstm:
    """A weight matrix has a row an input. The gates are in PyTorch's order: input, forget, cell, output."""

    mean: Floats
    scale: Floats
    input_weights: Floats
    recurrent_weights: Floats
    gate_biases: Floats
    dense_weights: Floats
    dense_biases: Floats
    output_weights: Floats
    output_biases: Floats

    @cached_property
    def _halves(self) -> Floats:
        """sigmoid(x) = tanh(x / 2) / 2 + 1 / 2, so one tanh serves all four gates, and cannot overflow."""
        return np.repeat(np.array([0.5, 0.5, 1, 0.5], np.float32), len(self.recurrent_weights))

    def probabilities(self, sequences: Floats) -> Floats:
        """From (sequences, SEQUENCE_TICKS, channels), oldest tick first, to (sequences, PHASES)."""
        units, halves = len(self.recurrent_weights), self._halves
        offsets = 1 - halves
        driven = (sequences - self.mean) / self.scale @ self.input_weights + self.gate_biases
        hidden = cell = np.zeros((len(sequences), units), np.float32)
        for tick in range(SEQUENCE_TICKS):
            gates = driven[:, tick] + hidden @ self.recurrent_weights if tick else driven[:, tick]
            gates = np.tanh(gates * halves) * halves + offsets
            cell = gates[:, units : 2 * units] * cell + gates[:, :units] * gates[:, 2 * units : 3 * units]
            hidden = gates[:, 3 * units :] * np.tanh(cell)
        dense = np.maximum(hidden @ self.dense_weights + self.dense_biases, 0)
        logits = dense @ self.output_weights + self.output_biases
        odds = np.exp(logits - logits.max(1, keepdims=True))
        return odds / odds.sum(1, keepdims=True)
