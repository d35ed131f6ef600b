"""Writes OpenCV's two people detectors into models/. Run it with a Python that has cv2."""

import json
from pathlib import Path

import cv2
import numpy as np

MODELS = Path(__file__).resolve().parent.parent / "models"
PER_LINE = 8


def export(name: str, detector: np.ndarray) -> None:
    weights = detector.ravel().astype(np.float32)
    # NumPy prints the fewest digits that give the float32 back.
    numbers = [str(weight) for weight in weights]
    lines = [", ".join(numbers[at : at + PER_LINE]) for at in range(0, len(numbers), PER_LINE)]
    text = "[\n" + ",\n".join(lines) + "\n]\n"
    assert np.array_equal(np.array(json.loads(text), np.float32), weights)
    (MODELS / name).write_text(text)


if __name__ == "__main__":
    export("people-64x128.json", cv2.HOGDescriptor_getDefaultPeopleDetector())
    export("people-48x96.json", cv2.HOGDescriptor_getDaimlerPeopleDetector())
