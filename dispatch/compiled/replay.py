"""One battery's ageing state along a given profile."""

from dispatch.compiled.lanes import LANES, load, store
from models.ageing.interface import AgeingModel, Step
from models.units import Floats


def advance_through(model: AgeingModel, steps: Floats, memory: Floats, every: int, states: Floats) -> None:
    """Go twice through `steps`, rows of `Step`, from new.

    Write down the state after `every` so many, and at each end.
    """
    state, row = model.new(steps[0, 0]), 0
    for index in range(2 * len(steps) + 1):
        at = index % len(steps)
        if at % every == 0:
            store(memory, 0, 0, state)
            for slot in range(states.shape[1]):
                states[row, slot] = memory[slot * LANES]
            row += 1
        step = Step(steps[at, 0], steps[at, 1], steps[at, 2], steps[at, 3], steps[at, 4], steps[at, 5], True)
        store(memory, 0, 0, model.advance(state, step))
        state = load(memory, 0, 0, state)
