"""Prints, as JSON, what cv2 reads from each of the HOG files given."""

import json
import sys
from typing import Any

import cv2

SIZES = "winSize blockSize blockStride cellSize".split()
SCALARS = "nbins derivAperture winSigma histogramNormType L2HysThreshold gammaCorrection nlevels signedGradient".split()


def state_of(path: str) -> dict[str, Any]:
    hog = cv2.HOGDescriptor()
    if not hog.load(path):
        sys.exit(f"cv2 cannot load {path}")
    sizes = {name: dict(zip(("width", "height"), getattr(hog, name))) for name in SIZES}
    return sizes | {name: getattr(hog, name) for name in SCALARS} | {"svmDetector": hog.svmDetector.ravel().tolist()}


print(json.dumps([state_of(path) for path in sys.argv[1:]]))
