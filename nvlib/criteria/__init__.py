"""Attitudes to risk. Each is a small frozen value that scores an outcome."""
