"""cv2's side of detection.bench.mjs."""

from typing import Any, Callable

import cv2
import numpy as np
from peer import milliseconds, serve

current: dict[str, Callable[[], Any]] = {}


def version() -> str:
    return cv2.__version__


def prepare(model: str, pixels: str, shape: list[int], method: str, options: dict[str, Any], threads: int) -> list[Any]:
    """Sets up the work that `turn` times, and gives its result for comparing."""
    cv2.setNumThreads(threads)
    hog = cv2.HOGDescriptor(model)
    images = list(np.fromfile(pixels, np.uint8).reshape(shape))
    if method == "detectMultiScale":
        current["work"] = lambda: hog.detectMultiScale(images[0], **options)
        boxes, weights = current["work"]()
        return [[*map(int, box), float(weight)] for box, weight in zip(boxes, np.ravel(weights))]
    if method == "compute":
        current["work"] = lambda: hog.compute(images[0])
    else:
        current["work"] = lambda: [hog.compute(image) for image in images]
    return np.ravel(hog.compute(images[-1])).tolist()


def turn(repeats: int) -> float:
    return milliseconds(current["work"], repeats)


serve(version, prepare, turn)
