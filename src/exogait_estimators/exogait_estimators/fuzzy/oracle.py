"""The same rules in scikit-fuzzy's control API: what the tests and the benchmark hold `Rules` against."""

import operator
from collections.abc import Sequence
from functools import reduce

import numpy as np
import skfuzzy
from skfuzzy import control

from exogait_core.gait import PHASE_ORDER
from exogait_estimators.fuzzy.rules import INPUTS, FuzzySettings

# scikit-fuzzy interpolates memberships between this many points.
_SHARE_POINTS = 1001
_POINTS_A_PHASE = 10


class OracleRules:
    def __init__(self, settings: FuzzySettings) -> None:
        shares = np.linspace(0, 1, _SHARE_POINTS)
        self._inputs = [control.Antecedent(shares, f"share_{index}") for index in range(INPUTS)]
        for share in self._inputs:
            share["high"] = skfuzzy.sigmf(shares, settings.threshold, settings.slope)
            share["low"] = skfuzzy.fuzzy_not(share["high"].mf)
        last = len(PHASE_ORDER) - 1
        phase = control.Consequent(np.linspace(0, last, last * _POINTS_A_PHASE + 1), "phase")
        self._rules = []
        for index, (name, rule) in enumerate(zip(PHASE_ORDER, settings.table, strict=True)):
            phase[name.value] = skfuzzy.trimf(phase.universe, [index - 1, index, index + 1])
            terms = [share[term] for share, term in zip(self._inputs, rule, strict=True) if term != "any"]
            self._rules.append(control.Rule(reduce(operator.and_, terms), phase[name.value]))
        self._simulation = control.ControlSystemSimulation(control.ControlSystem(self._rules))

    def grades(self, shares: Sequence[float]) -> tuple[float, ...]:
        """As `Rules.grades`. The library remembers inputs, so time it on different ones."""
        self._simulation.inputs(
            {share.label: value for share, value in zip(self._inputs, shares, strict=True)}
        )
        self._simulation.compute()
        return tuple(float(rule.aggregate_firing[self._simulation]) for rule in self._rules)
