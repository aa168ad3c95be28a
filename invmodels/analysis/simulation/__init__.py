"""Stock kept through time: under a history's own demand (`replay`), or under random demand."""

from invmodels.analysis.simulation.history_replay import Replay, replay

__all__ = ["Replay", "replay"]
