"""Example tables: frequency counts from the literature, and simulated surveys."""

from richness.datasets._published import appalachian_plants, beetles, ciliates, cottontails
from richness.datasets._simulated import simulate_study, simulate_survey

__all__ = [
    "appalachian_plants",
    "beetles",
    "ciliates",
    "cottontails",
    "simulate_study",
    "simulate_survey",
]
