"""Writes examples/people.jpg from OpenCV's sample video: export-demo-photo.py PATH/TO/vtest.avi"""

import sys
from pathlib import Path

import cv2

FRAME = 299  # Counted from 0.
PHOTO = Path(__file__).resolve().parent.parent / "examples" / "people.jpg"


def export(video: str) -> None:
    capture = cv2.VideoCapture(video)
    for _ in range(FRAME + 1):
        found, frame = capture.read()
        if not found:
            sys.exit(f"{video} has no frame {FRAME}")
    cv2.imwrite(str(PHOTO), frame, [cv2.IMWRITE_JPEG_QUALITY, 95])


if __name__ == "__main__":
    export(sys.argv[1])
