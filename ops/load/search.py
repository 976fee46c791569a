"""`--rate max`: the highest rate that holds for the whole length of the test."""

from collections.abc import Callable

from ops.load.step import Step

RunStep = Callable[[float | None, float], Step]

_TRIAL_S = 2.0
_MOST_TRIALS = 8
_STRIDE = 1.12
_CLOSE_ENOUGH = 1.06
_BACK_OFF = (0.94, 0.9, 0.85, 0.8, 0.7, 0.5, 0.5, 0.5)


def find_most(run: RunStep, seconds: float) -> Step:
    """A flood gives a first guess, short trials close in on it, and a full step must confirm it.

    The step returned has not held only if something was lost, or if no rate held at all.
    """
    trial_s = min(seconds, _TRIAL_S)
    step = run(None, trial_s)
    rate, held, failed = max(1, round(step.commands_per_s)), 0, 0
    for trial in range(_MOST_TRIALS):
        if step.lost or step.fault:
            return step
        step = run(rate, trial_s)
        if step.held:
            held = rate
        else:
            failed = rate
        if held and failed and failed < held * _CLOSE_ENOUGH:
            break
        stride = _STRIDE ** (trial + 1)  # longer each time, until the limit is between two trials
        guess = (held + failed) / 2 if held and failed else held * stride or failed / stride
        rate = max(1, round(guess))
    rate = held or rate
    for factor in _BACK_OFF:
        if step.lost or step.fault:
            break
        step = run(rate, seconds)
        if step.held:
            break
        rate = max(1, round(rate * factor))
    return step
