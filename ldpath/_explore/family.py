"""The former name."""

from .parametric import ParametricProblem as Family

__all__ = ["Family"]
