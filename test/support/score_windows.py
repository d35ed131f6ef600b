"""Prints, as JSON, cv2's [x, y, score] for every window of an image: score_windows.py MODEL IMAGE"""

import json
import sys

import cv2

hog = cv2.HOGDescriptor()
if not hog.load(sys.argv[1]):
    sys.exit(f"cv2 cannot load {sys.argv[1]}")
corners, scores = hog.detect(cv2.imread(sys.argv[2]), hitThreshold=-1e9)
print(json.dumps([[int(x), int(y), float(score)] for (x, y), score in zip(corners, scores.ravel())]))
