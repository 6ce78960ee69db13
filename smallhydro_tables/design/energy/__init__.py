"""A run-of-river plant's energy, under environmental and technical restrictions."""

from smallhydro_tables.design.energy.annual import Energy, annual_energy, energy_sweep

__all__ = ["Energy", "annual_energy", "energy_sweep"]
