"""The amplitude probability distribution, from zero-span samples (7.3.6.5, annex E)."""
