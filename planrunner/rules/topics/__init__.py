"""The rules, a module for each topic or method. A module put here is found by itself."""
