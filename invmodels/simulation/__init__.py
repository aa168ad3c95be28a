"""Stock kept through time: under a history's own demand (`replay`), or at random (`simulate`)."""

from invmodels.simulation.history_replay import Replay, replay
from invmodels.simulation.simulator import Simulation, simulate

__all__ = ["Replay", "Simulation", "replay", "simulate"]
