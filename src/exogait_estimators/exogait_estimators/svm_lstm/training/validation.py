"""Runs a model over walks as the estimator would, and scores its answers."""

from dataclasses import dataclass

import numpy as np
from sklearn import metrics

from exogait_core.gait import Mode
from exogait_estimators.svm_lstm.legs import Legs
from exogait_estimators.svm_lstm.lstm import PHASE_NAMES, PHASES, SEQUENCE_TICKS
from exogait_estimators.svm_lstm.model import Model, Scores
from exogait_estimators.svm_lstm.svm import ModeFilter
from exogait_estimators.svm_lstm.training.examples import Examples, blocks
from exogait_estimators.svm_lstm.training.walks import MODES, UNLABELLED, Indices, Walk, last_at

_BLOCK_TICKS = 256


@dataclass(frozen=True)
class Answers:
    walk: Walk
    modes: Indices
    phases: Indices  # the last event that was reported


def answers_to(model: Model, examples: Examples, walk_number: int) -> Answers:
    header, walk, rows = model.header, examples.walks[walk_number], examples.rows_of(walk_number)
    mode_filter, legs = ModeFilter(header.classes, header.smoothing_s, header.rate_hz), Legs(header.hip_max)
    modes, events = [], []
    for block in blocks(len(rows), _BLOCK_TICKS):
        features = model.svm.standardised(examples.features(rows[block]))
        margins, novelties = model.svm.margins(features).tolist(), model.svm.novelty(features).tolist()
        modes += [mode for mode, _ in map(mode_filter.step, margins, novelties)]
        if model.lstm:
            odds = model.lstm.probabilities(examples.histories(rows[block], SEQUENCE_TICKS)).tolist()
            for time_s, probabilities, mode in zip(
                walk.times_s[block].tolist(), odds, modes[block], strict=True
            ):
                found = legs.update(time_s, probabilities, mode is Mode.STANDING)
                if mode is not Mode.UNKNOWN:
                    events += [(at_s, PHASES.index((side, kind))) for side, kind, at_s in found]
    times_s, phases = np.array(sorted(events, key=lambda event: event[0])).reshape(-1, 2).T
    return Answers(
        walk,
        np.array([MODES.index(mode) for mode in modes]),
        last_at(times_s, phases.astype(int), walk.times_s),
    )


def score(answers: list[Answers]) -> dict[str, Scores]:
    """`unknown` for a motion state is wrong. Phases are scored on level walking, as in the paper."""
    people = np.concatenate([np.full(len(one.modes), one.walk.person) for one in answers])
    true_modes = np.concatenate([one.walk.modes for one in answers])
    true_phases = np.concatenate([one.walk.phases for one in answers])
    modes = np.concatenate([one.modes for one in answers])
    phases = np.concatenate([one.phases for one in answers])
    other = true_modes == MODES.index(Mode.UNKNOWN)
    level = (true_modes == MODES.index(Mode.LEVEL)) & (true_phases != UNLABELLED)
    tasks = {
        "motion_state": (true_modes, modes, (true_modes != UNLABELLED) & ~other, MODES),
        "other_activity": (true_modes, modes, other, MODES),
        "gait_phase": (true_phases, phases, level, (*PHASE_NAMES, "none")),
    }
    return {
        task: _scores(truth[rows], answer[rows], people[rows], names)
        for task, (truth, answer, rows, names) in tasks.items()
        if rows.any()
    }


def _scores(truth: Indices, answers: Indices, people: np.ndarray, names: tuple[str, ...]) -> Scores:
    true_classes, classes = np.unique(truth), np.union1d(truth, answers)
    right = truth == answers
    several = len(true_classes) > 1  # scikit-learn warns of a single class, and its MCC is 0 by convention
    confusion = [[int(((truth == row) & (answers == column)).sum()) for column in classes] for row in classes]
    return Scores(
        tuple(str(names[index]) for index in classes),
        tuple(map(tuple, confusion)),
        float(right.mean()),
        float(metrics.f1_score(truth, answers, labels=true_classes, average="macro", zero_division=0)),
        float(metrics.matthews_corrcoef(truth, answers)) if several else 0.0,
        {str(person): float(right[people == person].mean()) for person in np.unique(people)},
    )
