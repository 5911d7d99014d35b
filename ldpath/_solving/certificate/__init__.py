"""Writes the certificate that `_verify` checks. A fault here can lose one, but not pass a false one."""

from .attach import with_certificate

__all__ = ["with_certificate"]
