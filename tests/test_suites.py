from pathlib import Path

from tests.suites import JOURNEYS, THOROUGH

TOP = Path(__file__).parents[1]


def test_the_suites_name_tests_that_exist():
    source = "".join(file.read_text("utf-8") for file in TOP.glob("tests/browser/test_*.py"))
    assert [name for name in JOURNEYS if f"def {name}(" not in source] == []
    for path, _, name in (each.partition("::") for each in THOROUGH):
        assert f"def {name}" in (TOP / path).read_text("utf-8") if name else (TOP / path).exists()
