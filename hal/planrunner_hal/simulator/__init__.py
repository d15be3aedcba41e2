"""Instruments that speak their makers' dialects over TCP on loopback, backed by the mock site."""
