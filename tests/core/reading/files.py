"""Reading a file's text in a test, and the links that it gave. All that it says is a Message."""

import numpy as np

from metapop_core.base import Message, ScenarioError
from metapop_core.reading.forms import read_bytes
from metapop_core.reading.options import ReadOptions
from metapop_core.reading.report import Question


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    try:
        landscape = read_bytes(content, ReadOptions(**options))
    except ScenarioError as error:
        assert isinstance(str(error), Message)
        raise
    assert all(isinstance(note, Message) for note in landscape.notes)
    return landscape


def asked(content, **options):
    """The option that the reader asks for, if it asks. The message names it."""
    try:
        read(content, **options)
    except Question as question:
        assert question.key in str(question) or not question.answers
        return question.key
    return None


def dense(landscape):
    matrix = np.zeros((landscape.size, landscape.size))
    matrix[landscape.sources, landscape.targets] = landscape.weights
    return matrix


def links(landscape):
    ends = zip(landscape.sources, landscape.targets, landscape.weights, strict=True)
    return {(landscape.labels[a], landscape.labels[b]): weight for a, b, weight in ends}


def notes(landscape):
    return " ".join(landscape.notes)
