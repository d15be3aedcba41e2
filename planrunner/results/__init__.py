"""What a run concludes: levels, verdicts and the form of result.json."""
