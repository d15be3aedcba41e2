"""YAML to typed, frozen plans, benches and scenes, with source positions."""
