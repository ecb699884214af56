"""Guided lessons, read from plain files, and the check of what they claim."""

from .claims import Claim
from .lesson import Lesson, Step, check_lesson
from .loader import load_lessons

__all__ = ["Claim", "Lesson", "Step", "check_lesson", "load_lessons"]
