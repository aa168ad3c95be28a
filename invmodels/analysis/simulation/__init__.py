"""Stock kept through time: under a history's own demand (`replay`), or at random (`simulate`)."""

from invmodels.analysis.simulation.history_replay import Replay, replay
from invmodels.analysis.simulation.simulator import Simulation, simulate

__all__ = ["Replay", "Simulation", "replay", "simulate"]
