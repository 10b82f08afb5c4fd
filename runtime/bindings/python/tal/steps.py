"""Recursion over values of any depth, without Python's stack."""
from typing import Any, Generator

# It yields the steps for each part that has parts, and is sent their results.
Steps = Generator["Steps", Any, Any]


def run(steps: Steps) -> Any:
    waiting = [steps]
    result = None
    while waiting:
        try:
            waiting.append(waiting[-1].send(result))
            result = None
        except StopIteration as finished:
            waiting.pop()
            result = finished.value
    return result
