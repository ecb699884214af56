"""One site of a flow on a grid."""

from ..family import with_tangent

__all__ = ["with_tangent"]
