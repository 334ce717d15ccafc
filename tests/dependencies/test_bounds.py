from packaging.utils import canonicalize_name
from packaging.version import Version

from tests.dependencies.declared import CONSTRAINTS, dependencies, requirements_in
from tests.dependencies.lowest import EXERCISES, lower_bound


def test_each_dependency_names_a_test_for_its_lowest_version():
    exercised = {name for names in EXERCISES.values() for name in names.split()}
    assert exercised == {one.name for one in dependencies()}


def test_each_dependency_is_pinned_at_or_above_its_bound():
    pins = requirements_in(CONSTRAINTS.read_text("utf-8"))
    for one in dependencies():
        own = [pin for pin in pins if canonicalize_name(pin.name) == canonicalize_name(one.name)]
        versions = [Version(exact.version) for pin in own for exact in pin.specifier]
        assert versions and min(versions) >= Version(lower_bound(one)), one.name
