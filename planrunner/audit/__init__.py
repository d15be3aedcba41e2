"""What an auditor and a CI job read: validation, explanations and differences."""
