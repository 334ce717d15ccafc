"""EPANET as a judge. It is an optional extra, so a test skips when it first asks for a verdict."""

from importlib import import_module
from importlib.util import find_spec

from tests.support.availability import missing


def _when_installed(module, name):
    def call(*arguments):
        if not find_spec("epanet"):
            missing('owa-epanet is not installed: `make test EXTRAS="dev epanet"` adds it')
        return getattr(import_module(module), name)(*arguments)

    return call


agreement = _when_installed("benchmarks.network_peer", "agreement")
epanet_solution = _when_installed("benchmarks.network_peer", "epanet_solution")
judge = _when_installed("benchmarks.design_judge", "judge")
