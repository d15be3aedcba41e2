"""The stages of clause 8. `procedure` puts them in order."""
