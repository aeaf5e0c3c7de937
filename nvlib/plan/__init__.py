"""The ``nvlib plan`` command."""
