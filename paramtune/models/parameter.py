"""Parameters, which models share with the outside programs below them."""

from paramtune.scoring.parameter import Parameter, Value, Values

__all__ = ["Parameter", "Value", "Values"]
