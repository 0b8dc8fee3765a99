"""The names of the models, apart so that the command line can list them without loading NumPy."""

from enum import StrEnum


class ModelName(StrEnum):
    CALIBRATED = "calibrated"
    GAMMA = "gamma"
    CARRINGTON_2021 = "carrington2021"
