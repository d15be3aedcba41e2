"""Conformance checks of a plan, each with an id and a clause."""
