"""A sedimentation basin of constant width, in the nine steps of Gabayan (2025)."""
