"""What an auditor reads: validation, explanations and differences."""
