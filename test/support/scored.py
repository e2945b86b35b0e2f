"""Runs an estimator over a recording and scores it as `exogait evaluate` does."""

from dataclasses import replace

from exogait_analysis.evaluation.reference import reference_of
from exogait_analysis.evaluation.scoring import Answers, Scope, Scorer
from exogait_estimators.registry import create_estimator
from exogait_sync.offline import frames_of


def states_of(name, recording, model=None, **settings):
    estimator = create_estimator(name, replace(recording.rig, estimators={name: settings}), model)
    return [estimator.step(frame) for frame in frames_of(recording)]


def events_of(states):
    return [event for state in states for event in state.events]


def figures_of(recording, events, window_s=0.15, scope=Scope.ALL):
    return Scorer(reference_of(recording), recording.span_s, window_s).score(Answers(events))[scope].figures()
